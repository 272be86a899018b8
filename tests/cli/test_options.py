"""Every option acts, on each file that it is meant for, or is refused or warned of."""

import gzip
import os

import pytest

from tests.support import RAW, TEST, TRAIN, read_json, run, write

PAIRS = [
    [("We", "PRON"), ("like", "VERB"), ("cafés", "NOUN")],
    [("Owls", "NOUN"), ("hoot", "VERB")],
]


def columns(row):
    return "".join("".join(row.format(w=w, t=t) + "\n" for w, t in x) + "\n" for x in PAIRS)


USUAL, SWAPPED = columns("{w}\t{t}"), columns("{t}\t{w}")
SLASH = "".join(" ".join(map("/".join, sentence)) + "\n" for sentence in PAIRS)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_encoding_reaches_the_other_files_unless_they_are_utf8(encoding):
    gold, other = write("gold.tsv", USUAL.encode("latin-1")), USUAL.encode(encoding)
    given, path = (gold, "--encoding", "latin-1", "--json"), write("b.gz", gzip.compress(other))
    assert run("score", *given, "--predicted", path).json["accuracy"] == 1
    assert run("score", *given, "--predicted", "-", input=other).json["accuracy"] == 1
    assert run("train", *given, "--dev", path, "-o", "m").json["unknown_accuracy"] is None

    run("em", *given, "--labelled", path, "--dev", path, "-o", "m")
    assert read_json("m")["words"] == sorted(word for x in PAIRS for word, _ in x)
    lexicon = write("lexicon", "cafés\tX\n".encode(encoding))
    assert "cafés\tX".encode("latin-1") in run("tag", *given[:3], "--lexicon", lexicon).data


@pytest.mark.parametrize("other", [SWAPPED, SLASH])
def test_columns_reach_the_files_that_have_them(other):
    given = write("gold.tsv", SWAPPED), "--word", 2, "--tag", 1, "--json"
    assert run("train", *given, "--dev", write("dev", other), "-o", "m").json["accuracy"] == 1


@pytest.mark.parametrize("predicted", [SWAPPED, USUAL, SLASH])
def test_a_predicted_file_may_have_the_golds_columns_or_its_own(predicted):
    given = write("gold.tsv", SWAPPED), "--word", 2, "--tag", 1, "--number"
    assert run("score", *given, "--predicted", "-", input=predicted).out == "100.00\n"


def test_ems_columns_do_not_break_its_raw_text():
    tagged = write("gold.tsv", SWAPPED)
    given = "--labelled", tagged, "--dev", tagged, "--word", 2, "--tag", 1, "-o", "m", "--json"
    text = RAW.read_bytes() * 2000  # More than one block, through a pipe.
    assert run("em", *given, input=text).records[0]["dev_accuracy"] == 1
    plain = "--labelled", write("usual.tsv", USUAL), "--dev", "usual.tsv", "-o", "n"
    run("em", *plain, input=text)
    assert read_json("m")["expected"] == read_json("n")["expected"]


@pytest.mark.parametrize(
    "command",
    [
        "em raw --states 2 -o m --word 2",
        "em raw --labelled slash -o m --word 2",
        "train - -o m --dev -",
        "score - --predicted -",
        "convert slash --sentence 1",
        "tag raw --output=",
        "tag raw --output-dir=",
        "tag raw --model=",
        "train slash -o m --dictionary=",
    ],
)
def test_an_option_that_would_do_nothing_is_refused(command):
    write("raw", "We swim.\n"), write("slash", SLASH)
    assert run(*command.split(), input=SLASH, status=2).data == b""
    assert not os.path.lexists("m")


def test_a_seed_that_nothing_draws_on_gets_a_warning():
    assert "--seed" in run("score", TEST, "--number", "--seed", 1).err
    assert "--seed" in run("em", RAW, "--labelled", TRAIN, "--seed", 1, "-o", "m").err
    assert "--seed" not in run("em", RAW, "--states", 2, "--seed", 1, "-o", "m").err


def test_a_file_name_need_not_be_utf8():
    name = write(os.fsdecode(b"caf\xe9.tsv"), "We\tNOUN\nswim\tVERB\n")
    (error,) = run("score", name, "--errors", 1, "--json", "-q").json["errors"]
    assert error["file"] == "caf\\xe9.tsv"
