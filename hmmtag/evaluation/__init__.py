"""Scoring tags against gold tags, and text against a model."""
