"""Morphological features on the treebanks."""

import re

import pytest

from tests.figures import at_least, percent
from tests.support import run, treebank, udvalidate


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
    at_least(least, figure)


def test_the_bundled_model():
    figure = percent(treebank("en", "test"), "--feats", key="feats_accuracy")
    at_least(95.3, figure, "English-EWT: features")

    texts = re.findall("(?m)^# text = (.*)", treebank("en", "dev").read_text("utf-8"))
    run("tag", "--lemmas", "--feats", "-o", "out.conllu", input="\n".join(texts))
    udvalidate("out.conllu", "en")


def test_a_model_by_name_writes_valid_conllu(hub):
    hub.add_corpus("fr")
    texts = re.findall("(?m)^# text = (.*)", treebank("fr", "dev").read_text("utf-8"))
    asked = "-m", "ud:fr", "--lemmas", "--feats", "--review"
    run("tag", *asked, "-o", "out.conllu", input="\n".join(texts))
    udvalidate("out.conllu", "fr")
