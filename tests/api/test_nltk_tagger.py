"""A model serves wherever NLTK wants a tagger."""

import inspect
import pickle

import nltk
import pytest
from nltk.tag.api import TaggerI
from pytest import approx

import hmmtag
from tests.support import TEST, TRAIN

GOLD = list(hmmtag.read(TEST))


def test_it_is_a_backoff():
    model = hmmtag.load()
    unigrams = nltk.UnigramTagger([[("zorb", "MINE")]], backoff=model)
    bigrams = nltk.BigramTagger(list(hmmtag.read(TRAIN)), backoff=unigrams)
    assert unigrams.backoff is model and isinstance(model, TaggerI)
    for tagger in (unigrams, pickle.loads(pickle.dumps(bigrams))):
        assert [tag for _, tag in tagger.tag(["We", "watch", "zorb"])] == ["PRON", "VERB", "MINE"]
        assert tagger.tag(["My", "watch", "stopped"])[1] == ("watch", "NOUN")


def test_a_sentence_changed_in_place_is_tagged_anew():
    model, words = hmmtag.load(), ["We", "watch"]
    assert model.choose_tag(words, 1, []) == "VERB"
    words[0] = "My"
    assert model.choose_tag(words, 1, []) == "NOUN"


def test_its_measures_are_those_of_score():
    model = hmmtag.train(hmmtag.read(TRAIN))
    report = hmmtag.score(model, GOLD)
    assert model.accuracy(hmmtag.read(TEST)) == model.evaluate(GOLD) == approx(report["accuracy"])
    found = [measure(GOLD)["NOUN"] for measure in (model.precision, model.recall, model.f_measure)]
    assert found == approx([report["tags"]["NOUN"][x] for x in ("precision", "recall", "f1")])
    first = report["confusions"][0]
    assert model.confusion(GOLD)[first["gold"], first["predicted"]] == first["count"]
    assert "NOUN" in model.evaluate_per_tag(GOLD)


def test_every_argument_goes_by_the_name_that_nltk_has_for_it():
    for name, method in inspect.getmembers(TaggerI, inspect.isfunction):
        if not name.startswith("_") and name != "evaluate":  # That one is wrapped.
            ours = inspect.signature(getattr(hmmtag.Model, name)).parameters
            assert inspect.signature(method).parameters.keys() <= ours.keys()
    model = hmmtag.load()
    assert model.tag(tokens=["We", "swim"]) == [("We", "PRON"), ("swim", "VERB")]
    assert model.tag(tokens=[]) == model.tag(words=[]) == []
    with pytest.raises(TypeError):
        model.tag(["We"], tokens=["We"])


def test_its_measures_choose_the_field_as_score_does():
    model, penn = hmmtag.load(), list(hmmtag.read(TEST, tag="xpos"))
    assert model.accuracy(iter(penn)) == approx(hmmtag.score(model, penn)["accuracy"])
    assert model.accuracy(penn) > 0.9 and model.recall(penn)["NN"] > 0.8
    assert model.accuracy(GOLD) > 0.9
