"""What `train` learns of a treebank's text, and how every command then uses it."""

import io
import json
import pickle
import random
import re
import subprocess
import sys
import unicodedata
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.blocks import read_blocks
from hmmtag.corpus.sources.reader import read_words
from hmmtag.models.file import decode_model, encode_model
from hmmtag.models.parts import ModelParts
from hmmtag.serialising.members import Deferred
from hmmtag.tokeniser import tokeniser
from hmmtag.tokeniser.words import Words
from tests.support import RAW, ROOT, read_json, run, spawn, udeval, udvalidate, write
from tests.tokeniser.treebanks import BLANK, FRENCH, conllu, trained

CHINESE = ["我们|喜欢|北京|。|", "他们|喜欢|学习|，|我们|也|学习|。|", "北京|很|大|。|"] * 12
LINE = "Il parle du chat au voisin."


def rows(text, *columns):
    lines = (line.split("\t") for line in text.split("\n") if line[:1].isdigit())
    return [" ".join(row[column] for column in columns) for row in lines]


def test_a_respelt_contraction_has_a_range_in_conllu_and_stays_as_typed_elsewhere():
    model = "-m", trained(FRENCH)
    assert "du/ADP+DET chat/NOUN au/ADP+DET" in run("tag", *model, input=LINE).out
    assert "du\tADP+DET\tde+le\t" in run("tag", *model, "--lemmas", "--confidence", input=LINE).out
    assert run("convert", *model, "--to", "tokens", input=LINE).out == LINE[:-1] + " .\n"
    assert run("decode", *model, "--json", input=LINE).json["words"][2:4] == ["de", "le"]
    assert run("tag", *model, input=json.dumps({"text": LINE})).json["tags"][2] == "ADP+DET"

    written = run("tag", *model, "--to", "conllu", input="Du chat. L'eau de 10 000 chats.").out
    assert rows(written, 0, 1)[:3] == ["1-2 Du", "1 De", "2 le"]
    assert rows(written, 0, 1, 9)[5:9] == ["1 L' SpaceAfter=No", "2 eau _", "3 de _", "4 10 000 _"]


def test_a_script_without_spaces_is_learnt_and_others_keep_the_rules():
    model = hmmtag.load(trained(CHINESE))
    found = [
        [word.text for word in x] for x in model.annotate("他们喜欢北京。我们也学习。Мы идём. ก็ดี")
    ]
    assert found == [
        ["他们", "喜欢", "北京", "。"],
        ["我们", "也", "学习", "。"],
        ["Мы", "идём", "."],
        ["ก็ดี"],
    ]


def test_a_treebank_without_spaceafter_still_parts_signs_from_words():
    model = "-m", trained(FRENCH, spaces=False)
    assert run("convert", *model, "--to", "tokens", input="L'eau de chats, le (chien).").out == (
        "L' eau de chats , le ( chien ) .\n"
    )


def test_a_treebank_without_ranges_gets_none():
    model = "-m", trained([f"We {verb}|n't go|." for verb in ("did", "do", "ca", "wo")] * 6)
    written = run("tag", *model, "--to", "conllu", input="We didn't go.").out
    assert rows(written, 0, 1, 9)[1:3] == ["2 did SpaceAfter=No", "3 n't _"]
    assert "# text = We didn't go.\n" in written


def test_accents_need_not_be_composed():
    model, text = (
        hmmtag.load(trained(["Le pré~salé à côté|.", "Un pré à sel|."] * 12)),
        "Le pré salé.",
    )
    (words,) = model.annotate(unicodedata.normalize("NFD", text))
    assert [unicodedata.normalize("NFC", x.text) for x in words] == ["Le", "pré salé", "."]


