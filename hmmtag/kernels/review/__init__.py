"""The review's features, and its new scores for doubtful words."""
