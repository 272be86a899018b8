"""The accuracy that hmmtag promises, on public corpora, with its one set of defaults."""

import re
import zipfile

import pytest
from pytest import approx

import hmmtag
from tests.figures import at_least, percent, sure_words
from tests.support import (
    corpus,
    nltk_corpus,
    run,
    treebank,
    udeval,
    write,
)


@pytest.mark.parametrize(
    ("language", "tag", "least", "baseline"),
    [
        ("en", "upos", 95.1, 86.20),
        ("en", "xpos", 94.6, 83.82),
        ("fr", "upos", 97.6, 91.38),
        ("hu", "upos", 93.7, 76.77),
        ("tr", "upos", 92.4, 79.40),
        ("vi", "upos", 88.8, 82.33),
        ("wo", "upos", 93.2, 78.39),
        ("tr", "upos,feats", 80.0, None),
    ],
)
def test_treebanks(language, tag, least, baseline):
    train, test = (treebank(language, part) for part in ("train", "test"))
    run("train", train, "--tag", tag, "-o", "m.json")
    report = run("score", "-m", "m.json", test, "--tag", tag, "--json").json
    at_least(least, 100 * report["accuracy"])
    if baseline:
        assert 100 * report["baseline_accuracy"] == approx(baseline, abs=0.3)
        run(
            "train",
            train,
            "--tag",
            tag,
            "--order",
            0,
            "--no-context",
            "--unknown",
            "uniform",
            "-o",
            "m.json",
        )
        assert percent("-m", "m.json", test) == approx(baseline, abs=0.3)


def test_conll_2000():
    run("train", nltk_corpus("conll2000/train.txt"), "-o", "m.json")
    report = run("score", "-m", "m.json", nltk_corpus("conll2000/test.txt"), "--json").json
    at_least(97.8, 100 * report["accuracy"])
    assert 100 * report["baseline_accuracy"] == approx(90.64, abs=0.3)


def test_the_classic_parts_come_close_to_tnt():
    classic = "--no-context", "--smoothing", "interpolated", "--unknown", "suffix"
    run("train", treebank("en", "train"), *classic, "-o", "m.json")
    assert percent("-m", "m.json", treebank("en", "test")) >= 92.59 - 0.5


def test_the_bundled_model_on_gold_words():
    test = treebank("en", "test")
    run("tag", test, "-o", "out.conllu")
    official = udeval(test, "out.conllu")
    for field, least in (("UPOS", 96.05), ("XPOS", 94.7)):
        accuracy = percent(test, "--tag", field)
        assert accuracy == approx(100 * official[field].f1)
        at_least(least, accuracy, f"English-EWT: {field}")
    for change in (str.upper, str.lower):
        gold = [[(change(word), tag) for word, tag in sentence] for sentence in hmmtag.read(test)]
        accuracy = 100 * hmmtag.score(hmmtag.load(), gold)["accuracy"]
        at_least(93.5, accuracy, f"English-EWT: UPOS, all in {change.__name__} case")


@pytest.mark.parametrize(("options", "least"), [([], 75), (["--review"], 60)])
def test_confidence_means_something(options, least):
    share, accuracy = sure_words(treebank("en", "test"), *options)
    at_least(least, share, "English-EWT: words with a confidence from 0.99", bool(options))
    at_least(99, accuracy, "English-EWT: words with that confidence, UPOS", bool(options))


def test_the_bundled_model_on_raw_text():
    test = treebank("en", "test")
    texts = re.findall("(?m)^# text = (.*)", test.read_text("utf-8"))
    run("tag", "--to", "conllu", "-o", "out.conllu", input="\n".join(texts))
    official = udeval(test, "out.conllu")
    for measure, least in (("Words", 98.8), ("UPOS", 94.0)):
        at_least(least, 100 * official[measure].f1)


@pytest.mark.parametrize("language", ["en", "fr", "hu", "tr", "vi", "wo"])
def test_tagging_a_treebank_changes_only_its_tags(language):
    def without_tags(data):
        return re.sub(rb"(?m)^(\d+\t[^\t]*\t[^\t]*)\t[^\t]*\t[^\t]*", rb"\1", data)

    dev = treebank(language, "dev")
    tagged = write("out.conllu", run("tag", dev).data)
    assert without_tags(tagged.read_bytes()) == without_tags(dev.read_bytes())
    assert udeval(dev, tagged)["Words"].f1 == 1


def unpacked(name):
    with zipfile.ZipFile(corpus(f"nltk_data/corpora/{name}.zip")) as archive:
        archive.extractall()
    return name


def words_and_tags(*arguments):
    pairs = [pair for sentence in hmmtag.read(*arguments) for pair in sentence]
    return len(pairs), len({tag for _, tag in pairs})


def test_the_penn_treebank_sample_in_every_form():
    trees = list(hmmtag.read(f"{unpacked('treebank')}/combined"))
    assert sum(map(len, trees)) == 94_084 and trees == list(hmmtag.read(nltk_corpus("treebank")))
    assert words_and_tags(nltk_corpus("dependency_treebank"))[0] == 94_084
    assert words_and_tags(unpacked("dependency_treebank"))[0] == 94_084
    assert words_and_tags("treebank/tagged")[1] == 45
    chunked = list(hmmtag.read("treebank/tagged"))
    assert len(chunked) == approx(len(trees), rel=0.01)  # They differ on headings and initials.
    assert not [sentence for sentence in chunked if sentence[0][1] == "''"]


def test_brown_and_conll():
    assert (
        words_and_tags(nltk_corpus("brown"))
        == words_and_tags(unpacked("brown"))
        == (1_161_192, 472)
    )
    assert (
        words_and_tags(nltk_corpus("conll2000"))
        == words_and_tags(unpacked("conll2000"))
        == (259_104, 44)
    )
    assert next(iter(hmmtag.read(f"{unpacked('conll2007')}/esp.train", tag="xpos")))[0][1] == "da"


def test_parts_of_nltk_corpora_and_universal_maps():
    nltk_corpus("universal_tagset")
    mapped = run("convert", nltk_corpus("brown/ca01"), "--map", "en-brown").out
    assert len({pair.rpartition("/")[2] for pair in mapped.split()}) <= 12
    assert run("convert", "--map", "en-brown", input="a/at b/nn-tl ./.").out == "a/DET b/NOUN ./."
    assert words_and_tags(nltk_corpus("brown/news"))[0] == 100_554
    assert "/NOUN" in run("tag", nltk_corpus("webtext/singles.txt")).out
    assert "adventure" in run("tag", "nltk:brown/nothing", status=1).err
    assert "nltk.downloader floresta" in run("tag", "nltk:floresta", status=1).err
