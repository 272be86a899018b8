"""Compiled hot loops: arrays in, arrays out, without the GIL. They know no file and no model."""
