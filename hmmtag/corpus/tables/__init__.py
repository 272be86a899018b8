"""Delimited tables: their one reader, and what the formats with a word on each row share."""
