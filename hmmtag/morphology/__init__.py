"""Morphological features, such as Number=Plur: a step after the tags, which moves none."""
