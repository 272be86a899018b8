"""The probabilities that `decode`, `score` and `em` report are those that they claim to be."""

import math

import pytest
from pytest import approx

from tests.support import DATA, RAW, TRAIN, read_json, run, tagged, write

# Each state has a symbol of its own, so the expected counts are plain counts.
VISIBLE = {
    "transitions": {"A": {"A": 0.5, "B": 0.5}, "B": {"A": 0.5, "B": 0.5}},
    "emissions": {"A": {"a": 1}, "B": {"b": 1}},
}


def test_viterbi_and_posterior_differ_and_each_figure_says_what_it_is():
    run(
        "train", "--kind", "hmm", "-o", "m.json", input="a/P b/Q\n" * 40 + "a/R b/S\na/R b/T\n" * 30
    )
    told = run("decode", "-m", "m.json", "--posterior", "--json", input="a b").json
    assert (told["tags"], told["posterior_tags"]) == (["P", "Q"], ["R", "Q"])
    shown = run("decode", "-m", "m.json", "--posterior", input="a b").out
    assert (
        "P(Viterbi path | words) = 0.4\n" in shown and "differs" in shown and "impossible" in shown
    )


def test_gold_tags_join_the_candidates_under_likelihood():
    def scored(format, text):
        return run("score", "--likelihood", "--json", f"{format}:-", input=text).json

    # A tag so unlikely that the tagger never tries it adds its own path to the sum, and no other.
    (tagged,) = scored("slash", "the/INTJ")["sequences"]
    (plain,) = scored("tokens", "the")["sequences"]
    gain = math.exp(tagged["log_likelihood"]) - math.exp(plain["log_likelihood"])
    assert gain > 0 and gain == approx(math.exp(tagged["log_joint"]), rel=1e-4)


@pytest.mark.parametrize("weight", [0, 0.25, 3])
def test_weight_scales_an_hmms_expected_moves(weight):
    start = "-m", write("m.json", VISIBLE), "--labelled", write("gold.tsv", "a\tA\na\tA\n")
    run("em", "tokens:-", *start, "--weight", weight, "--rounds", 1, "-o", "new", input="a b\n")
    assert read_json("new")["transitions"]["A"]["A"] == approx(1 / (1 + weight))


def test_em_breaks_symmetry_and_its_last_figure_is_the_saved_models():
    path = write("clock.txt", "tick tock tick tock\n" * 30)
    first, *_, last = run("em", path, "--states", 2, "-o", "m.json", "--json").records
    assert last["log_likelihood"] > first["log_likelihood"]
    (_, tags), *_ = tagged("tick tock", "-m", "m.json")
    assert tags[0] != tags[1]
    scored = run("score", "--likelihood", "-m", "m.json", path, "--json").json
    assert scored["log_likelihood"] == approx(last["log_likelihood"], abs=1e-9)


@pytest.mark.parametrize(
    ("start", "text"),
    [
        (("-m", "english"), "Herons wade in the shallows.\nHerons spear minnows.\n"),
        (("--labelled", TRAIN), "Zorbs quib.\n"),
        (("--labelled", TRAIN, "--hard"), RAW.read_text("utf-8")),
        (("-m", DATA / "casino.json", "--hard", "--from", "chars"), "1266346\n"),
    ],
    ids=range(4),
)
def test_em_never_saves_a_model_less_likely_than_its_start(start, text):
    first, *_, last = run("em", *start, "-o", "m.json", "--json", input=text).records
    assert last["log_likelihood"] >= first["log_likelihood"]
    reading = start[-2:] if "--from" in start else ()
    saved = run("score", "--likelihood", "-m", "m.json", *reading, "--json", input=text).json
    assert saved["log_likelihood"] == approx(last["log_likelihood"])


def test_em_says_why_it_kept_the_start():
    ran = run("em", "-m", "english", "-o", "m.json", input="Herons spear minnows.")
    assert "Kept round 0, since the later ones are less likely than the start" in ran.err
