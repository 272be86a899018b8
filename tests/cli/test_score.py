import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import hmmtag
from hmmtag.evaluation.report import bootstrap_interval, paired_p_value
from tests.support import DATA, TEST, TRAIN, run, udeval, write


@pytest.fixture
def weak():
    """A model that makes plenty of mistakes."""
    run("train", TEST, "--tag", "upos,xpos", "-o", "weak.json")
    return "-m", "weak.json"


@pytest.mark.parametrize("field", ["upos", "xpos"])
def test_figures_equal_udevals_and_scikit_learns(weak, field):
    from sklearn.metrics import precision_recall_fscore_support, v_measure_score

    run("tag", *weak, TRAIN, "-o", "out.conllu")
    report = run("score", *weak, TRAIN, "--tag", field, "--json").json
    assert 0.5 < report["accuracy"] == approx(udeval(TRAIN, "out.conllu")[field.upper()].f1)
    gold, predicted = (
        [t for s in hmmtag.read(x, tag=field) for _, t in s] for x in (TRAIN, "out.conllu")
    )
    assert set(report["tags"]) == {*gold, *predicted}
    wanted = precision_recall_fscore_support(
        gold, predicted, labels=list(report["tags"]), zero_division=0
    )
    assert (
        approx(np.array(wanted)) == np.array([list(x.values()) for x in report["tags"].values()]).T
    )
    assert report["v_measure"] == approx(v_measure_score(gold, predicted))
    assert sum(x["count"] for x in report["confusions"]) == sum(map(str.__ne__, gold, predicted))
    from_file = run("score", TRAIN, "--predicted", "out.conllu", "--tag", field, "--json").json
    assert from_file["tags"] == report["tags"] and from_file["interval"] == report["interval"]
    assert from_file["known_accuracy"] is from_file["baseline_accuracy"] is None


def test_a_small_report_by_hand():
    run("train", "-o", "m.json", input="a/D b/N\na/D b/N\nb/N c/V\n")
    report = run("score", "-m", "m.json", "--json", input="a/D b/N\na/D b/V\na/D zz/N\n").json
    assert (report["words"], report["accuracy"], report["sentence_accuracy"]) == (6, 5 / 6, 2 / 3)
    assert (report["known_accuracy"], report["unknown_accuracy"]) == (4 / 5, 1)
    assert report["baseline_accuracy"] == report["many_to_one"] == 5 / 6
    assert report["confusions"] == [{"gold": "V", "predicted": "N", "count": 1, "examples": ["b"]}]
    assert run("score", "-m", "m.json", "--number", input="a/D b/V\n").out == "50.00\n"


def test_the_interval_and_the_paired_test_match_theory():
    right = np.arange(10_000) % 10 > 0
    margin = 1.96 * np.sqrt(0.9 * 0.1 / 10_000)
    interval = bootstrap_interval(right.astype(int), np.ones(10_000, int), 0)
    assert interval == approx((0.9 - margin, 0.9 + margin), abs=5e-4)
    # Nine of ten sentences one way: the sign test gives 22 / 1024.
    assert paired_p_value(np.array([1] * 9 + [-1, 0]), 0) == approx(22 / 1024, abs=0.005)


def test_against_compares_two_models(weak):
    report = run("score", TRAIN, "--against", "weak.json", "--json").json
    assert report["against"]["accuracy"] == run("score", TRAIN, *weak, "--json").json["accuracy"]
    assert report["against"]["difference"] > 0 and report["against"]["p_value"] < 0.001
    assert run("score", TRAIN, "--against", "english", "--json").json["against"]["p_value"] == 1


def test_errors_are_the_surest_first_and_name_their_lines(weak):
    errors = run("score", *weak, TRAIN, "--errors", 5, "--json").json["errors"]
    sureness = [error["confidence"] for error in errors]
    assert len(errors) == 5 and sureness == sorted(sureness, reverse=True)
    for error in errors:
        row = TRAIN.read_text().split("\n")[error["line"] - 1].split("\t")
        assert (row[1], row[3]) == (error["word"], error["gold"])


