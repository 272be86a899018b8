"""The lemmatiser: from a word and its tags to its form in a dictionary."""
