"""The textbook's models: hidden Markov models and visible Markov chains."""
