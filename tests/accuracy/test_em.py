"""What `em` promises, on public corpora."""

import pytest

import hmmtag
from tests.figures import at_least, percent
from tests.support import corpus, nltk_corpus, run, treebank, write


@pytest.mark.parametrize(
    ("few", "alone", "least"),
    [
        ("en-100", 80.71, 87.4),
        ("en-500", 89.30, 90.9),
        ("fr-100", 90.25, 92.0),
        ("wo-100", 86.18, 87.2),
    ],
)
def test_em_improves_a_few_sentences(few, alone, least):
    train, dev, test = (treebank(few[:2], part) for part in ("train", "dev", "test"))
    labelled = corpus(f"few/{few}.conllu")
    run("train", labelled, "-o", "alone.json")
    run("em", train, "--labelled", labelled, "--dev", dev, "-o", "dev.json")
    run("em", train, "--labelled", labelled, "-o", "blind.json")
    ours, with_dev, blind = (percent("-m", f"{x}.json", test) for x in ("alone", "dev", "blind"))
    at_least(least, with_dev)
    assert blind - ours >= (with_dev - ours) / 2 and blind - alone >= (least - alone) / 2


def test_the_bundled_model_adapts_to_news_and_is_not_spoilt_by_a_little_of_its_own_domain():
    news, dev = nltk_corpus("conll2000/train.txt"), treebank("en", "dev")
    run("em", news, "-m", "english", "-o", "news.json")
    test = nltk_corpus("conll2000/test.txt"), "--field", "xpos"
    assert percent(*test, "-m", "news.json") > percent(*test)
    run("em", dev, "-m", "english", "-o", "web.json")
    assert percent(dev, "-m", "web.json") > percent(dev) - 0.1


def test_em_from_nothing():
    train, dev = treebank("en", "train"), treebank("en", "dev")
    run("em", train, "--states", 17, "--dev", dev, "-o", "m.json")
    at_least(65, percent("-m", "m.json", train, key="many_to_one"), "`em --states 17`, many-to-one")


def lexicon_of(sentences):
    pairs = {pair for sentence in sentences for pair in sentence}
    return write("words.tsv", "".join(f"{word}\t{tag}\n" for word, tag in sorted(pairs)))


@pytest.mark.parametrize(
    ("language", "least"),
    [("en", 90.8), ("fr", 97.5), ("hu", 96.1), ("tr", 94.4), ("vi", 91), ("wo", 81)],
)
def test_em_from_a_lexicon(language, least):
    train = treebank(language, "train")
    run("em", train, "--lexicon", lexicon_of(hmmtag.read(train)), "-o", "m.json")
    title = "`em --lexicon`" if language == "en" else None
    at_least(least, percent("-m", "m.json", train), title)


def test_em_from_a_lexicon_that_lacks_many_words():
    text = treebank("tr", "dev")
    run("em", text, "--lexicon", lexicon_of(list(hmmtag.read(text))[::5]), "-o", "m.json")
    assert percent("-m", "m.json", text) >= 70


def test_wordnet_helps_a_few_sentences(wordnet_file):
    listed = "--dictionary", wordnet_file
    train, dev, test = (treebank("en", part) for part in ("train", "dev", "test"))
    few = corpus("few/en-100.conllu")

    run("train", few, *listed, "-o", "alone.json")
    at_least(87.5, percent("-m", "alone.json", test))
    run("em", train, "--labelled", few, *listed, "--dev", dev, "-o", "em.json")
    at_least(89.5, percent("-m", "em.json", test))
