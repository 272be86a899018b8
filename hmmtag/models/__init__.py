"""A whole model: its parts, their training, and its file."""
