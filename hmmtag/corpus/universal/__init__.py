"""Writing valid CoNLL-U: its cells, ranges, spaces and sentence ids."""
