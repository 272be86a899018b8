"""Morphological features on the treebanks."""

import re

import pytest

from tests.figures import at_least, percent
from tests.support import run, treebank, udvalidate


@pytest.mark.parametrize(
    ("language", "least"),
    [("en", 95.3), ("fr", 96.4), ("hu", 89.6), ("tr", 87.4), ("ga", 78.2), ("he", 84.6)],
)
def test_given_the_words(language, least, model_of):
    asked = "-m", model_of(language), treebank(language, "test"), "--feats"
    at_least(least, percent(*asked, key="feats_accuracy"))


def test_the_bundled_model():
    figure = percent(treebank("en", "test"), "--feats", key="feats_accuracy")
    at_least(95.9, figure, "English-EWT: features")

    texts = re.findall("(?m)^# text = (.*)", treebank("en", "dev").read_text("utf-8"))
    run("tag", "--lemmas", "--feats", "-o", "out.conllu", input="\n".join(texts))
    udvalidate("out.conllu", "en")


def test_a_model_by_name_writes_valid_conllu(french_by_name):
    texts = re.findall("(?m)^# text = (.*)", treebank("fr", "dev").read_text("utf-8"))
    asked = "-m", "ud:fr", "--lemmas", "--feats", "--review"
    run("tag", *asked, "-o", "out.conllu", input="\n".join(texts))
    udvalidate("out.conllu", "fr")
