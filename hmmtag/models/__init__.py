"""The kinds of model, their estimation from counts, and their files."""
