"""Morphological features on the treebanks."""

import pytest

from tests.figures import at_least, percent
from tests.support import run, treebank


@pytest.mark.parametrize(
    ("language", "part", "least"),
    [
        ("en", "train", 95.3),
        ("fr", "train", 96.4),
        ("hu", "train", 89.2),
        ("tr", "train", 85.8),
        ("ga", "train", 77.4),
        ("he", "dev", 84.3),
    ],
)
def test_given_the_words(language, part, least):
    train = treebank(language, part)
    run("train", train, "--feats", "--tags-only", "-o", "m.json")
    figure = percent("-m", "m.json", treebank(language, "test"), "--feats", key="feats_accuracy")
    at_least(least, figure, f"{train.parent.name[3:]} given the words, features")
