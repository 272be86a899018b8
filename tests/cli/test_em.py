import math
import signal
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.models.file import save_model
from hmmtag.models.parts import ModelParts
from hmmtag.models.storage import load_model
from tests.oracles import in_hmmlearn, random_hmm
from tests.support import DATA, RAW, TEST, TRAIN, read_json, run, start, write

CASINO = DATA / "casino.json"
ROLLS = "--from", "chars", DATA / "rolls.txt"
STARTS = {
    "labelled": ["--labelled", TRAIN],
    "joint": ["--labelled", TRAIN, "--tag", "upos,xpos"],
    "hard": ["--labelled", TRAIN, "--hard"],
    "english": ["-m", "english"],
    "lexicon": ["--lexicon", "words.tsv", "--from", "text"],
    "clusters": ["--states", 5, "--init", "clusters", "--restarts", 2],
    "random": ["--states", 3, "--init", "random", "--rounds", 30],
}


def em(*options, **more):
    return run("em", *options, "-o", "new.json", "--json", **more).records


@pytest.mark.parametrize("name", STARTS)
def test_each_start_gives_an_ordinary_model(name):
    write("words.tsv", "".join(f"{w}\t{t}\n" for s in hmmtag.read(TRAIN) for w, t in s))
    *rounds, last = em(RAW, *STARTS[name], "--dev", TEST)
    assert [x["round"] for x in rounds] == list(range(len(rounds)))
    assert rounds[last["kept_round"]]["dev_accuracy"] == max(x["dev_accuracy"] for x in rounds)
    model, as_text = ("-m", "new.json"), ["--from", "text"] * (name == "lexicon")
    scored = run("score", *model, TEST, "--json").json
    measure = "many_to_one" if "--states" in STARTS[name] else "accuracy"
    assert (
        scored[measure] == rounds[last["kept_round"]]["dev_accuracy"] >= rounds[0]["dev_accuracy"]
    )
    likelihood = run("score", *model, "--likelihood", RAW, *as_text, "--json").json
    assert likelihood["log_likelihood"] == approx(last["log_likelihood"], rel=1e-9)
    for text in ("Zorbs quuxed 77 glorps", "the"):
        assert math.isfinite(run("decode", *model, "--json", input=text).json["log_joint"])
    assert run("sample", *model, "--length", 5).out.count(" ") == 4
    assert "em" in run("inspect", *model, "--json").json["provenance"]
    labelled = read_json("new.json").get("labelled")
    em("-m", Path("new.json").rename("old.json"), "--rounds", 2, input="We saw new zebras .\nYes\n")
    assert len(read_json("new.json")["provenance"]["em"]) == 2
    assert math.isfinite(
        run("decode", *model, "--json", input="The wind dropped 9 xs").json["log_joint"]
    )
    if labelled:  # Guesses never pass for labels.
        assert read_json("new.json")["labelled"]["before"]["values"] == labelled["before"]["values"]


def test_tags_in_raw_files_are_never_looked_at():
    words = run("convert", TEST, "--to", "tokens").out
    assert em(TEST, "--labelled", TRAIN) == em("tokens:-", "--labelled", TRAIN, input=words)


def test_ten_rounds_agree_with_hmmlearn():
    random = np.random.default_rng(1)
    model, sequences = (
        random_hmm(random, 5, 7),
        [random.integers(7, size=n) for n in (90, 1, 33, 64)],
    )
    save_model(ModelParts(model), "start.json")
    text = "\n".join(" ".join(map(str, sequence)) for sequence in sequences)
    *rounds, last = em("-m", "start.json", "--rounds", 10, "--tolerance", 0, input=text)
    peer = in_hmmlearn(model, n_iter=10, tol=-np.inf)
    peer.fit(np.concatenate(sequences)[:, None], list(map(len, sequences)))
    assert [x["log_likelihood"] for x in rounds[:10]] == approx(
        list(peer.monitor_.history), rel=1e-9
    )
    learnt = load_model("new.json").hmm
    assert learnt.transitions.dense()[:, :-1] == approx(
        np.vstack([peer.transmat_, peer.startprob_]), abs=1e-9
    )
    assert learnt.emissions[learnt.symbol_ids(model.symbols)] == approx(
        peer.emissionprob_.T, abs=1e-9
    )
    assert (last["kept_round"], last["stopped"]) == (10, "round limit")


@given(
    st.integers(0, 10**6), st.sampled_from([[], ["--freeze", "start"], ["--freeze", "emissions"]])
)
def test_unsmoothed_likelihood_never_falls(seed, options):
    random = np.random.default_rng(seed)
    has_end = seed % 2
    save_model(
        ModelParts(random_hmm(random, random.integers(1, 5), 4, 0.3 * (not has_end), has_end)),
        "start.json",
    )
    text = run(
        "sample", "-m", "start.json", "-n", 4, "--length", 1 + seed % 7, "--to", "tokens"
    ).out
    figures = [
        x["log_likelihood"]
        for x in em("-m", "start.json", "--rounds", 8, "--tolerance", 0, *options, input=text)
    ]
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(figures))


