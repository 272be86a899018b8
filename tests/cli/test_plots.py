"""What the plots show, read from their SVG."""

import re
from pathlib import Path

import pytest

from hmmtag.views.figures import plot_colour
from tests.support import DATA, RAW, TEST, TRAIN, run, spawn, write

COMMANDS = [
    ("decode", "--posterior", TEST),
    ("score", TEST),
    ("em", RAW, "--labelled", TRAIN, "-o", "m.json"),
]


def drawn(text, *options):
    run("decode", "--plot", "p.svg", *options, input=text)
    return Path("p.svg").read_text()


def legend(svg):
    pairs = re.findall(r"(?s)fill: (#\w+).*?<!-- (\S+) -->", svg.partition("legend_1")[2])
    return {tag: colour for colour, tag in pairs}


@pytest.mark.parametrize("field", ["upos", "xpos"])
def test_a_tag_keeps_its_colour(field):
    one, two = (legend(drawn(x, "--field", field)) for x in ("We saw dogs.", "Big dogs ran off!"))
    shared = one.keys() & two.keys()
    assert len(shared) >= 3 and all(one[tag] == two[tag] for tag in shared)
    assert len(set(two.values())) == len(two)


def test_a_ud_tag_has_one_colour_under_every_model():
    assert plot_colour("VERB", ["NOUN", "VERB"]) == plot_colour("VERB", ["ADJ", "ADV", "VERB"])


def test_bars_are_labelled():
    bars = drawn("U U", "-m", DATA / "umbrella.json").partition("legend_1")[0]
    assert bars.count("<!-- R -->") == 2 and re.search(r"<!-- 0\.\d\d -->", bars)


def test_letters_that_no_font_has_are_reported():
    ran = run("decode", "--plot", "p.png", input="We saw \U00016e40\U0010fff0 there.")
    assert "p.png has boxes for" in ran.err
    assert not run("decode", "-q", "--plot", "p.png", input="Мы видели café.").err


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_the_users_own_settings_change_nothing(command):
    assert spawn(*command, "--plot", "usual.svg").status == 0
    settings = "text.usetex: True\naxes.formatter.use_mathtext: True\nfont.size: 40\n"
    write("matplotlibrc", settings)
    ran = spawn(*command, "--plot", "p.svg")
    assert ran.status == 0, ran.err
    assert Path("p.svg").read_bytes() == Path("usual.svg").read_bytes()
