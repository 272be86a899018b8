"""Morphological features on the treebanks."""

import re

import pytest

from tests.figures import at_least, percent
from tests.support import read_json, run, treebank, udvalidate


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


# The form of each last word does not show its number, and the noun before it has the other one.
FAR_SUBJECTS = {
    "The keys to the cabinet disappeared": "Plur",
    "The letters from my aunt arrived": "Plur",
    "Prices in London went": "Plur",
    "The workers at the factory in the city had": "Plur",
    "The price of the tickets rose": "Sing",
    "The woman with two kids waited": "Sing",
}


def _numbers_of_last_words(clauses, *options):
    text = "".join(f"{clause}.\n" for clause in clauses)
    records = run("tag", "--feats", "--to", "jsonl", *options, input=text).records
    return [record["feats"][-2].partition("Number=")[2][:4] for record in records]


def test_a_verb_agrees_with_its_subject_and_not_its_neighbour(model_of):
    """The treebank has few such clauses, so a model of it alone may miss one."""
    found = _numbers_of_last_words(FAR_SUBJECTS, "-m", model_of("en"))
    assert sum(map(str.__ne__, found, FAR_SUBJECTS.values())) <= 1


def test_so_it_does_in_the_bundled_model():
    right = FAR_SUBJECTS | {
        "The dogs near the door barked": "Plur",
        "The dog near the doors barked": "Sing",
    }
    assert _numbers_of_last_words(right) == [*right.values()]


@pytest.mark.parametrize(("language", "seeks"), [("fr", True), ("hu", False), ("tr", False)])
def test_no_subject_is_sought_among_postpositions(language, seeks, model_of):
    assert read_json(model_of(language))["feats"].get("seeks_subjects", False) == seeks