def test_the_signature_pins_the_model_and_the_settings(weak):
    choices = [
        [],
        weak,
        ["--posterior"],
        ["--field", "xpos"],
        ["--seed", 1],
        ["--map", write("m", "A B")],
    ]
    signatures = [
        run("score", TEST, *choice, "--json").json["signature"] for choice in [*choices, []]
    ]
    assert len(set(signatures)) == len(choices) and hmmtag.__version__ in signatures[0]


@pytest.mark.parametrize(
    ("predicted", "said"),
    [
        ("a\tD\nb\tN\n\nx\tV\n", r"gold:2: the gold word is 'c', but theirs:4 has 'x'"),
        ("a\tD\nb\tN\n", r"gold:2: theirs ends before the word 'c'"),
        ("a\tD\nb\tN\nc\tV\nd\tV\n", r"theirs:4: the gold words end before 'd'"),
    ],
)
def test_files_that_do_not_line_up(predicted, said):
    files = write("gold", "a/D b/N\nc/V\n"), "--predicted", write("theirs", predicted)
    assert re.match(said, run("score", "-q", *files, status=1).err)


def test_different_tag_sets_get_a_hint_and_maps_mend_it():
    penn = write("penn", "We/PRP swim/VBP\n")
    assert "--tag xpos" in run("score", penn, "--field", "upos").err
    assert run("score", penn, "--tag", "xpos", "--number").out == "100.00\n"
    assert (
        run("score", penn, "--map", write("m", "PRP PRON\nVBP VERB"), "--number").out == "100.00\n"
    )
    ran = run("score", penn, "--map-predicted", write("m", "PRON PRP\nVERB VBP"), "--number")
    assert ran.out == "100.00\n" and "different tag sets" not in ran.err


def test_a_gold_path_is_always_within_the_likelihood():
    (odd,) = run("score", "--likelihood", "--json", input="the/VERB ,/NOUN").json["sequences"]
    assert odd["log_joint"] < odd["log_likelihood"] < 0
    assert (
        run("score", "--likelihood", "--json", input="the/Q a/Q").json["sequences"][0]["log_joint"]
        is None
    )


def test_perplexity_is_per_word():
    die = write("die.json", {"order": 0, "start": dict.fromkeys("123456", "1/6")})
    assert run("score", "--likelihood", "-m", die, "--json", input="1 2 3\n\n4").json[
        "perplexity"
    ] == approx(6)


def test_train_reports_on_dev_and_folds():
    dev = run("train", TRAIN, "-o", "m.json", "--dev", TEST, "--json").json
    assert dev == run("score", "-m", "m.json", TEST, "--json").json
    folds = run("train", TRAIN, "--folds", 3, "--json").json
    sentences = list(hmmtag.read(TRAIN))
    assert (
        folds["folds"][0] == hmmtag.score(hmmtag.train(sentences[20:]), sentences[:20])["accuracy"]
    )
    assert folds["words"] == sum(map(len, sentences))


@pytest.mark.parametrize(
    "arguments",
    [
        ["train", TRAIN],
        ["train", TRAIN, "-o", "m", "--add", 1],
        ["train", TRAIN, "-o", "m", "--smoothing", "add-k", "--add", 0],
        ["train", TRAIN, "-o", "m", "--kind", "hmm", "--order", 11],
        ["train", TRAIN, "-o", "m", "--kind", "hmm", "--add-unk"],
        ["train", TRAIN, "-o", "m", "--no-end"],
        ["train", TRAIN, "--folds", 61],
        ["score", TEST, "--number", "--json"],
        ["score", TEST, "--predicted", TEST, "-m", "english"],
        ["score", TEST, "--likelihood", "--errors", 3],
        ["score", TEST, "--plot", "a.pdf"],
        ["decode", TEST, "--nbest", 10_001],
        ["decode", TEST, "--group", "NOUN"],
        ["decode", TEST, "--group", "a=NOPE"],
        ["inspect", "--damping", 0.5],
        ["sample", "-m", DATA / "casino.json"],
    ],
    ids=lambda arguments: " ".join(x for x in arguments if isinstance(x, str)),
)
def test_bad_usage(arguments):
    assert run(*arguments, status=2).data == b"" and not Path("m").exists()
