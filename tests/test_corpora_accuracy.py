"""What the dictionary, the parts of joint tags and the review promise, on public corpora."""

import subprocess
import sys
from statistics import fmean

import pytest
from pytest import approx

from tests.figures import at_least, percent, sure_words
from tests.support import ROOT, corpus, run, treebank, wordnet, write

ALL_FIELDS = "--tag", "upos,xpos,feats"


@pytest.mark.parametrize(
    ("language", "fields", "least", "reviewed"),
    [
        ("tr", ALL_FIELDS, 92.3, 93.5),
        ("hu", ALL_FIELDS, 93.8, 94.4),
        ("fr", (), None, 98.0),
        ("hu", (), None, 94.3),
        ("tr", (), None, 93.6),
        ("vi", (), None, 89.6),
        ("wo", (), None, 94.0),
    ],
)
def test_the_review(language, fields, least, reviewed):
    train, test = (treebank(language, part) for part in ("train", "test"))
    run("train", train, *fields, "--tags-only", "--review", "-o", "m.json")
    if least:
        at_least(least, percent("-m", "m.json", test))
    at_least(reviewed, percent("-m", "m.json", test, "--review"))
    at_least(99, sure_words(test, "-m", "m.json", "--review")[1])


def test_the_bundled_model_with_its_review_and_on_other_english():
    other = corpus("other-domain/*/en_gum-ud-dev.conllu")
    at_least(96.5, percent(treebank("en", "test"), "--review"), "English-EWT: UPOS", review=True)
    at_least(96.55, percent(other), "GUM: UPOS")
    at_least(96.85, percent(other, "--review"), "GUM: UPOS", review=True)


def test_wordnet_helps_a_few_sentences():
    script = sys.executable, ROOT / "scripts" / "wordnet_dictionary.py", wordnet()
    listed = "--dictionary", write("words.tsv", subprocess.check_output(script))
    train, dev, test = (treebank("en", part) for part in ("train", "dev", "test"))
    few = corpus("few/en-100.conllu")

    run("train", few, *listed, "-o", "alone.json")
    at_least(87.5, percent("-m", "alone.json", test))
    run("em", train, "--labelled", few, *listed, "--dev", dev, "-o", "em.json")
    at_least(89.5, percent("-m", "em.json", test))


def test_a_review_still_helps_after_em():
    train, test = treebank("en", "train"), treebank("en", "test")
    run("train", corpus("few/en-500.conllu"), "--review", "-o", "few.json")
    run("em", train, "-m", "few.json", "-o", "m.json")
    plain = round(percent("-m", "m.json", test), 2)
    at_least(plain, percent("-m", "m.json", test, "--review"))

    tagged = run("tag", test, "-m", "m.json", "--review", "--confidence", "--to", "jsonl").records
    confidence = 100 * fmean(x for sentence in tagged for x in sentence["confidence"])
    assert confidence == approx(percent("-m", "m.json", test, "--review"), abs=1)
    assert sure_words(test, "-m", "m.json", "--review")[1] >= 99


def test_signs_and_words_that_the_french_treebank_lacks():
    run("train", treebank("fr", "train"), "--tags-only", "-o", "fr.json")

    def tags_of(text):
        tagged = run("tag", "-m", "fr.json", "--to", "jsonl", input=text).records
        return {word: tag for x in tagged for word, tag in zip(x["words"], x["tags"], strict=True)}

    for text in ("« Partez ! »", "— Regardez."):
        assert {tag for word, tag in tags_of(text).items() if not word.isalpha()} == {"PUNCT"}
    assert "X" not in tags_of("Tu as faim.").values()
    title = tags_of("Il lit The Wind in the Willows.")
    assert {title[word] for word in "The Wind in the Willows".split()} == {"X"}


def test_runs_of_new_words_in_a_script_without_capitals():
    dev, test = treebank("ka", "dev"), treebank("ka", "test")
    run("train", dev, "--tags-only", "--order", 0, "-o", "simple.json")
    run("train", dev, "-o", "m.json")
    assert percent("-m", "m.json", test) >= percent("-m", "simple.json", test)
    from_text = run("score", "-m", "m.json", test, "--raw", "--json").json["raw"]
    at_least(90.2, 100 * from_text["tags"])


def test_a_language_in_which_half_of_the_words_are_new_is_still_told_from_others():
    run("train", treebank("ka", "dev"), "--tags-only", "-o", "m.json")
    own, other = (run("tag", "-m", "m.json", treebank(x, "test")).err for x in ("ka", "wo"))
    assert "unknown to the model" not in own and "unknown to the model" in other


@pytest.mark.parametrize("language", ["en", "fr", "hu", "tr", "vi", "wo"])
def test_the_hint_of_another_language_comes_only_when_due(language):
    dev = treebank(language, "dev")
    run("train", treebank(language, "train"), "--tags-only", "-o", "m.json")
    assert "unknown to the model" not in run("tag", "-m", "m.json", dev).err
    assert run("tag", dev).err.count("unknown to the model") == (language != "en")
