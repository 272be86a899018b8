"""The tagger's guesser, its factors, and the recurrences over its lattice."""
