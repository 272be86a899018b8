"""A model serves wherever NLTK wants a tagger."""

import pickle

import nltk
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
