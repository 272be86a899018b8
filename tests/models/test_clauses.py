"""A tagger that remembers its clause, on a language that no trigram can tag."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import hmmtag
from hmmtag.api.corpus import batches_of
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.parts import ModelParts
from scripts.clause_training import ClauseRules, with_clauses
from tests.support import read_json, run, write

MIDDLE = [("very", "ADV")] * 3
ASKING = [("does", "AUX"), *MIDDLE, ("work", "VERB")]
TELLING = [("is", "AUX"), *MIDDLE, ("work", "NOUN")]
RULES = ClauseRules(["plain", "waiting"], ["does"], lambda old, word, _: "waiting" if word else old)


@cache
def models():
    sentences = [ASKING, TELLING] * 100
    plain = hmmtag.train(sentences)
    corpus = Labelled.collect(batches_of(sentences, True), Tagger)
    return plain, hmmtag.Model(ModelParts(with_clauses(plain._inner.hmm, corpus, RULES)))


def test_it_remembers_further_back_than_a_trigram():
    plain, remembering = models()
    assert plain.accuracy([ASKING, TELLING]) == 0.9
    assert remembering.accuracy([ASKING, TELLING]) == 1
    assert remembering.tags == plain.tags


def test_its_file_has_version_3_and_gives_the_same_figures():
    model, words = models()[1], ["Does", "very", "very", "work"]
    model.save("m.json")
    assert read_json("m.json")["version"] == 3
    assert hmmtag.load("m.json").decode(words, nbest=3) == model.decode(words, nbest=3)


def test_samples_follow_the_memory():
    models()[1].save("m.json")
    lines = [line.split() for line in run("sample", "-m", "m.json", "-n", 300).out.splitlines()]
    pairs = [(line[0], line[-1]) for line in lines]
    agreeing = {("does/AUX", "work/VERB"), ("is/AUX", "work/NOUN")}
    assert np.mean([pair in agreeing for pair in pairs]) > 0.85


def test_em_keeps_the_memory():
    adapted = hmmtag.em([["does", "very", "very", "play"]] * 50, model=models()[1])
    assert adapted.accuracy([ASKING, TELLING]) == 1


def test_the_trellis_shows_tags_and_no_memories():
    models()[1].save("m.json")
    told = run("decode", "-m", "m.json", "--trellis", "--json", input="does very work").json
    assert "ADV VERB" in told["trellis"]["forward"][-1]
    for alphas, betas in zip(*(told["trellis"][x] for x in ("forward", "backward")), strict=True):
        assert np.log(sum(alphas[x] * betas[x] for x in alphas)) == approx(told["log_likelihood"])


@pytest.mark.parametrize(
    "change",
    [
        {"rules": []},
        {"rules": [[0, 1]]},
        {"rules": [[0, 2]] * 9},
        {"rules": [[0, -1]] * 9},
        {"rules": [[0, 256]] * 9},
        {"rules": [[0, 1], [0]] * 9},
        {"rules": [[0, 10**30]] * 9},
        {"memories": []},
        {"memories": ["a"]},
        {"words": [["does", 4, 0]]},
        {"words": [["does", 0, 99]]},
        {"words": [["does", 0, -1]]},
    ],
    ids=str,
)
def test_a_damaged_memory_is_a_clear_error(change):
    models()[1].save("m.json")
    members = read_json("m.json")
    write("m.json", members | {"clauses": members["clauses"] | change})
    assert "damaged" in run("tag", "-m", "m.json", input="does work", status=1).err
