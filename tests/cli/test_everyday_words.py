"""Words of everyday text, with the bundled model unless one is trained."""

import math

import pytest
from pytest import approx

import hmmtag
from tests.support import TRAIN, run, tagged, write


@pytest.mark.parametrize(
    ("text", "word", "tag"),
    [
        ("Water boils at 100 degrees.", "boils", "VERB"),
        ("A crow sits on the gate.", "sits", "VERB"),
        ("The dog barks.", "barks", "VERB"),
        ("The soup simmers on the stove.", "simmers", "VERB"),
        ("Enzymes digest starch.", "Enzymes", "NOUN"),
        ("Beavers gnaw logs.", "Beavers", "NOUN"),
        ("Magnets attract iron.", "Magnets", "NOUN"),
        ("Ants dig", "dig", "VERB"),
        ("I paid €5 for it.", "€", "SYM"),
        ("It cost ₹40 then.", "₹", "SYM"),
        ("She said « no » to it.", "«", "PUNCT"),
        ("We left ⸺ at last.", "⸺", "PUNCT"),
        ("We saw 「 it 」 there.", "「", "PUNCT"),
        ("flights to paris", "paris", "PROPN"),
        ("i think that we will meet john in london next week", "john", "PROPN"),
    ],
)
def test_a_word_gets_its_tag(text, word, tag):
    ((words, tags),) = tagged(text, "--from", "lines")
    assert tags[words.index(word)] == tag


@pytest.mark.parametrize("trained", [False, True])
@pytest.mark.parametrize("text", ["बारिश हुई हम घर गए", "Дождь шёл всю ночь", "zq xv", "雨 が 降る"])
def test_a_word_is_never_a_sign(text, trained):
    model = hmmtag.train(hmmtag.read(TRAIN)) if trained else hmmtag.load()
    assert not {"PUNCT", "SYM"} & {tag for x in model.decode(text.split()).posteriors for tag in x}


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("with\u00adout", "without"),
        ("\ufb01ve", "five"),
        ("o\ufb03ce", "office"),
        ("ｆｉｖｅ", "five"),
        ("𝐟𝐢𝐯𝐞", "five"),
        ("１２", "12"),
        ("wi\u200bth", "with"),
        ("wi\u200dth", "with"),
        ("\u200ewith\u2060", "with"),
        ("e\u2011mail", "e-mail"),
        ("with&shy;out", "without"),
    ],
)
def test_a_typesetters_devices_change_nothing(typed, plain):
    ours, theirs = (hmmtag.load().decode(["We", "went", x, "dogs"]) for x in (typed, plain))
    assert (ours.words[2], ours.log_joint) == (typed, approx(theirs.log_joint))
    model = hmmtag.train([[(typed, "A")], [("b", "B")]])
    assert hmmtag.score(model, [[(plain, "A")]])["known_accuracy"] == 1


@pytest.mark.parametrize("word", ["می\u200cروم", "น้ำ", "և", "1º", "\u00ad"])
def test_what_is_part_of_a_spelling_stays(word):
    assert hmmtag.train([[(word, "A")]])._inner.hmm.words.tolist() == [word]


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("बारिश हुई और हम घर गए।", 1),
        ("Le chat dort sur la table et les enfants jouent dans le jardin.", 1),
        ("Der Hund schläft unter dem großen Tisch.\n" * 20_000, 1),
        ("A sly weasel crept across the damp moor.", 0),
        ("Zorblat Quibbins met Xanthe Okonkwo.", 0),
        ("12 345 6789 1011 zorb", 0),
    ],
    ids=range(6),
)
def test_another_language_gets_one_hint(text, hints):
    files = write("a.txt", text), write("b.txt", text)
    assert run("tag", *files).err.count("most words are unknown") == hints
    assert not run("tag", "-q", *files).err


def test_an_unknown_word_does_not_derail_the_rest():
    told = run("decode", "--json", input="The florbit sat on the mat .").json
    assert told["tags"] == ["DET", "NOUN", "VERB", "ADP", "DET", "NOUN", "PUNCT"]
    assert math.isfinite(told["log_joint"])
