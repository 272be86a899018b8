"""Classic exercises through the command line. The values come from exact fractions."""

from fractions import Fraction
from math import exp

import pytest
from pytest import approx

from tests.support import DATA, read_json, run, write

NOUN_VERB, WORDS = DATA / "noun-verb.json", "w1 w2 w3 w4"


def close(*values):
    numbers = [float(Fraction(x)) for value in values for x in str(value).split()]
    return approx(numbers, rel=1e-8, abs=1e-15)


def decode(model, text, *options):
    model = DATA / f"{model}.json" if isinstance(model, str) else model
    asked = "--json", "--posterior", "--trellis"
    return run("decode", "-m", model, *asked, *options, input=text).json


def column(told, table, state):
    rows = told["posteriors"] if table == "posteriors" else told["trellis"][table]
    return [row[state] for row in rows]


def scores(model, text, *options):
    return run("score", "--likelihood", "--json", "-m", model, *options, input=text).json[
        "sequences"
    ]


def row(path, state, targets, symbols):
    model = read_json(path)
    moves, emissions = model["transitions"][state], model["emissions"][state]
    cells = [moves.get(x, 0) for x in targets.split()] + [
        emissions.get(x, 0) for x in symbols.split()
    ]
    return [model["start"].get(state, 0), *cells]


def one_step(model, text, *options):
    ran = run("em", "-m", model, "--rounds", 1, "-o", "new.json", "--json", *options, input=text)
    return exp(ran.records[-1]["log_likelihood"])


@pytest.mark.parametrize("rescaled", [False, True])
def test_noun_verb(rescaled):
    model, scale = NOUN_VERB, 1
    if rescaled:
        model, scale = (
            write("m.json", read_json(model) | {"start": {"N": "7/9", "V": "2/9"}}),
            10 / 9,
        )
    paths = "\n".join(
        " ".join(f"w{i}/{t}" for i, t in enumerate(x, 1)) for x in ("NVVN", "NVNN", "NVNV")
    )
    joints = [exp(x["log_joint"]) / scale for x in scores(model, paths)]
    assert joints == close(1.2348e-05, 2.646e-06, 2.8224e-05)
    told = decode(model, WORDS)
    assert (told["tags"], told["posterior_tags"]) == (list("NVNV"), list("NVVV"))
    assert [exp(told["log_likelihood"]) / scale] == close(6.539184375e-05)
    for table, state, factor, values in [
        ("forward", "N", scale, "0.49 0.0195 0.00745425 0.000358486875"),
        ("forward", "V", scale, "0.04 0.2436 0.010086 0.00094935"),
        ("backward", "N", 1, "0.000126384375 0.0002928125 0.004375 0.05"),
        ("backward", "V", 1, "8.65875e-05 0.000245 0.00325 0.05"),
        ("viterbi", "N", scale, "0.49 0.0147 0.007056 0.00024696"),
        ("viterbi", "V", scale, "0.04 0.2352 0.008232 0.00056448"),
        ("posteriors", "N", 1, "0.9470346789 0.087317369 0.4987218876 0.2741067192"),
        ("posteriors", "V", 1, "0.05296532108 0.912682631 0.5012781124 0.7258932808"),
    ]:
        assert [x / factor for x in column(told, table, state)] == close(values)
    assert column(told, "backpointers", "V") == [None, "N", "V", "N"]
    moves = told["trellis"]["transitions"][1]
    assert [moves[a][b] for a in "NV" for b in "NV"] == close(
        "0.009784763868 0.07753260513 0.4889371238 0.4237455073"
    )


def assert_noun_verb(path, nouns, verbs):
    assert row(path, "N", "N V </s>", WORDS) == close(nouns)
    assert row(path, "V", "N V </s>", WORDS) == close(verbs)


