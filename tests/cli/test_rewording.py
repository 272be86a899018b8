"""Multiword tokens that were left whole, and marks of emphasis."""

import json
import warnings

import pytest

import hmmtag
from tests.support import ROOT, TRAIN, run, tagged, write

WHOLE = "I don't think John's dog can’t swim ."
FIRSTS = [0, 1, 3, 4, 6, 7, 9, 10]  # Of each token, among the words of the raw text.
COLUMNS = "--lemmas", "--feats", "--confidence", "--to", "jsonl"
KEYS = "tags", "lemmas", "feats", "confidence"


def columns(text, *options, places=None):
    record = run("tag", *COLUMNS, *options, input=text).json
    return [[record[key][i] for i in places or range(len(record[key]))] for key in KEYS]


@pytest.mark.parametrize("options", [(), ("--posterior",), ("--review",), ("--field", "xpos")])
def test_a_whole_token_has_all_that_its_first_word_has_in_raw_text(options):
    assert columns(WHOLE, "--from", "tokens", *options) == columns(WHOLE, *options, places=FIRSTS)


@pytest.mark.parametrize(
    ("format", "text", "right"),
    [
        ("tokens", "\nWe don't care\n\n", "\nWe/PRON don't/AUX care/VERB\n\n"),
        ("slash", "We/X don't/X care/X\n", "We/PRON don't/AUX care/VERB\n"),
        ("vertical", "We\tX\ndon't\tX\ncare\tX\n", "We\tPRON\ndon't\tAUX\ncare\tVERB\n"),
        ("csv", "word,pos\nWe,\ndon't,\ncare,\n", "word,pos\nWe,PRON\ndon't,AUX\ncare,VERB\n"),
    ],
)
def test_it_stays_one_token(format, text, right):
    assert run("tag", "--from", format, input=text).out == right


def test_from_python_and_json_lines():
    words, tags = ["We", "DON'T", "care"], ["PRON", "AUX", "VERB"]
    pairs = list(zip(words, tags, strict=True))
    assert hmmtag.load().tag_sents([[], words, [], words]) == [[], pairs, [], pairs]
    assert tagged(json.dumps({"words": words}), "--from", "jsonl") == [(words, tags)]


def test_the_rows_of_conllu_are_words():
    words = ["We", "don't", "care"]
    rows = "".join(f"{i}\t{word}" + "\t_" * 8 + "\n" for i, word in enumerate(words, 1))
    assert "\tdon't\tdo\t" not in run("tag", "--lemmas", input=rows + "\n").out


def test_the_users_tags_hold_the_first_word():
    text = "We don't/VERB care/NOUN"
    tags, lemmas, _, confidence = columns(text, "--from", "slash", "--keep-tags")
    assert (tags[1:], lemmas[1], confidence[1:]) == (["VERB", "NOUN"], "do", [1, 1])

    lexicon = write("lexicon.tsv", "don't\tVERB\ncare\tNOUN\n")
    assert columns("We don't care", "--from", "tokens", "--lexicon", lexicon)[:2] == [tags, lemmas]


def test_a_term_is_not_expanded():
    terms = write("terms.csv", "term,tag,lemma\nWendy's,PROPN,\ndon't,NOUN,taboo\n")
    tags, lemmas, *_ = columns("Wendy's isn't a don't", "--from", "tokens", "--terms", terms)
    assert tags == ["PROPN", "AUX", "DET", "NOUN"]
    assert lemmas[0] != "Wendy" and lemmas[1:] == ["be", "a", "taboo"]


def test_a_token_that_was_overlooked_among_words():
    ((_, tags),) = tagged("I do n't know and she does n't but we don't care", "--from", "tokens")
    assert tags[-2:] == ["AUX", "VERB"]


@pytest.mark.parametrize(("token", "lemma"), [("Zelda's", "Zelda"), ("dont", "do")])
def test_one_token_in_a_long_text(token, lemma):
    text = "a b c d e f g h\n" * 4000 + f"{token} go\n"
    records = run("tag", "--from", "tokens", "--lemmas", "--to", "jsonl", input=text).records
    assert records[-1]["lemmas"] == [lemma, "go"]


def test_score_and_only_see_the_same_tags():
    gold = write("gold.pos", "We/PRON don't/AUX care/VERB\n")
    assert run("score", gold, "--number").out == "100.00\n"
    assert run("tag", gold, "--only", "AUX", "--to", "tokens").out == "don't\n"


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/*/*tagger*.json")), ids=str)
def test_older_models_keep_every_token(path):
    words = ["I", "don't", "_", "really", "_", "know", "du", "tout"]
    assert [word for word, tag in hmmtag.load(path).tag(words) if tag] == words


@pytest.mark.parametrize("text", ["We don't care", "We _ do _ care"])
def test_decode_says_where_tag_may_differ(text):
    assert "may differ" in run("decode", "--from", "tokens", input=text).err
    with pytest.warns(UserWarning, match="may differ"):
        assert hmmtag.load().decode(text.split()).words == text.split()


def test_decode_is_silent_elsewhere():
    assert "may differ" not in run("decode", input="We don't care.").err
    with warnings.catch_warnings(action="error"):
        hmmtag.load().decode(["We", "do", "n't", "care"])


@pytest.mark.parametrize("options", [(), ("--review",), ("--posterior",)])
@pytest.mark.parametrize(
    "text",
    [
        "I _am_ sure.",
        "It was _not at all_ what “_she_” meant, _was it?_",
        "They *do* book _very early flights_ (*sigh*).",
        "We *don't* like ***that*** man.",
    ],
)
def test_emphasis_is_punctuation_and_disturbs_nothing(text, options):
    ((words, tags),) = tagged(text, *options)
    others = [i for i, word in enumerate(words) if word.strip("_*")]
    assert {tag for i, tag in enumerate(tags) if i not in others} == {"PUNCT"}
    plain = text.replace("_", "").replace("*", "")
    assert columns(text, *options, places=others) == columns(plain, *options)


@pytest.mark.parametrize("text", ["So 2*3*4 is a * b * c.", "* Free meals* for *args and **kw"])
def test_other_stars_are_decoded_where_they_stand(text):
    assert "may differ" not in run("decode", input=text).err


def test_marks_alone_and_beside_a_whole_token():
    ((_, alone), (_, tags)) = tagged("_ _\nWe _ don't _ care", "--from", "tokens")
    assert (alone, tags) == (["PUNCT"] * 2, ["PRON", "PUNCT", "AUX", "PUNCT", "VERB"])


def test_the_users_tags_outrank_emphasis():
    ((_, tags),) = tagged("I _am_ sure.", "--lexicon", write("lexicon.tsv", "_\tSYM\n"))
    assert tags == ["PRON", "SYM", "AUX", "SYM", "ADJ", "PUNCT"]


@pytest.mark.parametrize(("field", "has_it"), [("upos", True), ("xpos", False)])
def test_emphasis_needs_the_tag(field, has_it):
    run("train", TRAIN, "--tag", field, "-o", "model.json")
    ((_, tags),) = tagged("The dog _is_ old.", "-m", "model.json")
    assert (tags[2] == tags[4] == "PUNCT") == has_it
