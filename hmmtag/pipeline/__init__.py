"""From a block of a file to its output: the flow, its steps, and the workers that run it."""