def test_tags_only_and_other_formats_stay_version_1():
    trained(FRENCH, lemmas=False)
    assert "lemmas" not in read_json("m.json")
    run("train", "train.conllu", "--tags-only", "-o", "tags.json")
    run("train", "-o", "slash.json", input="We/P swim/V")
    for name in ("tags.json", "slash.json"):
        assert "splitter" not in read_json(name)
    for name in ("m.json", "tags.json", ROOT / "data/casino.json"):
        assert "hmmtag train" in run("tag", "-m", name, "--lemmas", input="1", status=2).err


def test_em_splits_by_the_model_and_keeps_its_tokeniser_and_lemmas():
    raw = write("raw.txt", f"{LINE}\n" * 5)
    run("em", raw, "-m", trained(FRENCH), "-o", "adapted.json")
    run("em", raw, "--labelled", "train.conllu", "-o", "fresh.json")
    for name in ("adapted.json", "fresh.json"):
        assert all(
            read_json(name)[key] == read_json("m.json")[key] for key in ("splitter", "lemmas")
        )
        assert "du" not in read_json(name)["words"]
        assert "chats\tNOUN\tchat" in run("tag", "-m", name, "--lemmas", input="le chats").out


def test_sentence_ids_run_on_whatever_the_workers():
    path = write("big.txt", RAW.read_bytes() * 3000)
    alone = run("tag", path, path, "--to", "conllu", "-j", 1).data
    ids = re.findall(rb"(?m)^# sent_id = (.*)", alone)
    assert ids == [b"%d" % number for number in range(1, alone.count(b"\n\n") + 1)]
    assert spawn("tag", path, path, "--to", "conllu", "-j", 2).data == alone


def test_our_conllu_is_valid():
    text = RAW.read_text() + "It isn't 10\u202f000.<br>Go\t on:)\n# x\n_\n"
    run("tag", "--to", "conllu", "--lemmas", "--confidence", "-o", "en.conllu", input=text)
    udvalidate("en.conllu", "en")
    run("tag", "-m", trained(FRENCH), "--to", "conllu", "-o", "fr.conllu", input=f"{LINE} Du,au.")
    udvalidate("fr.conllu", "fr")


def test_score_raw_is_the_official_scorers():
    gold = write(
        "gold.conllu", conllu([*FRENCH[:3], "Il parle du chat", "au~chat des=de+les a|-|b|."])
    )
    model = "-m", trained(FRENCH)
    text = "Il parle du chat au cheval. L'eau de chats, le cheval. Du chat à 10 000 chevals. "
    run(
        "tag",
        *model,
        "--lemmas",
        "--to",
        "conllu",
        "-o",
        "out",
        input=text + "Il parle du chat au chat des a-b.",
    )
    official, report = (
        udeval(gold, "out"),
        run("score", *model, gold, "--raw", "--lemmas", "--json").json,
    )
    names = {
        "tokens": "Tokens",
        "sentences": "Sentences",
        "words": "Words",
        "tags": "UPOS",
        "lemmas": "Lemmas",
    }
    assert report["raw"] == approx({key: official[name].f1 for key, name in names.items()})
    assert max(report["raw"].values()) < 1
    assert report == hmmtag.score(hmmtag.load("m.json"), hmmtag.read(gold), raw=True, lemmas=True)
    assert "CoNLL-U" in run("score", "--raw", input="We/PRON", status=2).err


@cache
def models():
    return [hmmtag.load(trained(x)) for x in (FRENCH, CHINESE)] + [
        hmmtag.load(name) for name in ("english", ROOT / "tests/released/1/tagger.json")
    ]


PIECES = "du Du au l' L’ n't ca don´t 's 10 000 我们 喜欢 。 . ... ! “ ” ( ) - _".split()
PIECES += "<b> &amp; &#39; @ :) é".split()
PIECES += [
    " ",
    " ",
    " ",
    "\n",
    "\r",
    "\t",
    "\u2028",
    "\u00a0",
    "\u0301",
    "\u200d",
    "👍",
    "www.",
    "\ud800",
    "İ",
]
texts = st.lists(st.sampled_from(PIECES) | st.characters(), max_size=40).map("".join)


