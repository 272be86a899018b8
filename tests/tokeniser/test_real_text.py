"""What a treebank shows too seldom to teach: abbreviations, notes, units, URLs and the like."""

import random
import re
from functools import cache
from importlib import import_module

import pytest

import hmmtag
from hmmtag.models.parts import ModelParts
from hmmtag.serialising.members import Deferred
from hmmtag.tokeniser.words import Words
from tests.support import ROOT, read_json, run, write
from tests.tokeniser.treebanks import BLANK, FRENCH, trained

english = cache(hmmtag.load)


def split(text, model=None):
    """With a space between words, and ‖ between sentences."""
    sentences = (model or english()).annotate(text)
    return " ‖ ".join(" ".join(word.text for word in words) for words in sentences)


@pytest.mark.parametrize(
    "text",
    [
        "Smith v. Jones was decided in May.",
        "It follows Oak v. United Mills, 12 F.3d 45 (2d Cir. 1999).",
        "They lost on appeal (Cal. Ct. App. 2004).",
        "Bacillus sp. rose (cf. Suppl. Fig. S1).",
        "We grew Brassica oleracea var. italica there.",
        "She read Matt. 5:3 and 1 Cor. 13 aloud.",
        "See Vol. II and Art. IV for more.",
        "Add 2 tsp. of salt to 5 lbs. of flour.",
        "He fought in Salem, Mass. against a friend.",
        "Ann Oak (b. 1921, d. 2013) was born ca. 1920 in fact.",
        "The U.S. Army met Mr. Will Stone and J.M. Zorbel.",
        "Pick a city, e.g. The Hague.",
        "B. Your rights",
        "The kidney answers to the hormone vasopressin (AVP) [1].",
    ],
)
def test_an_abbreviation_ends_no_sentence(text):
    assert "‖" not in split(text)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Keep it at 20°C. The fish dislike heat.", "20 °C . ‖ The"),
        ("Bake at 350°F. Serve warm.", "350 °F . ‖ Serve"),
        ("We moved to Washington, D.C. The rent was high.", "‖ The"),
        ("We live in the U.S. However, we travel.", "‖ However"),
        ("It shut at 5 p.m. People went home.", "‖ People"),
        ("It lowers pressure.12 Later trials agreed.", "pressure . 12 ‖ Later"),
        ("It fell (a little).3,4 Nobody knows why.", ") . 3,4 ‖ Nobody"),
        ("The food was great. the service was bad.", "great . ‖ the"),
        ("It boils at 77 K. See the table.", "77 K . ‖ See"),
        ("He said so. '' Then we left.", "so . ‖ '' Then"),
        ("Ask Zorb. https://example.com has more.", "Zorb . "),
    ],
)
def test_a_sentence_ends(text, wanted):
    assert wanted in split(text)


@pytest.mark.parametrize(
    "marked",
    [
        *"she|s they|ve should|ve you|d where|s sha|n't would|n't|'ve I|'d|'ve".split(),
        *"do|n`t she|`s must|'ve how|'re Daisy|’ll ill id well shed were o'clock".split(),
        *"5|mg 5|kg 5|ml 200|MB 16|GB 2.5|µg 300|dpi 60|Hz 100|W 10|mL 350|°F".split(),
        *"4th 21st 1990s 3D 5HT 4G A4 p53 Slc26a4 .|@ann 03-Aug-2019 Node.js".split(),
        *"(|p|=|0.013|, n|=|48|) p|<|.05 2|; example.com/help bit.ly/abc123".split(),
    ],
)
def test_words(marked):
    found = split(f"They said {marked.replace('|', '')} again")
    assert found.replace(" ‖", "") == f"They said {marked.replace('|', ' ')} again"


@pytest.mark.parametrize(
    "text",
    [
        "They do book __very__ **early flights** today.",
        "However, Susan turns out to be rich.",
        "Bob Hope chose her for the tour.",
    ],
)
def test_no_sentence_ends_without_cause(text):
    assert "‖" not in split(text)


def test_a_letter_is_elided_as_the_treebanks_others_are():
    model = hmmtag.load(trained([*FRENCH, *(f"Il {x}'|aime|." for x in "dlmns" * 3)]))
    assert split("Il t'appelle O'Neill", model) == "Il t' appelle O'Neill"


def test_a_missing_space_in_the_treebank_is_no_multiword_token():
    model = hmmtag.load(trained([*FRENCH, "Il parle de|le chat|."]))
    assert split("Il parle dele chat", model) == "Il parle dele chat"


@pytest.mark.parametrize("quotes", ["''", "‘’", ("``", "''")])
def test_a_closing_quotation_mark_is_no_part_of_a_word(quotes):
    assert f"big dog {quotes[1]} to" in split("He said {}a big dog{} to me.".format(*quotes))


