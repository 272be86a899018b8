"""The API takes what the command line takes, in Python's terms, and refuses the rest."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from tests.support import DATA, TEST, read_json, write

RAW, TAGGED = [["a", "b"], ["a", "c"]] * 3, [[("a", "DET"), ("b", "NOUN")]]
ROLLS = [list("1234566")]


def saved(model):
    model.save("m.json")
    return Path("m.json").read_bytes()


def test_a_string_is_one_tag():
    assert hmmtag.em(RAW, lexicon={"a": "DET", "b": ("NOUN",)}).tags == ["DET", "NOUN"]


@pytest.mark.parametrize("tie", [["F", "L"], [["F", "L"]], "F,L", ["F,L"], np.array([["F", "L"]])])
def test_states_can_be_tied_in_any_spelling(tie):
    hmmtag.em(ROLLS, model=hmmtag.load(DATA / "casino.json"), tie=tie).save("m.json")
    emissions = read_json("m.json")["emissions"]
    assert emissions["F"] == emissions["L"]


def test_numpys_numbers_and_strings_are_as_good_as_pythons():
    def as_numpy(options):
        return {name: np.array([value])[0] for name, value in options.items()}

    for options in (
        {"kind": "hmm", "add": 0.5, "add_unk": True, "order": 1},
        {"order": 1, "smoothing": "add-k", "add": 2, "context": False, "unknown": "suffix"},
    ):
        wanted = saved(hmmtag.train(TAGGED, **options))
        assert saved(hmmtag.train(np.array(TAGGED), **as_numpy(options))) == wanted

    options = {"states": 2, "rounds": 3, "tolerance": 0.0, "seed": 1, "restarts": 2, "jobs": 2}
    options |= {"hard": True, "init": "random", "freeze": "start"}
    assert saved(hmmtag.em(np.array(RAW), **as_numpy(options))) == saved(hmmtag.em(RAW, **options))

    model = hmmtag.load()
    assert len(model.decode(np.array(["that"]), nbest=np.int8(2), field=np.str_("xpos")).nbest) == 2
    assert list(hmmtag.read(TEST, tag=np.int64(5))) == list(hmmtag.read(TEST, tag="xpos"))


@pytest.mark.parametrize(
    "options",
    [
        {"states": 2.5},
        {"states": "2"},
        {"states": 2, "seed": -1},
        {"states": 2, "tolerance": "0"},
        {"states": 2, "freeze": [1]},
        {"model": "english"},
        {"lexicon": "words.tsv"},
        {"lexicon": {"a": [""]}},
        {"lexicon": {1: ["N"]}},
    ],
    ids=str,
)
def test_em_refuses(options):
    with pytest.raises(hmmtag.OptionError):
        hmmtag.em(RAW, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"word": 0},
        {"word": 1.5},
        {"sentence": -1},
        {"encoding": "base64"},
        {"format": "conllu", "unwrap": True},
        {"map": 3},
        {"map": {"A": None}},
    ],
    ids=str,
)
def test_read_refuses(options):
    with pytest.raises(hmmtag.OptionError):
        hmmtag.read(TEST, **options)


def test_read_unwraps_and_maps():
    wrapped = write("a.txt", "We swim\nall day.\n")
    assert list(hmmtag.read(wrapped, unwrap=True).words()) == [["We", "swim", "all", "day", "."]]
    tagged = write("a.tsv", "We\tPRP\nswim\tVBP\n")
    for map in ({"PRP": "P"}, write("map", "PRP P")):
        assert list(hmmtag.read(tagged, map=map)) == [[("We", "P"), ("swim", "VBP")]]


AWKWARD = st.sampled_from(
    ["a", "", " ", "a\tb", "\n", "</s>", "<s>", "<unk>", "\0", "\x1f", "\ud800"]
)


@pytest.mark.parametrize("kind", ["tagger", "hmm", "chain"])
@given(st.lists(st.tuples(AWKWARD, AWKWARD), min_size=1, max_size=2))
def test_what_can_be_trained_can_be_loaded(kind, sentence):
    try:
        model = hmmtag.train([sentence], kind=kind)
    except hmmtag.InputError as error:
        assert "can be called" in error.problem or "has no tag" in error.problem
    else:
        model.save("m.json")
        assert hmmtag.load("m.json").tags == model.tags
