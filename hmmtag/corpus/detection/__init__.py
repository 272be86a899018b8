"""Telling which format a file has."""
