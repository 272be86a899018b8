"""What the formats with a word on each row share: finding their columns and their sentences."""