@settings(max_examples=400)
@given(texts, st.integers(0, 3))
def test_the_tokens_put_back_at_their_offsets_are_the_text(text, which):
    tokens = {}
    for sentence in models()[which].annotate(text, lemmas=which < 3):
        assert sentence
        for word in sentence:
            assert word.text and word.tag and (word.lemma or which == 3)
            tokens.setdefault((word.start, word.end), []).append(word.text)

    at = 0
    for (start, end), words in tokens.items():
        assert at <= start < end and BLANK.fullmatch(text[at:start])
        is_respelt = which == 0 and len(words) > 1
        has_surrogate = re.search("[\ud800-\udfff]", text[start:end])
        assert is_respelt or "".join(words) == text[start:end] or (has_surrogate and len(words) > 1)
        at = end
    assert BLANK.fullmatch(text[at:])


def in_blocks(model, data, block_bytes, unwrap):
    tokenise = model._inner.tokeniser.tokenise
    options = ReadOptions("text", unwrap=unwrap, block_bytes=block_bytes, tokenise=tokenise)
    blocks = list(read_blocks("a", io.BytesIO(data), options))
    batches = [read_words(options, block) for block in blocks]
    touching = [touches for batch in batches for touches in batch.tokens.touches_next.tolist()]
    return len(blocks), [x.words[span].tolist() for x in batches for span in x.spans()], touching


@settings(max_examples=16)
@given(st.integers(0, 3), st.integers(3000, 90_000), st.booleans(), st.booleans())
def test_it_does_not_matter_where_a_long_line_is_cut(which, block_bytes, unwrap, has_spaces):
    pieces = [x for x in PIECES if x not in "\r\ud800" and (has_spaces or not x.isspace())]
    pieces = [x for x in pieces if x != "\n"] + ["Chat", "parle", "a\nb"][: 2 + unwrap]
    data = "".join(random.Random(block_bytes).choices(pieces, k=120_000)).encode()
    blocks, *found = in_blocks(models()[which], data, block_bytes, unwrap)
    assert blocks > 2 and (1, *found) == in_blocks(models()[which], data, 1 << 24, unwrap)


@pytest.mark.parametrize("unit", ["we go ", "a", "我", "a.", "("])
def test_text_without_sentences_is_cut_at_the_limit(unit, monkeypatch):
    monkeypatch.setattr(tokeniser, "LONGEST_SENTENCE", 70_000)
    data, model = (unit * (600_000 // len(unit))).encode(), models()[3]
    blocks, *found = in_blocks(model, data, 5000, False)
    assert blocks > 2 and (1, *found) == in_blocks(model, data, 1 << 24, False)
    assert "".join(map("".join, found[0])) == data.decode().replace(" ", "")


def test_annotate_gives_places_in_the_string():
    text = "Żubry 🙂 didn't swim.\nOwls did."
    first, second = hmmtag.load().annotate(text, lemmas=True, field="xpos")
    assert first[2:4] == [
        hmmtag.Word("did", "VBD", "do", 8, 14),
        hmmtag.Word("n't", "RB", "not", 8, 14),
    ]
    assert text[second[0].start : second[0].end] == "Owls"
    assert hmmtag.load().annotate("Owls")[0][0].lemma is None and hmmtag.load().annotate(" ") == []
    assert (
        pickle.loads(pickle.dumps(hmmtag.load())).annotate(text, lemmas=True, field="xpos")[0]
        == first
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r'"doubts":\[', '"doubts":[99999,'),
        (r'"doubts":\[', '"doubts":[-1,'),
        (r'"overruled":\[', '"overruled":["protected",'),
        (r'"scripts":\[', '"scripts":[256,'),
        (r'"steps":\[\d+', '"steps":[2147483647'),
        (r'"steps":\[(\d+),\d+', r'"steps":[\1,0'),
        (r'"steps":\[', '"steps":[1,'),
        (r'"width":2', '"width":3'),
        (r'"trust":[^}]+', '"trust":1e9'),
        (r'\["e","le"\]', "[]"),
        (r'\["e","le"\]', '["e",""]'),
        (r'"prefixes":\[', '"prefixes":[["x",["x",""],true],'),
        (r'"prefixes":\[[^}]*?"endings"', '"prefixes":[],"endings"'),
        (r'\],"prefixes"', ',["á",["a"],true]],"prefixes"'),
        (r'\],"prefixes"', ',["á",["a","b"],true]],"prefixes"'),
        (r'"disputed":\[', '"disputed":[3750,'),
        (r',"sentences":{"disputed".*?"trust":[^}]+}}', ""),
        (r'"width":1,', '"width":2,'),
        (r'\["e","le"\]', r'["e","l\\te"]'),
        (r'"tokens":\[', '"tokens":["x",'),
        (r'"endings":\[\[0', '"endings":[[-1'),
        (r'"endings":\[\[0,""\],', '"endings":['),
        (r'"lemmas": {"words":', '"lemmas": {"words":9'),
    ],
)
def test_a_damaged_tokeniser_or_lemma_table_is_a_clear_error(old, new):
    whole = encode_model(models()[0]._inner).decode()
    damaged = re.sub(old, new, whole, count=1).replace(",]", "]")
    assert damaged != whole
    error = run("tag", "-m", write("bad.json", damaged), "--lemmas", input=LINE, status=1).err
    assert error.startswith("bad.json: the model is damaged")


