"""What a person sees, on a terminal of 80 columns."""

import os
import re
import subprocess

import pytest

from tests.support import DATA, PROGRAM, RAW, TEST, TRAIN, run, write

pty = pytest.importorskip("pty")


def shown(*arguments, **environment):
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
    assert process.returncode == 0, data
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
