"""Learning from untagged text by expectation-maximisation."""
