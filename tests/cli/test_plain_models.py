import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from hmmtag.models.storage import load_model
from tests.support import DATA, TRAIN, read_json, run, write

SOUND = {
    "start": {"A": 1},
    "transitions": {"A": {"B": 1}, "B": {"B": 0.5, "</s>": 0.5}},
    "emissions": {"A": {"x": 1}, "B": {"x": "1/2", "y": 0.5}},
}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            {"transitions": {"A": {"B": 0.9}, "B": {"B": 1}}},
            "the row 'A' of transitions sums to 0.9",
        ),
        (
            {"transitions": {"A": {"C": 1}, "B": {"B": 1}}},
            "row 'A' of transitions names the unknown state 'C'",
        ),
        ({"start": {"Z": 1}}, "start names the unknown state 'Z'"),
        ({"start": {"A": 1, "B": -0.5}}, "the cell 'B' of start is negative"),
        ({"start": {"A": "1/0"}}, "the cell 'A' of start is not a probability"),
        ({"start": {"A": True}}, "not a probability"),
        ({"start": [1, 0]}, "start must be an object"),
        ({"emissions": {"A": {"x": 1}}}, "'B' has no row in emissions"),
        ({"emission": {}}, "no key 'emission'"),
        ({"kind": "chain"}, "a chain has none"),
    ],
)
def test_a_fault_in_a_model_is_named(change, said):
    error = run("decode", "-m", write("m.json", SOUND | change), status=1).err
    assert error.startswith("m.json: ") and said in error


def test_faults_in_the_json_itself():
    assert (
        "m.json:2:" in run("inspect", "-m", write("m.json", '{"start":\n {"A": 1,}}'), status=1).err
    )
    twice = write("m.json", '{"start": {"A": 0.5, "A": 0.5}}')
    assert "'A' comes twice" in run("inspect", "-m", twice, status=1).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_row_that_is_nearly_right_is_rescaled_with_a_warning(encoding):
    text = '{"order": 0,\r\n "start": {"a": 0.33, "b": 0.33, "c": 0.33}}'
    ran = run("decode", "-m", write("m.json", text.encode(encoding)), "--json", input="a")
    assert "start sums to 0.99" in ran.err and ran.json["log_joint"] == approx(np.log(1 / 3))


@pytest.mark.parametrize(
    "command", [["decode", "--json"], ["tag"], ["tag", "--posterior"], ["score", "--likelihood"]]
)
def test_impossible_sequences_are_named_and_the_rest_go_on(command):
    ran = run(*command, "-m", write("m.json", SOUND), input="x z\ny x\nx\nx y\n", status=1)
    assert (
        "<stdin>:1: the sequence has probability 0: the model has no symbol 'z' at position 2"
        in ran.err
    )
    assert (
        "<stdin>:2: the sequence has probability 0: no path can reach 'y' at position 1" in ran.err
    )
    assert "<stdin>:3: the sequence has probability 0: no path can end after 'x'" in ran.err
    assert {"decode": '"tags":["A","B"]', "tag": "x z\ny x\nx\nx/A y/B\n", "score": "x y\t0.25\t"}[
        command[0]
    ] in ran.out


def test_a_chain_names_its_impossible_steps_and_unsplit_rolls_get_a_hint():
    run("train", "--kind", "chain", "-o", "m.json", input="a b c")
    error = run("decode", "-m", "m.json", input="a c\na b\na b c\n", status=1).err
    assert "reach 'c' at position 2" in error and "end after 'b'" in error and ":3:" not in error
    assert (
        "--from chars"
        in run("decode", "-m", DATA / "casino.json", DATA / "rolls.txt", status=1).err
    )


def test_unk_stands_for_any_other_symbol():
    run(
        "train",
        "--kind",
        "hmm",
        "--add",
        1,
        "--add-unk",
        "--no-end",
        "-o",
        "m.json",
        input="a/A a/A",
    )
    model = read_json("m.json")
    assert (model["transitions"], model["emissions"]) == (
        {"A": {"A": 1}},
        {"A": {"a": 0.75, "<unk>": 0.25}},
    )
    assert run("decode", "-m", "m.json", "--json", input="q").json["log_joint"] == approx(
        np.log(0.25)
    )


def test_chains_of_both_orders():
    run("train", "--kind", "chain", "-o", "m.json", input="a b b\nb\n")
    model = read_json("m.json")
    assert model["start"] == {"a": 0.5, "b": 0.5} and model["transitions"]["b"] == approx(
        {"b": 1 / 3, "</s>": 2 / 3}
    )
    run("train", "--kind", "chain", "--order", 0, "-o", "m.json", input="a b b\nb\n")
    told = run("decode", "-m", "m.json", "--json", "--nbest", 2, "--trellis", input="b a").json
    assert (
        told["log_likelihood"] == approx(np.log(3 / 6 * 1 / 6 * 2 / 6)) and len(told["nbest"]) == 1
    )
    assert set(run("sample", "-m", "m.json", "-n", 50).out.split()) == {"a", "b"}


