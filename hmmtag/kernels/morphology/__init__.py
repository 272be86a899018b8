"""The choice among the feature sets of a tag."""
