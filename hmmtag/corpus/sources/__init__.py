"""From the names of files to their blocks and batches."""
