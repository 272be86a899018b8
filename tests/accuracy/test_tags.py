"""The accuracy of tags on public corpora, with the one set of defaults."""

import re

import pytest
from pytest import approx

import hmmtag
from tests.figures import at_least, percent, sure_words
from tests.support import nltk_corpus, run, treebank, udeval, write


@pytest.mark.parametrize(
    ("language", "tag", "least", "baseline"),
    [
        ("en", "upos", 95.1, 86.20),
        ("en", "xpos", 94.6, 83.82),
        ("fr", "upos", 97.6, 91.38),
        ("hu", "upos", 93.7, 76.77),
        ("tr", "upos", 93.0, 79.40),
        ("vi", "upos", 88.8, 82.33),
        ("wo", "upos", 93.2, 78.39),
        ("tr", "upos,feats", 83.2, None),
    ],
)
def test_treebanks(language, tag, least, baseline, model_of):
    train, test = (treebank(language, part) for part in ("train", "test"))
    model = model_of(language) if tag == "upos" else "m.json"
    if tag != "upos":
        run("train", train, "--tag", tag, "-o", model)
    report = run("score", "-m", model, test, "--tag", tag, "--json").json
    at_least(least, 100 * report["accuracy"])
    if baseline:
        assert 100 * report["baseline_accuracy"] == approx(baseline, abs=0.3)
        most_frequent = "--order", 0, "--no-context", "--unknown", "uniform", "--tags-only"
        run("train", train, "--tag", tag, *most_frequent, "-o", "m.json")
        assert percent("-m", "m.json", test) == approx(baseline, abs=0.3)


def test_conll_2000():
    run("train", nltk_corpus("conll2000/train.txt"), "-o", "m.json")
    report = run("score", "-m", "m.json", nltk_corpus("conll2000/test.txt"), "--json").json
    at_least(97.8, 100 * report["accuracy"])
    assert 100 * report["baseline_accuracy"] == approx(90.64, abs=0.3)


def test_the_classic_parts_come_close_to_tnt():
    classic = "--no-context", "--smoothing", "interpolated", "--unknown", "suffix"
    run("train", treebank("en", "train"), *classic, "--tags-only", "-o", "m.json")
    assert percent("-m", "m.json", treebank("en", "test")) >= 92.59 - 0.5


def test_the_bundled_model_on_gold_words():
    test = treebank("en", "test")
    run("tag", test, "-o", "out.conllu")
    official = udeval(test, "out.conllu")
    for field, least in (("UPOS", 96.3), ("XPOS", 95.9)):
        accuracy = percent(test, "--tag", field)
        assert accuracy == approx(100 * official[field].f1)
        at_least(least, accuracy)
    for change in (str.upper, str.lower):
        gold = [[(change(word), tag) for word, tag in sentence] for sentence in hmmtag.read(test)]
        accuracy = 100 * hmmtag.score(hmmtag.load(), gold)["accuracy"]
        at_least(95.8, accuracy, f"English-EWT: UPOS, all in {change.__name__} case")


@pytest.mark.parametrize(("options", "least"), [([], 84), (["--review"], 75)])
def test_confidence_means_something(options, least):
    share, accuracy = sure_words(treebank("en", "test"), *options)
    at_least(least, share, "English-EWT: words with a confidence from 0.99", bool(options))
    at_least(99, accuracy, "English-EWT: words with that confidence, UPOS", bool(options))


@pytest.mark.parametrize("language", ["en", "fr", "hu", "tr", "vi", "wo"])
def test_tagging_a_treebank_changes_only_its_tags(language):
    def without_tags(data):
        return re.sub(rb"(?m)^(\d+\t[^\t]*\t[^\t]*)\t[^\t]*\t[^\t]*", rb"\1", data)

    dev = treebank(language, "dev")
    tagged = write("out.conllu", run("tag", dev).data)
    assert without_tags(tagged.read_bytes()) == without_tags(dev.read_bytes())
    assert udeval(dev, tagged)["Words"].f1 == 1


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


def test_runs_of_new_words_in_a_script_without_capitals(model_of):
    dev, test = treebank("ka", "dev"), treebank("ka", "test")
    run("train", dev, "--tags-only", "--order", 0, "-o", "simple.json")
    assert percent("-m", model_of("ka"), test) >= percent("-m", "simple.json", test)
    from_text = run("score", "-m", model_of("ka"), test, "--raw", "--json").json["raw"]
    at_least(91, 100 * from_text["tags"])


def test_a_language_in_which_half_of_the_words_are_new_is_still_told_from_others(model_of):
    own, other = (run("tag", "-m", model_of("ka"), treebank(x, "test")).err for x in ("ka", "wo"))
    assert "unknown to the model" not in own and "unknown to the model" in other


@pytest.mark.parametrize("language", ["en", "fr", "hu", "tr", "vi", "wo"])
def test_the_hint_of_another_language_comes_only_when_due(language, model_of):
    dev = treebank(language, "dev")
    assert "unknown to the model" not in run("tag", "-m", model_of(language), dev).err
    assert run("tag", dev).err.count("unknown to the model") == (language != "en")