def test_a_clitic_is_tagged_alike_however_it_is_typed():
    def tags(text):
        return [word.tag for word in english().annotate(text)[0]]

    assert tags("I don`t know if theyve gone") == tags("I don't know if they've gone")
    assert "1-3\tI'd've" in run("tag", "--to", "conllu", input="I'd've gone.").out


def test_a_small_treebank_keeps_the_endings_of_numbers():
    assert split("le 2ème 3fach", hmmtag.load(trained(FRENCH))) == "le 2ème 3fach"


def test_a_term_is_not_found_inside_a_bare_url():
    terms = write("terms.tsv", "help\tX\n")
    tagged = run("tag", "--terms", terms, input="See example.com/help for help").out
    assert re.fullmatch(r"See/\w+ example.com/help/\w+ for/\w+ help/X\n", tagged)


def test_abbreviations_are_learnt_from_raw_text_and_saved(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    raw = [f"We paid {n} doll. for it, and left. It was late. Then we left." for n in range(5)]
    learnt = import_module("english_abbreviations").learn_abbreviations(raw)
    assert learnt == ["doll"]

    model = hmmtag.load(trained(FRENCH))._inner
    splitter = model.trained["splitter"].value._replace(words=Words.of(model.hmm, ["boulev"]))
    hmmtag.Model(ModelParts(model.hmm, {"splitter": Deferred.of(splitter)})).save("new.json")
    assert read_json("new.json")["version"] == 4
    assert split("le boulev. de", hmmtag.load("new.json")) == "le boulev. de"
    assert "boulev ." in split("le boulev. de", hmmtag.Model(model))


# Invariants, on seeded random text.

INVISIBLE = "\u200e\u200f\u00ad\u2060\u202a\u2066\u200d\ufe0f\u061c\u3164\x01\x7f\U000e0041"
WORDS = "We saw the big Oak and it was 12 of them for p. (so) , . ! 🎉 don't é".split()
FRAMES = "{}", "We got {} today.", "It was {}, I think", "THE END: ({})", "Is it {}?", "so {} lol"


def with_invisibles(rng):
    pieces = rng.choices([*WORDS, *INVISIBLE, *" " * 20, "\t"], k=rng.randint(1, 25))
    return "".join(pieces)


def test_no_token_is_invisible():
    rng = random.Random(1)
    for text in (with_invisibles(rng) for _ in range(400)):
        words = [word.text for sentence in english().annotate(text) for word in sentence]
        assert not any(map(BLANK.fullmatch, words)), ascii(text)


def test_no_character_is_lost():
    rng = random.Random(2)
    text = "".join(f"{with_invisibles(rng)}\n" for _ in range(300))
    written = run("tag", "--from", "text", "--to", "conllu", input=text).out

    def unescaped(spaces):
        named = {"s": " ", "t": "\t", "n": "\n"}
        return re.sub(r"\\(u....|.)", lambda x: named.get(x[1]) or chr(int(x[1][1:], 16)), spaces)

    rebuilt, last = "", 0
    for row in (line.split("\t") for line in written.split("\n")):
        if not row[0][:1].isdigit():
            last = 0
        elif "-" in row[0] or int(row[0]) > last:
            last = int(row[0].rpartition("-")[2])
            misc = dict(pair.split("=", 1) for pair in row[9].split("|") if "=" in pair)
            after = misc.get("SpacesAfter", "" if "SpaceAfter" in misc else " ")
            token = unescaped(misc["SpacesInToken"]) if "SpacesInToken" in misc else row[1]
            rebuilt += unescaped(misc.get("SpacesBefore", "")) + token + unescaped(after)
    assert rebuilt == text


def words_of(stretch, frame):
    start = frame.index("{")
    sentences = english().annotate(frame.format(stretch))
    return [x.text for words in sentences for x in words if start <= x.start < start + len(stretch)]


def test_a_url_is_one_token():
    rng = random.Random(3)
    for _ in range(200):
        host = rng.choice(["", "https://", "www.", "docs."]) + rng.choice(["oak", "my-site", "a1b"])
        path = "/".join(rng.choices(["help", "A1b2", "3", "x-y", "a_b.html", "q?id=7&p=2"], k=2))
        url = f"{host}.{rng.choice(['com', 'org', 'ly', 'co.uk', 'io', 'dev'])}/{path}"
        assert words_of(url, rng.choice(FRAMES)) == [url]


def test_a_stretch_is_cut_alike_in_every_sentence_and_leaves_no_stray_sign():
    rng = random.Random(4)
    parts = "4.5 5 03 2019 120 Aug mg n dose X 5kg B12".split()
    for _ in range(300):
        first, *others = rng.choices(parts, k=rng.randint(2, 3))
        stretch = first + "".join(rng.choice("-/=+–;~") + part for part in others)
        words, *elsewhere = (words_of(stretch, frame) for frame in FRAMES)
        assert all(x == words for x in elsewhere), stretch
        assert all(len(x) == 1 or (x[0].isalnum() and x[-1].isalnum()) for x in words), words
