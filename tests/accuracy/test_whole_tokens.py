"""Text that comes already split: into tokens, with `au` left whole, or into words."""

import pytest

import hmmtag
from tests.figures import at_least
from tests.support import corpus, run, tagged, treebank


def tokens_of(path):
    """For each sentence, its tokens: the form, the first word's tag, and whether it has more."""
    for sentence in path.read_text("utf-8").strip().split("\n\n"):
        rows = [line.split("\t") for line in sentence.split("\n") if not line.startswith("#")]
        tokens, covered = [], 0
        for place, (id, form, _, tag, *_) in enumerate(rows):
            if "-" in id:
                tokens.append((form, rows[place + 1][3], True))
                covered = int(id.partition("-")[2])
            elif id.isdigit() and int(id) > covered:
                tokens.append((form, tag, False))
        yield tokens


def percent_of_whole_tokens(model, path):
    sentences = list(tokens_of(path))
    found = hmmtag.load(model).tag_sents([form for form, *_ in x] for x in sentences)
    are_right = [
        ours == gold
        for tokens, pairs in zip(sentences, found, strict=True)
        for (_, gold, is_multiword), (_, ours) in zip(tokens, pairs, strict=True)
        if is_multiword
    ]
    return 100 * sum(are_right) / len(are_right)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_a_trained_model(language, model_of):
    at_least(90, percent_of_whole_tokens(model_of(language), treebank(language, "test")))


def test_the_bundled_model():
    at_least(90, percent_of_whole_tokens("english", treebank("en", "test")))


def test_german():
    run("train", corpus("more-ud/*/de_gsd-ud-dev.conllu"), "-o", "de.json")
    at_least(90, percent_of_whole_tokens("de.json", corpus("more-ud/*/de_gsd-ud-test.conllu")))


@pytest.mark.parametrize("language", ["en", "fr", "he", "tr"])
def test_words_are_tagged_as_well_as_in_conllu(language, model_of):
    model, gold = hmmtag.load(model_of(language)), hmmtag.read(treebank(language, "test"))
    assert hmmtag.score(model, list(gold))["accuracy"] >= hmmtag.score(model, gold)["accuracy"]


def test_french_sentences(model_of):
    asked = "-m", model_of("fr"), "--from", "tokens"
    record = run("tag", *asked, "--lemmas", "--to", "jsonl", input="Il va au marché").json
    assert (record["tags"][2:], record["lemmas"][2]) == (["ADP", "NOUN"], "à")

    (_, first), (_, second) = tagged("Le prix des pommes monte\nIl mange des pommes", *asked)
    assert (first[2], second[2]) == ("ADP", "DET")
    assert tagged("Je _suis_ sûr.", "-m", model_of("fr"))[0][1][1:4] == ["PUNCT", "AUX", "PUNCT"]
