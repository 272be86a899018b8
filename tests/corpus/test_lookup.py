import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.text.lookup import lookup_form
from tests.support import read_json, run, write


@pytest.mark.parametrize(
    ("escaped", "plain"),
    [
        ("&quot;", '"'),
        ("&lt;", "<"),
        ("&amp;", "&"),
        ("n&#39;t", "n't"),
        ("n&#x2019;t", "n't"),
        ("caf&eacute;", "café"),
        ("-LRB-", "("),
        ("-RSB-", "]"),
        ("1\\/2", "1/2"),
        ("\\*", "*"),
    ],
)
def test_an_escape_is_looked_up_as_what_it_stands_for_and_written_as_typed(escaped, plain):
    def decoded(word):
        return run("decode", "--json", write("a.vrt", f"<s>\nWe\nsaw\n{word}\nit\n</s>\n")).json

    assert decoded(escaped) == decoded(plain) | {"words": ["We", "saw", escaped, "it"]}


@pytest.mark.parametrize("word", ["&nosuch;", "&ampere;", "&#0;x", "&#32;", "R&D", "a\\b", "-LRB"])
def test_what_only_looks_like_an_escape_leaves_a_word(word):
    model = hmmtag.train([[(word, "A"), ("&", "B")]])
    assert model.tag([word, "&"]) == [(word, "A"), ("&", "B")]


def test_training_files_an_escape_under_what_it_stands_for():
    hmmtag.train([[("-LRB-", "OPEN"), ("a", "X")]]).save("m.json")
    assert read_json("m.json")["words"] == ["(", "a"]


def test_a_model_that_learnt_an_escape_as_spelt_still_knows_it():
    hmmtag.train([[("-LRB_", "OPEN"), ("a", "X")]]).save("m.json")
    write("m.json", json.dumps(read_json("m.json")).replace("-LRB_", "-LRB-"))
    assert run("inspect", "-m", "m.json", "--word=-LRB-", "--json").json["counts"] == {"OPEN": 1}


@given(st.lists(st.text("ae\u0301\u0316\u1100\u1161", max_size=40), max_size=200))
def test_composing_in_stretches_is_composing(words):
    lines = "".join(f"{word}\n" for word in words)
    assert lookup_form(lines) == unicodedata.normalize("NFC", lines)
