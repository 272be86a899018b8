"""The edits that turn words into lemmas."""
