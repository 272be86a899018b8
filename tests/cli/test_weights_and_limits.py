"""Figures that are easy to get wrong without anything else noticing."""

import math
import re
from itertools import pairwise

import pytest
from pytest import approx

from tests.support import DATA, read_json, run, write

# Each state has a symbol of its own, so the expected counts are plain counts.
VISIBLE = {
    "transitions": {"A": {"A": 0.5, "B": 0.5}, "B": {"A": 0.5, "B": 0.5}},
    "emissions": {"A": {"a": 1}, "B": {"b": 1}},
}


@pytest.mark.parametrize("weight", [0, 0.25, 3])
def test_weight_scales_an_hmms_expected_moves(weight):
    start = "-m", write("m.json", VISIBLE), "--labelled", write("gold.tsv", "a\tA\na\tA\n")
    run("em", "tokens:-", *start, "--weight", weight, "--rounds", 1, "-o", "new", input="a b\n")
    assert read_json("new")["transitions"]["A"]["A"] == approx(1 / (1 + weight))


def test_gold_tags_join_the_candidates_under_likelihood():
    def scored(format, text):
        return run("score", "--likelihood", "--json", f"{format}:-", input=text).json

    # A tag so unlikely that the tagger never tries it adds its own path to the sum, and no other.
    (tagged,) = scored("slash", "the/INTJ")["sequences"]
    (plain,) = scored("tokens", "the")["sequences"]
    gain = math.exp(tagged["log_likelihood"]) - math.exp(plain["log_likelihood"])
    assert gain > 0 and gain == approx(math.exp(tagged["log_joint"]), rel=1e-4)


def test_a_full_table_has_a_limit():
    path = write("wide.tsv", "".join(f"w{i}\tT{i % 5001}\n" for i in range(10_000)))
    error = run("train", path, "--kind", "hmm", "-o", "m.json", status=1).err
    assert "10,000 by 5,001 is over the limit of 50,000,000 cells" in error


def test_each_of_many_impossible_lines_is_named():
    text = "".join("6 7\r\n" if number % 3 else "6\n" for number in range(1, 3001))
    error = run("tag", "-m", DATA / "casino.json", "tokens:-", input=text, status=1).err
    assert re.findall(r"<stdin>:(\d+):", error) == [str(n) for n in range(1, 3001) if n % 3]


def test_a_long_chain_is_sampled_to_its_end():
    names = [*map(str, range(3000)), "</s>"]
    moves = {state: {following: 1} for state, following in pairwise(names)}
    model = write("m.json", {"start": {"0": 1}, "transitions": moves})
    assert run("sample", "-m", model).out.split() == names[:-1]
