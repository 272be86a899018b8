import pytest

import hmmtag
from tests.support import run


def split(text, *options):
    return run("convert", "--to", "tokens", "--from", "text", *options, input=text).out.rstrip("\n")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("I can't, won't and cannot.", "I ca n't , wo n't and can not ."),
        ("It's late, they're gone", "It 's late , they 're gone"),
        ("The dogs' owner's here", "The dogs ' owner 's here"),
        (
            "Mr. J. Smith of the U.S. paid $1,200.50 (5%).",
            "Mr. J. Smith of the U.S. paid $ 1,200.50 ( 5 % ) .",
        ),
        ("Mail a.b@example.org, or @ann #now", "Mail a.b@example.org , or @ann #now"),
        ("(http://a.org/x_(y)) www.a.org.", "( http://a.org/x_(y) ) www.a.org ."),
        ("A well-known non-profit e-mail", "A well - known non-profit e-mail"),
        ("At 10:30 on 2026-01-02, the 4th", "At 10:30 on 2026-01-02 , the 4th"),
        ("Nice:) ok :-(", "Nice :) ok :-("),
        ("hi👩‍👩‍👧👍🏽🇵🇱🇫🇷", "hi 👩‍👩‍👧 👍🏽 🇵🇱 🇫🇷"),
        ("cre\u0300me, हिन्दी।", "cre\u0300me , हिन्दी ।"),
        (
            "“Stop!” he said. “Why?” She left… Then rain.",
            "“ Stop ! ” he said .\n“ Why ? ”\nShe left …\nThen rain .",
        ),
        ("1. Open it. 2 is next", "1 . Open it .\n2 is next"),
        ("one\u00a0two\u3000three", "one two three"),
    ],
)
def test_english(text, wanted):
    assert split(text) == wanted


def test_the_lexicon_decides_on_clitics_and_hyphens():
    french = [[("l'", "D"), ("eau", "N"), ("dit", "V"), ("-il", "P"), ("arc-en-ciel", "N")]] * 2
    hmmtag.train(french).save("french.json")
    text = "L’or, dit-il: porte-clés didn't"
    assert split(text, "-m", "french.json") == "L’ or , dit -il : porte-clés didn't"


def test_unwrap_joins_lines_and_is_suggested_once():
    line = "The ferry left the harbour early in the"
    text = f"{line}\nmorning. {line}\nevening. {line}\nnight\n\nNext one\n"
    assert split(text, "--unwrap").split("\n")[2:] == [f"{line} night", "Next one"]
    assert run("tag", input=text).err.count("--unwrap") == 1
    assert run("tag", "--unwrap", input=text).err == ""


@pytest.mark.parametrize(("text", "named"), [("We swim .\n", "tokens"), ("a\nb\nc\n", "vertical")])
def test_text_that_looks_split_gets_a_hint(text, named):
    assert f"--from {named}" in run("tag", input=text).err
    assert run("tag", "-q", input=text).err == ""


@pytest.mark.parametrize("unit", ["a", "a-", "a.", "é", "1,", "a'", "("])
def test_a_very_long_piece_loses_nothing(unit):
    text = unit * (1_000_000 if unit in "aé" else 50_000)
    assert (
        run("tag", "--to", "tokens", "--from", "lines", input=text).out.replace(" ", "")
        == text + "\n"
    )
