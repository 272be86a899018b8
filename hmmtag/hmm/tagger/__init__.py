"""The part-of-speech tagger: its counts, its guesser, its training and its file."""
