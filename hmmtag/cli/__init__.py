"""The commands. Each parses, calls and prints, and imports the rest only once it runs."""
