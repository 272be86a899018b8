"""Text as spans of UTF-8, with no Python object for each word."""
