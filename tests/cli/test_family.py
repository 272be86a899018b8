"""Silent states, emitting arcs and longer memory, through every command."""

import math
import re
from itertools import pairwise

import pytest
from pytest import approx

import hmmtag
from tests.family import KINDS, all_paths, paths_of, random_model
from tests.support import DATA, TRAIN, read_json, run, write

each_kind = pytest.mark.parametrize("kind", KINDS[1:])


def model_and_text(kind, seed=1):
    written = random_model(kind, seed)
    has_end = seed % 2
    asked = "-n", 40, "--length", 3 if has_end else 8, "--to", "tokens"
    lines = run("sample", "-m", write("m.json", written), *asked).out.splitlines()
    if has_end:  # A sample that was cut short may be one that cannot end.
        lines = [line for line in lines if any(paths_of(written, line.split()))]
    return written, write("a.txt", "\n".join(lines) + "\n")


@each_kind
def test_every_command_shows_only_the_users_states(kind):
    written, text = model_and_text(kind)
    states, model = set(written["transitions"]), ("-m", "m.json")
    asked = "--posterior", "--nbest", 3, "--trellis", "--group", f"g={max(states)}"
    paths = {x: all_paths(written, x.split()) for x in set(text.read_text().splitlines())}
    for told in run("decode", *model, text, *asked, "--json").records:
        best = paths[" ".join(told["words"])][0]
        assert told["log_joint"] == approx(math.log(best.chance))
        assert (
            ("path" in told) == ("path" in told["nbest"][0]) == ("silent" in kind or "arcs" in kind)
        )
        shown = [
            told["tags"],
            told.get("path", ()),
            *told["posteriors"],
            *told["trellis"]["forward"],
        ]
        assert {name for names in shown for name in names} <= states
    assert "Trellis" in run("decode", *model, text, *asked, "--plot", "p.png").out

    tagged = run("tag", *model, text, "--to", "jsonl", "--confidence").records
    assert [x["tags"] for x in tagged] == [
        x["tags"] for x in run("decode", *model, text, "--json").records
    ]
    wanted = sum(math.log(sum(x.chance for x in paths[" ".join(y["words"])])) for y in tagged)
    assert run("score", "--likelihood", *model, text, "--json").json["log_likelihood"] == approx(
        wanted
    )

    assert set(run("inspect", *model, "--json").json["states"]) == states
    assert "Likeliest next" in run("inspect", *model).out
    assert run("inspect", *model, "--word", "x", "--json").json["known"]
    assert sum(
        run("inspect", *model, "--stationary", "--json").json["stationary"].values()
    ) == approx(1)
    nodes = re.findall(r'(?m)^  n\d+ \[label="([^"\\]*)', run("inspect", *model, "--dot").out)
    assert set(nodes) - {"<s>", "</s>"} == states


@pytest.mark.parametrize("kind", KINDS[1:-1])
def test_given_tags_hold_and_score(kind):
    written, text = model_and_text(kind)
    words = text.read_text().split("\n")[0].split()
    paths = all_paths(written, words)
    tags = paths[-1].tags
    line = " ".join(map("/".join, zip(words, tags, strict=True)))
    (scored,) = run("score", "--likelihood", "-m", "m.json", "slash:-", "--json", input=line).json[
        "sequences"
    ]
    assert scored["log_joint"] == approx(math.log(sum(x.chance for x in paths if x.tags == tags)))
    held = f"{words[0]}/{tags[0]} {words[1]} {words[2]}"
    kept = run("tag", "-m", "m.json", "slash:-", "--keep-tags", "--to", "jsonl", input=held).json
    assert tuple(kept["tags"]) == next(x.tags for x in paths if x.tags[0] == tags[0])


@pytest.mark.parametrize("kind", KINDS[1:-1])
@pytest.mark.parametrize("seed", range(4))
def test_baum_welch_never_lowers_the_likelihood(kind, seed):
    _, text = model_and_text(kind, seed)
    *rounds, last = run(
        "em", text, "-m", "m.json", "--rounds", 30, "--json", "-o", "new.json"
    ).records
    logs = [x["log_likelihood"] for x in rounds]
    assert all(b >= a - 1e-9 for a, b in pairwise(logs)) and logs[-1] > logs[0]
    saved = run("score", "--likelihood", "-m", "new.json", text, "--json").json
    assert (
        saved["log_likelihood"] == approx(last["log_likelihood"])
        and read_json("new.json")["version"] == 2
    )


@pytest.mark.parametrize("kind", KINDS[1:-1])
def test_frozen_tables_stay(kind):
    _, text = model_and_text(kind)
    frozen = [x for table in ("start", "transitions", "emissions") for x in ("--freeze", table)]
    first, *_, last = run("em", text, "-m", "m.json", *frozen, "--json", "-o", "new.json").records
    assert first["log_likelihood"] == approx(last["log_likelihood"])


def test_the_stationary_shares_of_a_longer_memory():
    rows = {"a a": "b", "a b": "a", "b a": "a"}
    contexts = [{"after": past.split(), "next": {state: 1}} for past, state in rows.items()]
    model = {"start": {"a": 1}, "transitions": {"a": {"a": 1}, "b": {"b": 1}}, "contexts": contexts}
    found = run("inspect", write("m.json", model), "--stationary", "--json").json
    assert found == {"stationary": approx({"a": 2 / 3, "b": 1 / 3}), "period": 3}


MOVES = {"A": {"A": 0.5, "D": 0.5}, "D": {"A": 1}}
X = {"x": 1}


