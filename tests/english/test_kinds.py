"""Kinds of word that a treebank lacks, and capitals that are not those of names."""

import pytest

import hmmtag
from tests.support import ROOT, TRAIN, read_json, run, tagged, treebank, write

EMOJI = "🐶", "😭", "🫠", "❤️", "👍🏽", "👩‍🚀", "🇳🇿", "🎉🎉"
HANDLES = "@BlueKettles", "@running", "@_quietly", "@7owls", "@THE"
HASHTAGS = "#knitting", "#OwlsAtDusk", "#blessed"
ADDRESSES = (
    "ann@example.org",
    "https://example.de",
    "www.example.fr",
    "example.ly/abc",
    "Example.com",
)
NAMES = *HANDLES, *HASHTAGS, *ADDRESSES
ENGLISH = "My _ ate the cake _", "Thanks _ for the tips", "_ we won !", "I will _ it ."
FRENCH = "Mon _ a mangé le gâteau _", "Merci _ pour les conseils .", "Il _ la porte ."


def tags_in(model, frames, words, **options):
    """Those of each word, in every gap of the frames."""
    sentences = [frame.replace("_", word).split() for frame in frames for word in words]
    return {tag for x in model.tag_sents(sentences, **options) for word, tag in x if word in words}


@pytest.mark.parametrize("review", [False, True])
def test_the_bundled_model_knows_them(review):
    model = hmmtag.load()
    assert tags_in(model, ENGLISH, EMOJI, review=review) == {"SYM"}
    assert tags_in(model, ENGLISH, NAMES, review=review) == {"PROPN"}
    assert tags_in(model, ENGLISH, HANDLES, review=review, field="xpos") == {"NNP"}


def test_so_does_a_model_whose_treebank_has_none():
    run("train", treebank("fr", "train"), "--tags-only", "-o", "fr.json")
    assert tags_in(hmmtag.load("fr.json"), FRENCH, EMOJI) == {"SYM"}
    assert tags_in(hmmtag.load("fr.json"), FRENCH, NAMES) == {"PROPN"}


def test_so_does_a_model_of_the_first_release():
    model = hmmtag.load(ROOT / "tests/released/1/tagger.json")
    assert tags_in(model, ENGLISH, NAMES) == {"PROPN"}


def test_a_corpus_that_has_its_own_custom_is_followed():
    posts = [[(f"@owl{n}", "AT"), ("Hello", "INTJ"), (chr(0x1F600 + n), "E")] for n in range(10)]
    model = hmmtag.train([*hmmtag.read(TRAIN), *posts])
    assert tags_in(model, ENGLISH, HANDLES) == {"AT"}
    assert tags_in(model, ENGLISH, EMOJI) == {"E"}
    assert tags_in(model, ENGLISH, HASHTAGS) == {"PROPN"}


def test_other_tags_are_left_to_the_guesser():
    model = hmmtag.train([[("the", "d"), (x, "n")] for x in ("owl", "cat", "dog")])
    assert tags_in(model, ["the _"], NAMES) == {"n"}


def test_the_baseline_knows_no_kinds():
    model = hmmtag.train(hmmtag.read(TRAIN), order=0, context=False, unknown="uniform")
    assert tags_in(model, ["_"], NAMES) == tags_in(model, ["_"], ["zorp"])


@pytest.mark.parametrize("word", ["#12", "@3.50", "amig@s", "U.S./U.K.", "0.5mg/kg", "and/or"])
def test_what_only_looks_like_them_is_guessed_by_its_spelling(word):
    run("train", TRAIN, "-o", "m.json")
    assert len(run("inspect", "m.json", "--word", word, "--json").json["guess"]) > 1


@pytest.mark.parametrize("options", [[], ["--review"]], ids=str)
@pytest.mark.parametrize(
    ("text", "word", "tag"),
    [
        ("Delivery took three weeks.", "Delivery", "NOUN"),
        ("Battery life is great.", "Battery", "NOUN"),
        ("Installation went smoothly.", "Installation", "NOUN"),
        ("Dinner came late.", "Dinner", "NOUN"),
        ("Screen brightness is poor.", "Screen", "NOUN"),
        ("Mark took three weeks.", "Mark", "PROPN"),
        ("Apple raised its prices.", "Apple", "PROPN"),
        ("haha", "haha", "INTJ"),
        ("That was close hahahahaha", "hahahahaha", "INTJ"),
        ("lmao he fell over", "lmao", "INTJ"),
        ("Ughhhh, not again.", "Ughhhh", "INTJ"),
        ("@BlueKettles Love the new shop", "Love", "VERB"),
        ("My advice: Book a table.", "Book", "VERB"),
    ],
)
def test_a_word_of_a_post_or_a_review(text, word, tag, options):
    ((words, tags),) = tagged(text, "--from", "lines", *options)
    assert tags[words.index(word)] == tag


def test_a_capital_after_a_colon_is_a_first_one_only_where_the_file_says_so():
    names = [[("Ask", "VERB"), (x, "PROPN")] for x in ("Ann", "Bo", "Cy")]
    hmmtag.train([*names, *[[("Ask", "VERB"), ("rain", "NOUN"), (":", "PUNCT")]] * 9]).save(
        "m.json"
    )
    file, words = read_json("m.json"), ["Ask", "rain", ":", "Rain"]
    before = hmmtag.load("m.json").decode(words).posteriors[-1]["NOUN"]

    file["constants"]["inner_openings"] = True
    hmmtag.load(write("m.json", file)).save("again.json")
    assert hmmtag.load("again.json").decode(words).posteriors[-1]["NOUN"] > 0.5 > before
    assert (file["version"], read_json("again.json")["version"]) == (3, 4)
