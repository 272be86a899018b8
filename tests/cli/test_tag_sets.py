"""Gold tags are compared with tags of their own set, or not at all. A misspelt tag is noticed."""

import pytest

import hmmtag
from tests.support import RAW, TEST, TRAIN, run, write

PENN = {
    "a.tsv": "We\tPRP\nswim\tVBP\n",
    "a.txt": "We/PRP swim/VBP\n",
    "a.conllx": "1\tWe\t_\tPRP\tPRP\t_\t2\tx\t_\t_\n2\tswim\t_\tVBP\tVBP\t_\t0\tx\t_\t_\n",
}


@pytest.mark.parametrize("name", PENN)
def test_penn_tags_are_scored_by_the_field_that_has_them(name):
    gold = write(name, PENN[name])
    report = run("score", gold, "--against", "english", "--json").json
    assert report["accuracy"] == report["against"]["accuracy"] == 1
    assert "field:xpos" in report["signature"]
    assert run("score", gold, "--likelihood", "--json").json["sequences"][0]["log_joint"] < 0
    for sentences in (hmmtag.read(gold), list(hmmtag.read(gold))):
        assert hmmtag.score(hmmtag.load(), sentences)["accuracy"] == 1
    assert run("score", gold, "--field", "upos", "--number").out == "0.00\n"


def test_a_dev_file_gets_its_field_too():
    dev = write("dev.tsv", run("convert", TRAIN, "--tag", "xpos", "--to", "vertical").data)
    joint = "--tag", "upos,xpos", "--dev", dev, "-o", "m.json", "--json"
    assert run("train", TRAIN, *joint).json["accuracy"] > 0.95
    adapted = run("em", RAW, "-m", "m.json", "--dev", dev, "-o", "n.json", "--json")
    assert adapted.records[0]["dev_accuracy"] > 0.95


def test_comparing_models_of_different_tag_sets_earns_a_warning():
    coarse = write("map", "PUNCT .\nPROPN NOUN\nAUX VERB\nCCONJ CONJ\nPART PRT\n")
    run("train", TRAIN, "--map", coarse, "-o", "coarse.json")
    run("convert", TRAIN, "--tag", "xpos", "--to", "slash", "-o", "penn")
    run("train", "penn", "-o", "penn.json")
    for name in ("penn.json", "coarse.json"):
        ran = run("score", TEST, "--against", name)
        assert "warning: --against has another tag set" in ran.err
    assert "another tag set" in run("score", TEST, "-m", "coarse.json", "--against", "english").err
    assert (
        run("score", "penn", "--against", "penn.json", "--json").json["against"]["accuracy"] > 0.9
    )


def test_a_model_that_has_seen_few_of_the_tags_may_be_compared():
    run("train", "-o", "tiny.json", input="the/DET owl/NOUN hoots/VERB\n")
    ran = run("score", TEST, "--against", "tiny.json", "--json")
    assert ran.json["against"]["accuracy"] > 0 and "warning" not in ran.err


@pytest.mark.parametrize(
    ("usual", "other", "times", "said"),
    [
        ("Noun", "noun", 1, "noun beside Noun"),
        ("PRON", "pron", 29, "pron beside PRON"),
        ("N\u00e9g", "Ne\u0301g", 20, r"'Ne\u0301g' beside 'N\xe9g'"),
        ("NN", "ＮＮ", 1, r"'\uff2e\uff2e' beside 'NN'"),
        ("NN", "NN\u200b", 1, r"'NN\u200b' beside 'NN'"),
        ("NOUN", "N\u041eUN", 1, r"'N\u041eUN' beside 'NOUN'"),
        ("NN", "NNS", 1, ""),
    ],
)
def test_tags_that_look_alike(usual, other, times, said, recwarn):
    file = write("a.pos", f"dogs/{usual} bark/V\n" * 30 + f"cats/{other} purr/V\n" * times)
    for command in (["train", file], ["em", file, "--labelled", file, "--rounds", 1]):
        told = run(*command, "-o", "m.json").err
        assert said in told and ("look alike" in told) == bool(said)
    hmmtag.train(hmmtag.read(file))
    assert [said in str(warning.message) for warning in recwarn] == [True] * bool(said)


def test_tags_that_look_alike_in_a_later_field():
    rows = "1\ta\t_\tX\tFW\t_\t_\t_\t_\t_\n2\tb\t_\tX\tfw\t_\t_\t_\t_\t_\n\n"
    ran = run("train", write("a.conllu", rows), "--tag", "upos,xpos", "-o", "m.json")
    assert "fw beside FW" in ran.err