@pytest.mark.parametrize(
    ("members", "said"),
    [
        (
            {
                "transitions": {"A": {"D": 1}, "D": {"E": 1}, "E": {"D": 0.5, "A": 0.5}},
                "silent": ["D", "E"],
                "emissions": {"A": X},
            },
            "cycle: D -> E -> D",
        ),
        (
            {
                "transitions": {"A": {"D": 1}, "D": {"D": 0.5, "A": 0.5}},
                "silent": ["D"],
                "emissions": {"A": X},
            },
            "cycle: D -> D",
        ),
        ({"silent": ["D"], "emissions": {"A": X, "D": X}}, "silent state 'D' has a row"),
        ({"silent": ["Z"], "emissions": {"A": X, "D": X}}, "unknown state 'Z'"),
        ({"silent": "D", "emissions": {"A": X}}, "list of states"),
        ({"silent": ["D"]}, "none can be silent"),
        ({"emissions": {"A": X}}, "'D' has no row in emissions"),
        ({"arc_emissions": {"A": {"A": X}, "D": {"A": X}}}, "from 'A' to 'D' has no emissions"),
        (
            {"arc_emissions": {"A": {"A": X, "D": X, "</s>": X}, "D": {"A": X}}},
            "to '</s>' has emissions",
        ),
        (
            {"arc_emissions": {"A": {"A": X, "D": {"x": 0.5}}, "D": {"A": X}}},
            "'A' to 'D' sums to 0.5",
        ),
        ({"arc_emissions": {"A": {"Z": X}}}, "unknown state 'Z'"),
        ({"arc_emissions": {"D": {"A": X}}, "silent": ["D"]}, "silent state 'D' has a row"),
        (
            {"arc_emissions": {"D": {"A": X}}, "emissions": {"D": X}},
            "both emissions and arc_emissions, for D",
        ),
        ({"contexts": [{"after": ["A", "Z"], "next": {"A": 1}}]}, "unknown state 'Z'"),
        ({"contexts": [{"after": ["A"], "next": {"A": 1}}]}, "two rows"),
        ({"contexts": [{"after": ["A", "<s>"], "next": {"A": 1}}]}, "only first"),
        ({"contexts": [{"after": ["A"] * 11, "next": {"A": 1}}]}, "up to 10"),
        ({"contexts": [{"after": ["A", "A"]}]}, "cannot read contexts"),
        ({"contexts": [], "states": ["Z"]}, "follows the state 'Z'"),
        ({"contexts": [], "silent": ["D"], "emissions": {"A": X}}, "do not go with"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_model_that_cannot_be_right_names_its_fault(members, said):
    error = run("inspect", write("m.json", {"transitions": MOVES} | members), status=1).err
    assert error.startswith("m.json: ") and said in error


def test_a_fixed_order_gives_relative_frequencies():
    run("train", "--kind", "chain", "--order", 2, "-o", "m.json", input="a b a\na b b a\nb a\n")
    scored = run("score", "--likelihood", "-m", "m.json", "--json", input="a b a").json
    assert scored["log_likelihood"] == approx(math.log(2 / 3 * 1 * 1 / 2 * 1))
    assert {("a", "b"), ("<s>", "a")} < set(
        map(tuple, run("inspect", "m.json", "--json").json["contexts"])
    )


@pytest.mark.parametrize(
    "options", [[], ["--add", 0.5], ["--no-end"], ["--add", 1, "--add-unk", "--no-end"]]
)
@pytest.mark.parametrize("order", [2, 10, "auto"])
def test_a_trained_hmm_is_what_its_file_says(order, options):
    text = "x/A y/B x/A\nx/A y/B z/B x/A\nz/B x/A\n" * 30
    run("train", "--kind", "hmm", "--order", order, *options, "-o", "m.json", input=text)
    told = run("decode", "-m", "m.json", "--json", input="x y z x").json
    paths = all_paths(read_json("m.json"), told["words"])
    assert told["log_likelihood"] == approx(math.log(sum(path.chance for path in paths)))


def test_python_trains_any_order():
    gold = hmmtag.read(TRAIN)
    scores = [
        hmmtag.score(hmmtag.train(gold, kind="hmm", order=x), gold)["accuracy"]
        for x in (1, 3, "auto")
    ]
    assert min(scores) > 0.95


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--kind", "chain", "--order", 11], "limit of 10"),
        (["--kind", "hmm", "--order", 10**9], "limit of 10"),
        (["--order", "auto"], "does not apply"),
        (["--order", 3], "does not apply"),
        (["--order", "two"], "number, or auto"),
    ],
)
def test_an_order_past_the_limit_is_refused_before_anything_is_read(options, said):
    assert said in run("train", "no-such-file.txt", *options, "-o", "m", status=2).err


def test_too_many_moves_are_refused():
    text = " ".join(f"w{i}" for i in range(5000))
    error = run(
        "train",
        "tokens:-",
        "--kind",
        "chain",
        "--order",
        2,
        "--add",
        1,
        "-o",
        "m",
        input=text,
        status=1,
    ).err
    assert "limit is 20,000,000" in error


def test_the_profile_aligns_its_family():
    records = run("decode", "-m", DATA / "profile.json", DATA / "family.fa", "--json").records
    paths = {x["name"]: " ".join(x["path"]) for x in records}
    assert paths["consensus"] == "M1 M2 M3 M4 M5" and paths["deletion"] == "M1 D2 D3 M4 M5"
    assert paths["insertion"] == "M1 M2 M3 I3 I3 M4 M5"
