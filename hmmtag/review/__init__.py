"""The review: a second look at the words of which a tagger is not sure."""
