"""--order auto, --mix and --states auto, on samples from known sources."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import hmmtag
from tests.family import all_paths, emission_rows, move_rows, random_model
from tests.support import DATA, read_json, run, write

each_seed = pytest.mark.parametrize("seed", range(4))


def sampled(model, seed, *options):
    source = write("source.json", model) if isinstance(model, dict) else model
    run("sample", "-m", source, "--seed", seed, *options, "--to", "tokens", "-o", "raw.txt")
    return "tokens:raw.txt"


def favouring(symbol, share, symbols="abcd"):
    return {x: share if x == symbol else (1 - share) / (len(symbols) - 1) for x in symbols}


@each_seed
def test_order_auto_finds_the_contexts_that_matter(seed):
    special = {
        "": favouring("a", 0.25),
        "b": favouring("c", 0.6),
        "ca": favouring("d", 0.8),
        "adc": favouring("b", 0.9),
    }
    source = {
        "states": list("abcd"),
        "contexts": [{"after": list(k), "next": x} for k, x in special.items()],
    }
    run(
        "train",
        sampled(source, seed, "--length", 50_000),
        "--kind",
        "chain",
        "--order",
        "auto",
        "--no-end",
        "-o",
        "m",
    )
    found = {"".join(x) for x in run("inspect", "m", "--json").json["contexts"]}
    # The endings of those are blends, so they and their other extensions do differ from the rest.
    assert {"b", "ca", "adc"} <= found and len(found) <= 16 and max(map(len, found)) == 3


@each_seed
def test_order_auto_finds_nothing_in_noise(seed):
    raw = sampled({"order": 0, "start": favouring("a", 0.4)}, seed, "--length", 50_000)
    run("train", raw, "--kind", "chain", "--order", "auto", "--no-end", "-o", "m")
    assert run("inspect", "m", "--json").json["contexts"] == []


def blend(rows, weights):
    keys = dict.fromkeys(key for row in rows for key in row)
    return {x: sum(w * row.get(x, 0) for w, row in zip(weights, rows, strict=True)) for x in keys}


def mixed(*models, raw):
    options = [x for i, model in enumerate(models) for x in ("--mix", write(f"{i}.json", model))]
    *rounds, last = run("em", raw, *options, "--json", "-o", "m.json").records
    assert np.diff([x["log_likelihood"] for x in rounds]).min() > -1e-6
    return last["weights"]


@each_seed
def test_mix_finds_the_weights_of_three_orders(seed):
    letters, weights = "abcd", [0.2, 0.5, 0.3]
    zero = favouring("a", 0.4)
    one = {x: favouring(letters[(i + 1) % 4], 0.9) for i, x in enumerate(letters)}
    two = {(x, y): favouring(x, 0.9) for x, y in product(letters, letters)}
    rows = {past: blend([zero, one[past[1]], row], weights) for past, row in two.items()}

    def chain(by_past):
        return {
            "transitions": one,
            "contexts": [{"after": k, "next": x} for k, x in by_past.items()],
        }

    raw = sampled(chain(rows), seed, "--length", 30_000)
    backwards = dict(reversed(one.items()))  # The states may come in any order.
    found = mixed({"order": 0, "start": zero}, {"transitions": backwards}, chain(two), raw=raw)
    assert found == approx(weights, abs=0.02)
    assert move_rows(read_json("m.json"))["a", "b"] == approx(
        blend([zero, one["b"], two["a", "b"]], found)
    )


@each_seed
def test_mix_finds_the_weights_of_two_hmms(seed):
    def hmm(stay, share):
        moves = {x: favouring(x, stay, "AB") for x in "AB"}
        return {
            "transitions": moves,
            "emissions": {"A": favouring("a", share), "B": favouring("b", share)},
        }

    raw = sampled(hmm(0.7 * 0.95 + 0.3 * 0.5, 0.7 * 0.9 + 0.3 * 0.3), seed, "--length", 30_000)
    assert mixed(hmm(0.95, 0.9), hmm(0.5, 0.3), raw=raw) == approx([0.7, 0.3], abs=0.02)


@pytest.mark.parametrize("kind", ["silent", "arcs", "silent arcs", "contexts", "chain"])
def test_every_kind_mixes(kind):
    first, second = (random_model(kind, seed, has_end=False) for seed in (1, 5))
    assert mixed(first, second, raw=sampled(first, 0, "-n", 2000, "--length", 5))[0] > 0.95

    saved, words = read_json("m.json"), Path("raw.txt").read_text().split()[:3]
    told = hmmtag.load("m.json").decode(words)
    assert told.log_likelihood == approx(math.log(sum(x.chance for x in all_paths(saved, words))))
    assert emission_rows(saved).keys() == emission_rows(first).keys() | emission_rows(second).keys()


def test_python_mixes_too():
    models = [hmmtag.load(DATA / f"cpg-{x}.json") for x in ("plus", "minus")]
    hmmtag.em([list("CGCGCGGC")], mix=models).save("m.json")
    assert read_json("m.json")["provenance"]["weights"] == approx([1, 0], abs=0.01)


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (DATA / "umbrella.json", "has the state 'C'"),
        ({"transitions": {"F": {"L": 1}, "L": {"F": 1}}}, "one is a chain"),
        (
            {
                "transitions": {"F": {"L": 1}, "L": {"F": 1}},
                "silent": ["L"],
                "emissions": {"F": {"1": 1}},
            },
            "'L' is silent",
        ),
    ],
)
def test_models_to_mix_must_be_alike(other, said):
    other = write("b.json", other) if isinstance(other, dict) else other
    assert (
        said
        in run(
            "em", "--mix", DATA / "casino.json", "--mix", other, "-o", "m", input="1", status=1
        ).err
    )


CASINO = "--mix", DATA / "casino.json"


@pytest.mark.parametrize(
    "options",
    [
        CASINO,
        (*CASINO, "--mix", "english"),
        (*CASINO, "--mix", ""),
        (*CASINO, *CASINO, "--hard"),
        (*CASINO, *CASINO, "--states", 2),
        ("--states", "auto", "--restarts", 2),
        ("--states", "auto", "--tie", "S1,S2"),
    ],
)
def test_what_cannot_go_together_is_refused(options):
    run("em", *options, "-o", "m", input="1 2", status=2)


def shape_found(raw, seed=0):
    last = run("em", raw, "--states", "auto", "--seed", seed, "--json", "-o", "m.json").records[-1]
    return last["states"], last["arcs"]


@each_seed
def test_states_auto_finds_the_two_dice(seed):
    assert shape_found(sampled(DATA / "casino.json", seed, "--length", 10_000), seed) == (2, 4)
    sixes = sorted(row["6"] for row in read_json("m.json")["emissions"].values())
    assert sixes == approx([1 / 6, 0.5], abs=0.05)


@each_seed
@pytest.mark.parametrize(("states", "has_end"), [(3, True), (3, False), (4, True)])
def test_states_auto_finds_a_left_to_right_model(states, has_end, seed):
    names = [f"s{i}" for i in range(states)]
    after = [*names[1:], "</s>" if has_end else names[-1]]
    source = {
        "start": {"s0": 1},
        "transitions": {
            a: blend([{a: 1}, {b: 1}], [0.8, 0.2]) for a, b in zip(names, after, strict=True)
        },
        "emissions": {name: favouring(x, 0.7) for name, x in zip(names, "abcd", strict=False)},
    }
    raw = sampled(source, seed, "-n", 400, *([] if has_end else ["--length", 20]))
    assert shape_found(raw, seed) == (states, 2 * states - 1)
    assert len(read_json("m.json")["start"]) == 1


def test_states_auto_finds_one_state_in_noise_and_in_next_to_nothing():
    assert shape_found(
        sampled({"order": 0, "start": favouring("a", 0.4)}, 0, "--length", 5000)
    ) == (1, 1)
    assert len(hmmtag.em([["a"]], states="auto").tags) == 1
