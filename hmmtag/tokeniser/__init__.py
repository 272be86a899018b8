"""The tokeniser: from raw text to sentences, tokens and words. Knows no file and no model."""
