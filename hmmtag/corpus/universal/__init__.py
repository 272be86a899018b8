"""The parts of CoNLL-U that speak of raw text: tokens, ranges, spaces and sentence ids."""
