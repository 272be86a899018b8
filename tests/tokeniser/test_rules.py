"""What every model must split rightly, whether it has learnt a tokeniser or has only the rules."""

import json
from functools import cache

import pytest

import hmmtag
from hmmtag.models.storage import model_path
from tests.support import ROOT, run, write


@cache
def model_files(folder):
    members = json.loads(model_path("english").read_bytes())
    del members["splitter"]
    by_rule = write(folder / "by-rule.json", members)
    return {"learnt": "english", "by rule": by_rule, "tiny": ROOT / "tests/released/1/tagger.json"}


@pytest.fixture(params=["learnt", "by rule", "tiny"])
def name(request, tmp_path_factory):
    return model_files(tmp_path_factory.getbasetemp())[request.param]


load = cache(hmmtag.load)


def split(name, text):
    return [[word.text for word in sentence] for sentence in load(name).annotate(text)]


@pytest.mark.parametrize(
    "text",
    [
        "See Fig. 2 and No. 7 there.",
        "Read vol. 3, pp. 10 and Eq. 4 again.",
        "Stone et al. [1999] counted.",
        "Oak et al. (2001) agreed.",
        "We met Prof. Oak and A. Stone.",
        "Ask Gen. Birch or Dr. J. R. Elm.",
        "They came in Jan. and left.",
        "It was on Sept. 3 that Acme Inc. failed.",
        "I waited . . . and nobody came.",
        "We won! 🎉",
        "We lost. 😢😢 :(",
        "“Stop!” he said.",
    ],
)
def test_one_sentence(name, text):
    assert len(split(name, text)) == 1


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("1. Boil the water. 2. Add the rice.", "2"),
        ("The cat sat. The dog ran.", "The"),
        ("We saw the sun. We went out.", "We"),
        ("Owls hunt.[4] They sleep.", "They"),
        ("Owls hunt.[4][5] They sleep.", "They"),
        ("Owls hunt.² They sleep.", "They"),
        ("**Keep it dry.** Rain ruins it.", "Rain"),
        ("_Keep it dry._ Rain ruins it.", "Rain"),
        ("Er rief: „Es regnet.“ Dann ging er.", "Dann"),
        ("Er rief: »Es regnet!« Dann ging er.", "Dann"),
        ("بارش ہوئی۔ ہم گھر گئے۔", "ہم"),
        ("बारिश हुई॥ हम घर गए॥", "हम"),
        ("ዝናብ ዘነበ። ቤት ሄድን።", "ቤት"),
        ("Անձրև է։ Տուն գնացինք։", "Տուն"),
        ("下雨了。我们回家。", "我们回家"),
        ("It rained\u2028we left", "we"),
        ("We won! 🎉 They lost.", "They"),
        ("<p>We swim.</p><p>They run.</p>", "<p>"),
    ],
)
def test_two_sentences(name, text, second):
    _, last = split(name, text)
    assert last[0].rstrip(".") == second


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("The cat sat.", "The cat sat ."),
        ("They wed.", "They wed ."),
        ("el col·legi", "el col·legi"),
        ('דו״ח צה"ל', 'דו״ח צה"ל'),
        ("salt &amp; caf&eacute;", "salt &amp; caf&eacute;"),
        ("_Nobody came._", "_ Nobody came . _"),
        ("a **bold** one", "a ** bold ** one"),
        ("‘jam’, but", "‘ jam ’ , but"),
        ("[https://a.example](https://b.example)", "[ https://a.example ] ( https://b.example )"),
        ("<p>We <b>swim</b> daily.</p>", "<p> We <b> swim </b> daily . </p>"),
        ("with\u00adout it", "with\u00adout it"),
    ],
)
def test_words(name, text, wanted):
    assert split(name, text) == [wanted.split()]


@pytest.mark.parametrize("apostrophe", ["´", "&#39;", "&rsquo;", "’"])
def test_any_apostrophe_splits_as_the_plain_one(name, apostrophe):
    plain = load(name).annotate("We don't, they aren't")[0]
    others = load(name).annotate("We don't, they aren't".replace("'", apostrophe))[0]
    assert [x.text.replace(apostrophe, "'") for x in others] == [x.text for x in plain]
    assert [x.tag for x in others] == [x.tag for x in plain]


def test_a_number_with_a_no_break_space_is_one_word(name):
    assert split(name, "about 10\u202f000 people") == [["about", "10\u202f000", "people"]]


def test_markup_is_whole_and_gets_a_hint(name):
    ran = run("tag", "-m", name, "--to", "jsonl", input='We <a href="x y">swim</a>.')
    assert ran.json["words"] == ["We", '<a href="x y">', "swim", "</a>", "."]
    assert "markup" in ran.err


def test_a_word_broken_at_a_lines_end_is_one_and_is_looked_up_joined(name):
    def decoded(text):
        return run("decode", "-m", name, "--unwrap", "--json", input=text).json

    broken, whole = decoded("The govern-\r\n  ment fell"), decoded("The government fell")
    assert broken == whole | {"words": ["The", "govern-ment", "fell"]}


def test_a_real_hyphen_at_a_lines_end_is_treated_as_ever():
    def tagged(text):
        return run("tag", "--unwrap", input=text).out

    assert tagged("a well-\nknown song") == tagged("a well-known song")


def test_the_cat_sat_is_a_sentence_with_a_verb():
    assert run("tag", input="The cat sat.").out == "The/DET cat/NOUN sat/VERB ./PUNCT\n"