def test_the_casino_is_recovered_and_bic_picks_two_states():
    run("sample", "-m", CASINO, "--length", 100_000, "--to", "tokens", "-o", "rolls")
    assert em("rolls", "--states", "1..4")[-1]["states"] == 2
    chosen = load_model("new.json").hmm
    em("rolls", "--states", 2)
    learnt, truth = load_model("new.json").hmm, load_model(CASINO).hmm
    assert (chosen.emissions == learnt.emissions).all()
    emissions = learnt.emissions[learnt.symbol_ids(truth.symbols)]
    order = np.argsort(emissions[5])
    assert emissions[:, order] == approx(truth.emissions, abs=0.03)
    assert learnt.transitions.dense()[np.ix_(order, order)] == approx(
        truth.transitions.dense()[:2, :2], abs=0.03
    )


@pytest.mark.parametrize("table", ["start", "transitions", "emissions"])
def test_a_frozen_table_stays_and_the_others_move(table):
    em(*ROLLS, "-m", CASINO, "--rounds", 0)
    before = read_json("new.json")
    em(*ROLLS, "-m", CASINO, "--rounds", 2, "--freeze", table)
    after = read_json("new.json")
    assert [key for key in ("start", "transitions", "emissions") if before[key] == after[key]] == [
        table
    ]


def test_tied_states_share_emissions():
    em(*ROLLS, "-m", CASINO, "--tie", "F,L")
    emissions, rolls = read_json("new.json")["emissions"], (DATA / "rolls.txt").read_text()
    assert emissions["F"] == emissions["L"] == approx({x: rolls.count(x) / 60 for x in "123456"})


def test_a_state_that_is_never_used_keeps_its_rows():
    rows = {"transitions": {"A": {"A": 1}, "B": {"A": 0.25, "B": 0.75}}, "start": {"A": 1}}
    model = write("m.json", rows | {"emissions": {"A": {"x": 0.5, "y": 0.5}, "B": {"y": 1}}})
    assert em("-m", model, input="x x\nx")[-1] == {
        "kept_round": 2,
        "stopped": "converged",
        "log_likelihood": 0,
    }
    assert read_json("new.json")["transitions"] == rows["transitions"]


def test_text_that_the_start_cannot_give_is_named():
    error = run("em", "-m", CASINO, "-o", "new.json", input="1 2\n3 7\n", status=1).err
    assert "<stdin>:2:" in error and "'7' at position 2" in error


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--states", 2, "--labelled", TRAIN],
        ["--states", "3..2"],
        ["--states", "two"],
        ["--states", 2, "--weight", 1],
        ["--labelled", TRAIN, "--freeze", "start"],
        ["--labelled", TRAIN, "-m", "english"],
        ["--labelled", TRAIN, "--weight", "nan"],
        ["-m", CASINO, "--restarts", 2],
        ["-m", CASINO, "--tie", "F,Q"],
        ["-m", DATA / "weather.json"],
    ],
    ids=str,
)
def test_bad_usage(options):
    run("em", *options, "-o", "new.json", input="1 2", status=2)
    assert not Path("new.json").exists()


def test_the_end_says_why_it_stopped_and_the_curves_are_drawn():
    ran = run("em", RAW, "--labelled", TRAIN, "-o", "new.json", "--plot", "curves.svg")
    assert "Stopped at the round limit. Kept round 2." in ran.err and ran.data == b""
    assert "log likelihood" in Path("curves.svg").read_text()


def test_ctrl_c_keeps_the_best_model_beside_the_target():
    target = write("new.json", "old")
    forever = "--rounds", 10**9, "--tolerance", 0, "--json"
    with start("em", *ROLLS, "-m", CASINO, *forever, "-o", target) as process:
        process.stdout.readline(), process.stdout.readline()
        process.send_signal(signal.SIGINT)
        error = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 130 and "new.partial.json" in error and target.read_text() == "old"
    assert read_json("new.partial.json")["provenance"]["em"][0]["kept_round"] >= 1


def test_a_start_from_a_lexicon_weighs_only_the_opening_of_a_long_text(monkeypatch):
    monkeypatch.setattr("hmmtag.unsupervised.starts._MOST_CHOICES", 40)
    lexicon = {"the": ["D"], "dog": ["N"], "we": ["P"], "see": ["V"], "run": ["N", "V"]}
    late = {"walk": ["N", "V"]}
    text = [["the", "dog"], ["we", "see"], ["the", "run"], ["we", "run"]] * 20
    model = hmmtag.em([*text, ["the", "walk"], ["we", "walk"]], lexicon=lexicon | late)
    for word in ("run", "walk"):
        assert [model.tag([first, word])[1][1] for first in ("the", "we")] == ["N", "V"]