def test_noun_verb_baum_welch():
    assert [one_step(NOUN_VERB, WORDS)] == close(0.001872868698)
    assert_noun_verb(
        "new.json",
        "0.9470346789 0.06549218901 0.782831376 0.151676435 "
        "0.5240398498 0.04831690112 0.275966814 0.151676435",
        "0.05296532108 0.3382812909 0.3306867514 0.3310319577 "
        "0.02415398295 0.4162142371 0.2285998222 0.3310319577",
    )


def test_noun_verb_from_labelled_data():
    labelled = DATA / "noun-verb.txt"
    run("train", labelled, "--kind", "hmm", "--add", 1, "-o", "one.json")
    assert_noun_verb(
        "one.json", "3/4 1/4 3/8 3/8 1/3 1/9 2/9 1/3", "1/4 1/2 1/3 1/6 1/7 3/7 2/7 1/7"
    )
    run("train", labelled, "--kind", "hmm", "-o", "mle.json")
    assert_noun_verb("mle.json", "1 1/5 2/5 2/5 2/5 0 1/5 2/5", "0 2/3 1/3 0 0 2/3 1/3 0")
    one_step("mle.json", WORDS, "--labelled", labelled)
    assert_noun_verb(
        "new.json",
        "1 43/247 102/247 102/247 102/247 0 43/247 102/247",
        "0 102/161 59/161 0 0 102/161 59/161 0",
    )
    one_step(NOUN_VERB, WORDS, "--labelled", labelled)
    assert_noun_verb(
        "new.json",
        "0.982344893 0.1642906621 0.5016346549 0.334074683 "
        "0.4329302876 0.01282724426 0.2201677851 0.334074683",
        "0.01765510703 0.5279963689 0.332215737 0.1397878941 "
        "0.01019972342 0.5609058273 0.2891065551 0.1397878941",
    )


def test_umbrella():
    told = decode("umbrella", "U U X U U")
    assert told["tags"] == told["posterior_tags"] == list("RRCRR")
    assert [exp(told["log_likelihood"]), exp(told["log_joint"])] == close(0.0343037005, 0.011573604)
    assert column(told, "forward", "R") == close("0.45 0.3105 0.022965 0.04078755 0.0297529335")
    assert column(told, "forward", "C") == close("0.1 0.041 0.09748 0.0150251 0.004550767")
    assert column(told, "backward", "R") == close("0.06611763 0.090639 0.4593 0.69 1")
    assert column(told, "backward", "C") == close("0.04550767 0.150251 0.2437 0.41 1")
    assert column(told, "posteriors", "R") == close(
        "0.8673388896 0.8204190536 0.307483576 0.8204190536 0.8673388896"
    )
    assert [exp(decode("weather", "R R C R R")["log_likelihood"])] == close(0.02205)


@pytest.mark.parametrize(
    ("text", "path", "values"),
    [
        ("the old man", "Det Adj N", "0.00432 -5.444499877 0.009990252187"),
        ("the old man the boat", "Det N V Det N", "6.29856e-05 -9.672604429 0.000219090644"),
        ("a blue boat", "Det Adj N", "0.00108 -6.830794238 0.002810151563"),
    ],
)
def test_old_man(text, path, values):
    told = decode("old-man", text)
    assert told["tags"] == told["posterior_tags"] == path.split()
    assert [exp(told["log_joint"]), told["log_joint"], exp(told["log_likelihood"])] == close(values)


def test_casino():
    told = decode("casino", (DATA / "rolls.txt").read_text(), "--from", "chars")
    assert "".join(told["tags"]) == "F" * 20 + "L" * 31 + "F" * 9
    assert "".join(told["posterior_tags"]) == "F" * 20 + "L" * 8 + "F" * 9 + "L" * 14 + "F" * 9
    logs = [told[key] for key in ("log_likelihood", "log_joint", "posterior_log_joint")]
    assert logs == close(-103.2855635, -109.0536959, -109.1113239)
    loaded = [column(told, "posteriors", "L")[t - 1] for t in (1, 29, 30, 60)]
    assert loaded == close(0.00746641948, 0.4594704731, 0.2948450168, 0.07851424919)
    shares = run("inspect", "-m", DATA / "casino.json", "--stationary", "--json").json["stationary"]
    assert [shares["F"], shares["L"]] == close("2/3 1/3")


