"""Lemmas that change the start of a word or drop its marks, in a made-up language."""

import json
import pickle
import unicodedata

import pytest

import hmmtag
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.beginnings import bases_of
from tests.cli.lemma_language import LISTED, NOUNS, REGULAR, VERBS, dictionary, lemmas, train
from tests.support import RAW, read_json, run, write

NASAL = {"b": "m", "d": "n", "g": "ng", "k": "g"}
MUTATED = [
    *REGULAR,
    *(f"mo/D/mo {x[0]}h{x[1:]}s/NS/{x}" for x in NOUNS),
    *(f"ar/D/ar {NASAL[x[0]][0]}{x}/N/{x}" for x in NOUNS),
    *(f"{x.title()}/P/{x.title()} {NASAL[x[0]][0]}{x.title()}/P/{x.title()}" for x in NOUNS),
    *(f"{x[0].upper()}h{x[1:]}/P/{x.title()}" for x in NOUNS),
]


def bases():
    return read_json("m.json")["lemmas"].get("bases")


def marked(sentences, change):
    """With each word changed, and its lemma as it was."""
    rows = [[word.split("/", 1) for word in sentence.split()] for sentence in sentences]
    return [" ".join(f"{change(word)}/{rest}" for word, rest in row) for row in rows]


def test_a_beginning_changes_with_or_without_the_ending():
    train([*MUTATED, "kine/NS/kow"])
    assert lemmas("mo/D khezes/NS ar/D gkeze/N gezes/NS") == "mo keze ar keze geze"
    assert lemmas("mo/D khine/NS") == "mo kow"
    assert lemmas("Bhezo/P mBezo/P Mezo/P") == "Bezo Bezo Mezo"
    assert read_json("m.json")["version"] == 3 and lemmas("g/N h/N kh/NS")


def test_a_beginning_may_go_with_an_ending_of_its_own():
    participles = [f"ze{x[:-2]}t/V/{x}" for x in VERBS]
    train([*participles, *(f"w{x[1:-2]}t/V/w{x[1:-2]}t" for x in VERBS)])
    assert lemmas("zebuvatt/V buvatt/V") == "buvater buvatt"


def test_the_word_before_tells_a_mutation_from_a_plain_word():
    plain = [f"y/D/y {x}/N/{x}" for x in NOUNS]
    soft = [f"dy/D/dy g{x[1:]}e/N/k{x[1:]}e" for x in NOUNS if x[0] == "k"]
    train(plain + soft + [f"y/D/y g{x[1:]}ne/N/g{x[1:]}ne" for x in NOUNS if x[0] == "k"])
    assert lemmas("y/D gezze/N dy/D gezze/N") == "y gezze dy kezze"


def test_the_tag_before_tells_it_too_where_the_word_before_is_new():
    nouns = [x[1:] for x in NOUNS if x[0] == "k"]
    plain = [f"y{x}/D/y{x} {x}/N/{x}" for x in NOUNS]
    soft = [f"s{x}/S/s{x} g{x}e/N/k{x}e" for x in nouns]
    train(plain + soft + [f"s{x}n/D/s{x}n g{x}ne/N/g{x}ne" for x in nouns])
    assert lemmas("fu/D gezze/N fu/S gezze/N").split()[1::2] == ["gezze", "kezze"]


def test_of_two_beginnings_that_fit_the_one_nearer_the_lemma_is_taken():
    lexicon = hmmtag.train([[("a", "N")]])._inner.hmm.lexicon
    beginnings = [("bhf", "fu"), ("bhf", "f")]
    found, taken = bases_of(Strings.of(["bhfuil"]), Strings.of(["fuil"]), beginnings, lexicon)
    assert (found.tolist(), taken.tolist()) == (["fuil"], [1])


def test_a_language_of_endings_has_no_bases():
    train([*REGULAR, *(f"un{x}/N/un{x}" for x in NOUNS), "unbalap/V/balap", "é/N/e"])
    assert bases() is None


def test_beginnings_that_only_common_words_have_are_left_out():
    words = [f"{x}{stem}/D/b{stem}" for x in "wml" for stem in ("ope", "ene", "ane", "ile")]
    train(REGULAR + words * 5)
    assert bases() is None


def test_a_dictionary_keeps_its_say_and_serves_the_bases():
    rows = [*LISTED, ("khazas", "khaza", "N;PL"), ("keep", "koop", "N;PL")]
    train(MUTATED, "--dictionary", dictionary(rows=rows))
    assert lemmas("mo/D khazas/NS mo/D khozas/NS mo/D kheep/NS") == "mo khaza mo koza mo koop"


def test_they_outlast_pickling_and_em():
    train(MUTATED)
    pickle.loads(pickle.dumps(hmmtag.load("m.json"))).save("first.json")
    run("em", RAW, "-m", "first.json", "-o", "m.json")
    assert lemmas("mo/D khezes/NS") == "mo keze"


def test_points_are_dropped_throughout_and_rare_ones_with_them():
    points = {ord(x): x + chr(0x5B4 + i) for i, x in enumerate("bdgklm")}
    train(marked(MUTATED, lambda word: word.translate(points)))
    assert lemmas("z\u05b4e\u0591z\u05bbes/NS mo/D k\u05b7hezes/NS") == "zeze mo keze"
    assert lemmas(f"\u05b4/N {NOUNS[0]}s/NS zéz/N") == f"\u05b4 {NOUNS[0]} zéz"


def test_an_accent_of_stress_is_dropped_and_that_of_a_letter_is_not():
    stress = str.maketrans("aiou", "áíóú")
    spelt = [x.replace("k", "ć").replace("g", "ž") for x in REGULAR]
    train(marked(spelt, lambda word: word[:2].translate(stress) + word[2:]))
    assert lemmas("ćéžes/NS vы\u0301v/N") == "ćeže vыv"
    assert lemmas(unicodedata.normalize("NFD", "ćéžes/NS")) == "ćeže"


def test_a_mark_that_goes_only_with_an_ending_stays_elsewhere():
    train([*REGULAR, *(f"{x}ą/N/{x}a" for x in NOUNS), *(f"ą{x}/N/ą{x}" for x in NOUNS[:20])])
    assert lemmas("ząbą/N") == "ząba"


@pytest.mark.parametrize("count", [3, 4, 7])
def test_a_tiny_treebank_may_have_beginnings(count):
    train([f"ze{x}/N/{x} {x[:3]}\u0301e/N/{x[:3]}e" for x in NOUNS[::5][:count]])
    assert lemmas("zebubu/N").endswith("bubu")


def damaged(**members):
    train(MUTATED)
    model = read_json("m.json")
    model["lemmas"]["bases"].update(members)
    write("m.json", json.dumps(model))


@pytest.mark.parametrize(
    "members",
    [
        {"marks": "a"},
        {"beginnings": [["k", "a\tb"]]},
        {"beginnings": [[1, "a"]]},
        {"classifier": {"steps": [1], "trust": 0, "weights": {}}},
    ],
)
def test_damage_is_a_clear_error(members):
    damaged(**members)
    assert "damaged" in run("tag", "-m", "m.json", "--lemmas", input="khez", status=1).err


def test_odd_beginnings_are_used_safely():
    damaged(beginnings=[["", ""], ["", "ß" * 999], ["k" * 99, ""], ["K", "\0"], ["", ""]])
    assert len(lemmas(f"k/N K/N {'k' * 200}/NS").split()) == 3
