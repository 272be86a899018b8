"""What the parts of a model share in reading and writing their members of its file."""