def test_soft_drink():
    told = decode("soft-drink", "lemon tea cola", "--nbest", 8)
    assert [exp(told["log_likelihood"])] == close(0.0315)
    assert told["tags"] == told["posterior_tags"] and len(told["nbest"]) == 4
    assert [" ".join(x["tags"]) for x in told["nbest"][:3]] == ["CP IP CP", "CP CP CP", "CP IP IP"]
    assert [exp(x["log_joint"]) for x in told["nbest"][:3]] == close(0.0189, 0.00882, 0.00315)
    for table, values in {
        "forward": "0.3 0.021 0.02772 0 0.063 0.00378",
        "backward": "0.105 0.45 1 0.145 0.35 1",
        "viterbi": "0.3 0.021 0.0189 0 0.063 0.00315",
        "posteriors": "1 0.3 0.88 0 0.7 0.12",
    }.items():
        assert column(told, table, "CP") + column(told, table, "IP") == close(values)


@pytest.mark.parametrize(
    ("options", "after", "cola", "tea"),
    [
        ([], 0.08692962573, "1 29/65 36/65 44/109 15/109 50/109", "0 6/7 1/7 6/41 35/41 0"),
        (["--hard"], 0.25, "1 0 1 1/2 0 1/2", "0 1 0 0 1 0"),
    ],
)
def test_soft_drink_training(options, after, cola, tea):
    assert [one_step(DATA / "soft-drink.json", "lemon tea cola", *options)] == close(after)
    assert row("new.json", "CP", "CP IP", "cola tea lemon") == close(cola)
    assert row("new.json", "IP", "CP IP", "cola tea lemon") == close(tea)


def test_cpg_islands():
    against = "--against", DATA / "cpg-minus.json"
    odds = scores(DATA / "cpg-plus.json", ">a\nCGCG\nacgt\n>b\nATTACATG\n", *against)
    assert [x["log2_odds"] for x in odds] == close(4.961133668, -3.559939003)
    told = decode("cpg", "ATTATACGCGCG", "--from", "chars", "--group", "+=A+,C+,G+,T+")
    assert "".join(tag[1] for tag in told["tags"]) == "-----+++++++"
    assert [told["log_likelihood"], told["log_joint"]] == close(-19.00342312, -20.724726)
    assert told["groups"]["+"] == close(
        "0.2584363174 0.1873823848 0.1702971963 0.1978940473 0.2785189528 0.5407220046",
        "0.7253491593 0.8655883514 0.8954972527 0.9104261811 0.9001128194 0.8316779149",
    )


def test_pagerank():
    ran = run("inspect", "-m", DATA / "pagerank.json", "--stationary", "--damping", 0.85, "--json")
    assert [ran.json["stationary"][x] for x in "ABCD"] == close(
        "0.2210108987 0.2836306533 0.3682222517 0.1271361964"
    )


def test_an_impossible_posterior_path():
    told = decode("impossible-path", "x y", "--nbest", 9)
    assert [exp(told["log_likelihood"])] == close(0.293)
    assert [(*x["tags"], round(exp(x["log_joint"]), 9)) for x in told["nbest"]] == [
        ("A", "A", 0.125),
        ("B", "C", 0.096),
        ("C", "C", 0.072),
    ]
    shares = [row[state] for row in told["posteriors"] for state in "ABC"]
    assert shares == close("0.4266211604 0.3276450512 0.2457337884 0.4266211604 0 0.5733788396")
    assert (told["tags"], told["posterior_tags"]) == (["A", "A"], ["A", "C"])
    assert told["posterior_log_joint"] is None
