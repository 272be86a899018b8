"""Splitting raw text into words and sentences. Knows no file and no model."""
