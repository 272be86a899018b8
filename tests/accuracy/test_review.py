"""What the review promises, also with joint tags, on public corpora."""

from statistics import fmean

import pytest
from pytest import approx

from tests.figures import at_least, percent, sure_words
from tests.support import corpus, run, treebank

ALL_FIELDS = "--tag", "upos,xpos,feats"


@pytest.mark.parametrize(
    ("language", "fields", "least", "reviewed"),
    [
        ("tr", ALL_FIELDS, 92.8, 93.5),
        ("hu", ALL_FIELDS, 93.8, 94.4),
        ("fr", (), None, 98.0),
        ("hu", (), None, 94.3),
        ("tr", (), None, 93.6),
        ("vi", (), None, 89.6),
        ("wo", (), None, 94.0),
    ],
)
def test_the_review(language, fields, least, reviewed, model_of):
    train, test = (treebank(language, part) for part in ("train", "test"))
    model = "m.json" if fields else model_of(language)
    if fields:
        run("train", train, *fields, "--tags-only", "--review", "-o", model)
        at_least(least, percent("-m", model, test))
    at_least(reviewed, percent("-m", model, test, "--review"))
    at_least(99, sure_words(test, "-m", model, "--review")[1])


def test_a_review_still_helps_after_em():
    train, test = treebank("en", "train"), treebank("en", "test")
    run("train", corpus("few/en-500.conllu"), "--review", "-o", "few.json")
    run("em", train, "-m", "few.json", "-o", "m.json")
    plain = round(percent("-m", "m.json", test), 2)
    at_least(plain, percent("-m", "m.json", test, "--review"))

    tagged = run("tag", test, "-m", "m.json", "--review", "--confidence", "--to", "jsonl").records
    confidence = 100 * fmean(x for sentence in tagged for x in sentence["confidence"])
    assert confidence == approx(percent("-m", "m.json", test, "--review"), abs=1)
    assert sure_words(test, "-m", "m.json", "--review")[1] >= 99
