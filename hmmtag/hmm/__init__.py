"""The hidden Markov model at the heart of every model. It knows none of the other parts."""
