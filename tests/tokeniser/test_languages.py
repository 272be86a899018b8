"""Kinds of language, each as a small invented treebank. The words to be cut are never in it."""

import random
import re
import unicodedata
from functools import cache
from itertools import product

import pytest

import hmmtag
from hmmtag.tokeniser.analysing import Expansion, analyses_of
from tests.support import read_json, run, udvalidate
from tests.tokeniser.treebanks import FRENCH, trained


def stems(consonants, vowels):
    """Some are common, and most are rare, as in any text."""
    made = ["".join(x) for x in product(consonants, vowels, consonants, vowels, consonants)]
    chance = random.Random(0)
    return chance.choices(chance.sample(made, 600), [1 / (5 + n) for n in range(600)], k=1500)


def treebank(patterns, stems, stops=("|.",)):
    """Sentences of four words. In each pattern, * stands for the stem."""
    chance = random.Random(1)
    words = [chance.choice(patterns).replace("*", stem) for stem in stems]
    return [" ".join(words[i : i + 4]) + chance.choice(stops) for i in range(0, len(words), 4)]


def words_of(model, text):
    return [" ".join(word.text for word in sentence) for sentence in model.annotate(text)]


@cache
def with_prefixes():
    """As in Arabic, the article loses a letter after one preposition."""
    patterns = "* * و*=و+* ال*=ال+* وال*=و+ال+* لل*=ل+ال+* *ها=*+ها و*هم=و+*+هم *تها=*ة+ها *ة"
    return hmmtag.load(trained(treebank(patterns.split(), stems("دركسمنج", "يا"))))


@cache
def with_pronouns():
    """As in Spanish, a verb may gain an accent with its pronouns."""
    patterns = "*ar *o *ulo *arlo=*ar+lo *arme=*ar+me *ándolo=*ando+lo *árselo=*ar+se+lo"
    commands = [f"{a}á{b}alo={a}a{b}a+lo" for a, b in product("bcdm", "nst")]
    return hmmtag.load(trained(treebank(patterns.split() * 6 + commands, stems("bcdmnst", "aei"))))


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("وفيزاق", "و فيزاق"),
        ("والفيزاق", "و ال فيزاق"),
        ("للفيزاق", "ل ال فيزاق"),
        ("وفيزاقهم", "و فيزاق هم"),
        ("وفيزاقها", "و فيزاق ها"),  # No token had this prefix with this ending.
        ("فيزاقتها", "فيزاقة ها"),
        ("فيزاق", "فيزاق"),
    ],
)
def test_prefixes_and_endings_come_off_new_words(token, words):
    assert words_of(with_prefixes(), token) == [words]


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("pifetarlo", "pifetar lo"),
        ("Pifetarme", "Pifetar me"),
        ("pifetándolo", "pifetando lo"),
        ("PIFETÁRSELO", "PIFETAR SE LO"),
        ("gánalo", "gana lo"),
        (unicodedata.normalize("NFD", "gánalo"), "gana lo"),
        ("pifetulo", "pifetulo"),
    ],
)
def test_pronouns_come_off_new_verbs(token, words):
    assert words_of(with_pronouns(), token) == [words]


def test_words_with_prefixes_share_their_tokens_place_and_are_valid_conllu():
    text = "فيزاق والفيزاق للفيزاق."
    (words,) = with_prefixes().annotate(text)
    assert [text[x.start : x.end] for x in words] == [
        "فيزاق",
        *["والفيزاق"] * 3,
        *["للفيزاق"] * 3,
        ".",
    ]

    with_prefixes().save("m.json")
    run("tag", "-m", "m.json", "--to", "conllu", "-o", "out.conllu", input=text)
    udvalidate("out.conllu", "ar")


def test_a_prefix_that_is_a_token_of_its_own_has_its_own_place():
    model = hmmtag.load(trained(treebank(["*", "ⲡ|*", "ⲛ|ⲧ|*"], stems("ⲃⲕⲗⲙⲣⲥ", "ⲁⲉⲟ"))))
    (words,) = model.annotate("ⲛⲧϣⲁϥⲉϩ")
    assert [(x.text, x.start, x.end) for x in words] == [("ⲛ", 0, 1), ("ⲧ", 1, 2), ("ϣⲁϥⲉϩ", 2, 7)]


def test_the_host_is_the_word_that_leaves_common_affixes():
    seen = [Expansion.of(host + "'ll", [host, "'ll"], True) for host in ("I", "we", "you")]
    assert {(x.prefix.old, x.ending.old) for x in analyses_of(seen)} == {("", "'ll")}


def test_a_few_slips_teach_no_prefix():
    sound = [Expansion.of(f"{x}'s", [x, "'s"], True) for x in sorted(set(stems("bcdmns", "aei")))]
    slips = [Expansion.of(f"a{x}", ["a", x], False) for x in ("lot", "few", "bit")]
    assert not any(analysis.prefix.old for analysis in analyses_of(sound + slips))


def test_a_sentence_may_end_with_no_stop():
    chance, nouns = random.Random(2), stems("가나도로미바소", "자치코")
    sentences = [
        " ".join(chance.sample(nouns, chance.randint(2, 6))) + "어요" + chance.choice(["", "|."])
        for _ in range(300)
    ]
    wanted = ["하늘 푸르어요", "우리 함께 걸어요 .", "별 보어요"]
    assert words_of(hmmtag.load(trained(sentences)), " ".join(wanted).replace(" .", ".")) == wanted


def test_where_stops_end_the_sentences_no_classifier_is_asked():
    model = read_json(trained(FRENCH))
    assert model["splitter"]["sentences"]["disputed"] == []


def test_a_new_tokeniser_takes_version_3():
    assert read_json(trained(FRENCH, lemmas=False))["version"] == 3


def test_a_multiword_token_is_as_sure_as_its_least_sure_word():
    asked = "tag", "-m", trained(FRENCH), "--confidence", "--to"
    rows = run(*asked, "conllu", input="du du").out
    de, le = map(float, re.findall(r"TagProb=([\d.]+)", rows)[-2:])
    record = run(*asked, "jsonl", input="du du").json
    assert de != le and record["words"] == ["du", "du"]
    assert record["confidence"][-1] == min(de, le)


def test_the_last_letters_alone_may_end_a_sentence():
    """The words are all new and of one length, so that nothing else tells."""
    chance = random.Random(3)

    def sentence(words):
        endings = [*chance.choices(["oz", "uz"], k=words - 1), "az"]
        return " ".join("".join(chance.choices("bdgaeiu", k=7)) + x for x in endings)

    model = hmmtag.load(trained([sentence(chance.randint(2, 6)) for _ in range(300)]))
    wanted = [sentence(words) for words in (3, 5, 2, 4)]
    assert words_of(model, " ".join(wanted)) == wanted
