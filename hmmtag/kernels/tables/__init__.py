"""Numbers and memory: what every other kernel stands on."""
