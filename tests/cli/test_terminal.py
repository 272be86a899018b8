"""What a person sees, on a terminal of 80 columns."""

import os
import re
import subprocess

import pytest

from tests.support import DATA, EVERY_COMMAND, PROGRAM, RAW, TEST, TRAIN, run, write

pty = pytest.importorskip("pty")


def shown(*arguments, status=0, **environment):
    ours, theirs = pty.openpty()
    environment = (
        os.environ | {"COLUMNS": "80", "TERM": "xterm-256color", "NO_COLOR": ""} | environment
    )
    ends = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], env=environment, **ends) as process:
        os.close(theirs)
        data = b""
        try:
            while more := os.read(ours, 1 << 16):
                data += more
        except OSError:  # How Linux says that the other end has closed.
            pass
    os.close(ours)
    assert process.returncode == status, data
    return data.decode().replace("\r\n", "\n")


def plain(text):
    return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", text)


def test_tags_stand_under_their_words_in_colour_unless_it_is_refused():
    path = write("a.txt", "We saw a 東京 map.\n")
    coloured = shown("tag", path)
    assert "\x1b[31mVERB" in coloured
    assert plain(coloured) == shown("tag", path, NO_COLOR="1")
    words, tags, *_ = plain(coloured).split("\n")
    assert (words[:14], tags[:14]) == ("We   saw  a   ", "PRON VERB DET ")
    assert words.index("map") + 2 == tags.rindex("NOUN")  # Two of the letters are double-width.


@pytest.mark.parametrize(
    "command", [["tag"], ["decode", "--posterior", "--nbest", 2], ["score", "--errors", 9]]
)
def test_markup_and_escape_bytes_stay_text(command):
    path = write("a.txt", "[bold]/X [/x]/X :smile:/X \x1b[2J/[red]\n")
    text = shown(*command, path, *["--from", "tokens"] * (command == ["tag"]))
    assert "\x1b[2J" not in text
    assert all(part in plain(text) for part in ("[bold]", "[/x]", ":smile:", "\\x1b[2J"))


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (["tag", RAW, "--confidence"], "1.00"),
        (["score", TRAIN, "--errors", 3, "--against", "english"], "what they were tagged as"),
        (["score", "many", "-m", "many.json"], "rarer tags"),
        (["score", "--likelihood", RAW], "perplexity"),
        (["decode", TEST, "--posterior", "--nbest", 3], "█"),
        (
            [
                "decode",
                "-m",
                DATA / "casino.json",
                "--from",
                "chars",
                DATA / "rolls.txt",
                "--trellis",
            ],
            "Viterbi path",
        ),
        (["inspect"], "Typical words"),
        (["treebanks"], "French-Sequoia"),
        (["inspect", "--word", "flies"], "P(tag | word)"),
        (["em", RAW, "--labelled", TRAIN, "--dev", TEST, "-o", "m.json"], "dev accuracy"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_views_fit_the_screen(arguments, wanted):
    write("many", "".join(f"w{i % 400}/TAG+LONG-NAME-{i} a/A\n" for i in range(472)))
    if "many" in arguments:
        run("train", "many", "-o", "many.json")
    text = plain(shown(*arguments))
    assert wanted in text
    assert max(map(len, re.split("[\r\n]", text))) <= 80


@pytest.mark.parametrize(
    "command",
    [
        ["tag", "a.tsv"],
        ["tag", "a.tsv", "--to", "slash"],
        ["tag", "a.tsv", "-o", "/dev/stdout"],
        ["convert", "a.tsv"],
        ["convert", "a.tsv", "--to", "jsonl"],
        ["decode", "a.tsv", "--json"],
        ["sample", "-m", "m.json", "--length", 9],
        ["inspect", "-m", "m.json", "--dot"],
    ],
    ids=str,
)
def test_no_format_lets_escape_bytes_reach_the_terminal(command):
    write("a.tsv", "\x1b]0;x\x07\x9b2J\tX\n")
    run("train", "a.tsv", "--kind", "chain", "--no-end", "-o", "m.json")
    text = shown(*command, "-q")
    assert "]0;x" in text and not set(text) & set("\x1b\x07\x9b")
    assert b"\x1b]0;x\x07" in run("tag", "a.tsv").data  # A pipe gets them as they were.


def test_a_pipe_gets_tabs_and_no_drawing():
    piped = run("score", TRAIN).out
    assert (
        "tag\tprecision\trecall\tF1\tsupport\n" in piped and piped.isascii() and "\x1b" not in piped
    )


def test_score_ends_on_its_headline():
    lines = plain(shown("score", TRAIN, "--errors", 3)).rstrip().split("\n")
    assert lines[-1].split()[0] == "accuracy"
    assert "% of the words are right" in run("score", TRAIN).out.split("\n")[-3]


def test_the_heat_map_has_whole_headings_and_the_signature_whole_parts():
    text = plain(shown("score", TRAIN, "--review", "--against", "english"))
    assert re.search(r"columns\)\n +NOUN +[A-Z ]*PUNCT", text)
    signature = run("score", TRAIN, "--review", "--against", "english", "--json").json["signature"]
    assert signature not in text and signature in text.replace("|\n", "|")


def test_a_hint_breaks_between_words():
    text = plain(shown("tag", "-m", DATA / "casino.json", "--lemmas", RAW, status=2))
    piped = run("tag", "-m", DATA / "casino.json", "--lemmas", RAW, status=2).err
    assert max(map(len, text.split("\n"))) <= 80 < max(map(len, piped.split("\n")))
    assert text.split() == piped.split()


def test_wrapped_rows_of_words_and_tags_stand_apart():
    rows = plain(shown("tag", write("a.txt", "We saw " + "a big dog and " * 9 + "a cat."))).split(
        "\n"
    )
    assert [bool(row) for row in rows[:5]] == [True, True, False, True, True]


def test_decode_keeps_a_tag_with_its_number():
    text = write("a.txt", "Internationalisation like antidisestablishmentarian flies")
    lines = plain(shown("decode", "--posterior", text)).split("\n")
    assert re.search(r"[A-Z]=0\.\d{3}", "\n".join(lines))
    assert not [line for line in lines if re.fullmatch(r" +0?\.?\d+,? *", line)]


def test_one_of_a_thing_is_singular():
    assert "1 state from 1 word in 1 sentence." in run("train", "-o", "m", input="a/X").err
    assert not re.search(r"\b1 (word|sentence)s", run("score", "-m", "m", input="a/X").out)


def test_restarts_show_their_progress():
    arguments = "em", "--from", "chars", DATA / "rolls.txt", "--states", 2, "--restarts", 3
    assert "Trying start 1 of 3" in shown(*arguments, "-o", "m.json")
    assert "Trying start 3 of 3" in run(*arguments, "-o", "m.json").err
    assert not run(*arguments, "-q", "-o", "m.json").err


def test_inspect_shows_add_only_where_it_acts():
    assert "add 1.0" not in run("inspect").out
    run("train", TRAIN, "--smoothing", "add-k", "-o", "m.json")
    assert "add 1.0" in run("inspect", "m.json").out


def test_a_download_shows_a_bar(hub):
    assert "kB" in shown("train", "ud:Toy-Sample", "-o", "m.json")


@pytest.mark.parametrize("name", EVERY_COMMAND)
def test_help_is_grouped_and_explains_its_terms(name):
    text = shown(name, "--help")
    assert "<=" not in text and ">=" not in text and "Running:" in text and "Options:" not in text
    assert max(map(len, text.split("\n"))) <= 80
    assert ("--field" in text) <= ("\n  joint model  " in text and "\n  field  " in text)
