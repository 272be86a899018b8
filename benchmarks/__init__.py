"""Benchmarks and experiments. The Makefile runs them."""