@given(st.data())
def test_any_changed_number_gives_a_result_or_our_own_error(data):
    whole = encode_model(models()[0]._inner).decode()
    numbers = list(re.compile(r"-?\d[\d.]*").finditer(whole, whole.index('"splitter"')))
    number, other = (
        data.draw(st.sampled_from(numbers)),
        data.draw(st.sampled_from("0 1 2 7 -1 99999 0.5".split())),
    )
    with suppress(hmmtag.ModelError):
        model = hmmtag.Model(
            decode_model((whole[: number.start()] + other + whole[number.end() :]).encode())
        )
        assert model.annotate(f"{LINE} Les chevaux.", lemmas=True)[0][0].start == 0


def test_the_table_of_characters_is_unicodes():
    subprocess.run([sys.executable, ROOT / "scripts/build_characters.py", "new.json"], check=True)

    def kinds(path):
        runs = read_json(path)["kinds"]
        return np.repeat(runs[::2], runs[1::2])

    ours, newest = kinds(ROOT / "hmmtag/text/characters.json"), kinds("new.json")
    # Another version of Unicode has more characters or fewer, and changes very few.
    assert np.count_nonzero((ours != newest) & (ours > 0) & (newest > 0)) < 1000


def test_a_tokeniser_may_keep_words_of_its_own():
    """So it splits as it did, beside a tagger that knows other words."""
    text, model = "Un porte-clés, des well-known x-y.", models()[0]._inner
    other = hmmtag.train([[("x-y", "A"), ("well-known", "B")]] * 9)._inner.hmm
    trained = model.trained["splitter"].value._replace(words=Words.of(model.hmm))
    hmmtag.Model(ModelParts(other, {"splitter": Deferred.of(trained)})).save("m.json")
    ours, theirs = (x.annotate(text) for x in (hmmtag.load("m.json"), hmmtag.Model(model)))
    assert [[x.text for x in words] for words in ours] == [
        [x.text for x in words] for words in theirs
    ]
    assert read_json("m.json")["splitter"]["words"]["spellings"] == model.hmm.words.tolist()


@pytest.mark.parametrize(("times", "is_overruled"), [(1, False), (2, True)])
def test_a_rare_rule_is_dropped_if_the_treebank_never_follows_it(times, is_overruled):
    going_on = ["Il parle du=de+le chat|.|[|1|] Le chien parle|."] * times
    run("train", write("t.conllu", conllu([*FRENCH, *going_on])), "-o", "m.json")
    assert ("marked end" in read_json("m.json")["splitter"]["overruled"]) == is_overruled