@pytest.mark.parametrize(
    ("name", "options"), [("noun-verb", []), ("old-man", ["--no-end"]), ("cpg-plus", ["--no-end"])]
)
def test_training_on_a_large_sample_gives_the_model_back(name, options):
    truth = load_model(DATA / f"{name}.json").hmm
    sample = run(
        "sample", "-m", DATA / f"{name}.json", "-n", 20_000, *["--length", 9] * len(options)
    )
    assert sample.out.count("\n") == 20_000
    run("train", "--kind", truth.kind, *options, "-o", "m.json", input=sample.data)
    learnt = load_model("m.json").hmm
    order = [*map(learnt.states.index, truth.states), -1]
    moves = truth.transitions.dense()
    moves[-1] = np.append(moves[-1, :-1] / moves[-1, :-1].sum(), 0)  # No sample is empty.
    assert learnt.transitions.dense()[np.ix_(order, order)] == approx(moves, abs=0.012)
    if truth.kind == "hmm":
        assert learnt.emissions[np.ix_(learnt.symbol_ids(truth.symbols), order[:-1])] == approx(
            truth.emissions, abs=0.012
        )


def test_the_tagger_samples_known_words_by_its_seed():
    run("train", TRAIN, "--tag", "upos,xpos", "-o", "m.json")
    first, again, other = (
        run("sample", "-m", "m.json", "-n", 40, "--to", "conllu", "--seed", x).data
        for x in (1, 1, 2)
    )
    assert first == again != other
    report = run("score", "-m", "m.json", "--tag", "upos,xpos", "--json", input=first).json
    assert (
        report["unknown_accuracy"] is None
        and report["accuracy"] > 0.9
        and report["sentences"] == 40
    )


def test_a_model_that_may_never_end_is_not_sampled_for_ever():
    rows = {"A": {"B": 0.5, "</s>": 0.5}, "B": {"B": 1}}
    model = write("m.json", {"start": {"A": 1}, "transitions": rows})
    assert "never end once in B" in run("sample", "-m", model, status=2).err


def stationary(rows, *options, **more):
    return run(
        "inspect",
        "-m",
        write("m.json", {"transitions": rows}),
        "--stationary",
        "--json",
        *options,
        **more,
    )


def test_periodic_and_reducible_chains():
    swing = {"A": {"B": 1}, "B": {"A": 0.5, "C": 0.5}, "C": {"B": 1}}
    assert stationary(swing).json == {
        "stationary": approx({"A": 0.25, "B": 0.5, "C": 0.25}),
        "period": 2,
    }
    drain = {"A": {"A": 0.5, "B": 0.5}, "B": {"B": 1}}
    assert stationary(drain).json == {"stationary": {"A": 0, "B": 1}, "period": 1}
    apart = {"A": {"A": 1}, "B": {"B": 1}}
    assert "reducible: it never leaves {" in stationary(apart, status=1).err
    assert stationary(apart, "--damping", 0.5).json["stationary"] == approx({"A": 0.5, "B": 0.5})
    assert "--damping" in stationary({"A": {"B": 1}, "B": {}}, status=1).err


def test_a_taggers_stationary_distribution_is_its_tag_frequencies():
    run("train", "-o", "m.json", input="a/D b/N c/V\nb/N\n")
    shares = run("inspect", "-m", "m.json", "--stationary", "--json").json["stationary"]
    assert shares == approx({"D": 0.25, "N": 0.5, "V": 0.25})


def test_a_long_sequence_is_shown_as_runs():
    shown = run(
        "decode", "-m", DATA / "casino.json", "--posterior", input="1 2 " * 5000 + "6 " * 300
    ).out
    assert "\n1\t10000\t10000\tF\t" in shown and shown.count("\n") < 20
    assert "e-" in shown  # A probability that no float could hold.


def test_a_joint_model_ranks_states_and_reports_one_field():
    asked = "--json", "--posterior", "--nbest", 3, "--field", "xpos", "--group", "marks=\\,,."
    told = run("decode", *asked, input="We swim, daily").json
    assert told["states"][:2] == ["PRON+PRP", "VERB+VBP"] and told["tags"][:2] == ["PRP", "VBP"]
    assert told["nbest"][0] == {key: told[key] for key in ("tags", "states", "log_joint")}
    assert [sum(x.values()) for x in told["posteriors"]] == approx([1] * 4)
    assert told["groups"]["marks"] == approx([0, 0, 1, 0], abs=0.01)


def test_inspect_says_why_a_word_gets_its_tags():
    known, unknown = (run("inspect", "--word", x, "--json").json for x in ("the", "glorpingly"))
    assert (
        known["known"]
        and next(iter(known["tags"])) == "DET"
        and known["after"]["DET"]["NOUN"] > 1000
    )
    assert not unknown["known"] and next(iter(unknown["tags"])) == "ADV"
    assert any(re.search("ends in -.*y$", clue["feature"]) for clue in unknown["features"])
    assert "L\t0.5" in run("inspect", "-m", DATA / "casino.json", "--word", 6).out


def test_users_text_stays_text_in_graphs_and_plots():
    name = '$\\frac{"]$'
    model = write("m.json", {"transitions": {name: {name: 1}}, "emissions": {name: {"$^$": 1}}})
    assert r'label="$\\frac{\"]$\n$^$ 1"' in run("inspect", "-m", model, "--dot").out
    run("decode", "-m", model, "--plot", "a.svg", input="$^$")
    run("score", "-m", model, "--plot", "b.png", input=f"$^$/{name}")
    assert "$^$" in Path("a.svg").read_text() and Path("b.png").read_bytes().startswith(b"\x89PNG")
