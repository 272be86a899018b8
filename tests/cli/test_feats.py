"""Morphological features, on an invented language whose adjectives agree with their nouns."""

import pickle
import random
from pathlib import Path

import pytest
from pytest import approx

import hmmtag
from tests.support import TRAIN, read_json, run, udeval, write

ENDINGS = {"": "Number=Sing", "lar": "Number=Plur"}
CASES = {"": "Case=Nom", "de": "Case=Loc", "ni": "Case=Acc"}


def treebank(seed, sentences=150):
    """An adjective has one form, so only its noun can tell its features."""
    chance, text = random.Random(seed), ""
    for _ in range(sentences):
        stem = "".join(chance.choice("bkmpstv") + chance.choice("ou") for _ in range(3))
        number, case = chance.choice([*ENDINGS]), chance.choice([*CASES])
        feats = f"{CASES[case]}|{ENDINGS[number]}"
        words = [
            (stem + number + case, stem, "NOUN", feats),
            (*[chance.choice(["gris", "ruz"])] * 2, "ADJ", feats),
            ("vaj", "va", "VERB", "Mood=Ind|Style=Rare"),
            (".", ".", "PUNCT", "_"),
        ]
        if chance.random() < 0.2:
            words = words[2:3]
        for id, (word, lemma, tag, own) in enumerate(words, 1):
            text += f"{id}\t{word}\t{lemma}\t{tag}\t_\t{own}\t{id - 1}\tdep\t_\t_\n"
        text += "\n"
    return text


@pytest.fixture
def model():
    run("train", write("train.conllu", treebank(1)), "--feats", "-o", "m.json")
    return "-m", "m.json"


def test_new_words_get_features_from_their_endings_and_their_neighbours(model):
    assert run("tag", *model, "--feats", "--lemmas", input="zuzolarde gris vaj .").out == (
        "zuzolarde\tNOUN\tCase=Loc|Number=Plur\tzuzo\n"
        "gris\tADJ\tCase=Loc|Number=Plur\tgris\n"
        "vaj\tVERB\tMood=Ind|Style=Rare\tva\n"
        ".\tPUNCT\t_\t.\n\n"
    )
    gold = write("test.conllu", treebank(2))
    assert run("score", *model, gold, "--feats", "--json").json["feats_accuracy"] == 1
    assert "feats" in run("score", *model, gold, "--feats").out


def test_they_change_nothing_else_in_the_model(model):
    run("train", "train.conllu", "-o", "plain.json")
    with_feats, plain = read_json("m.json"), read_json("plain.json")
    assert with_feats.pop("feats") and with_feats["provenance"]["options"].pop("feats")
    assert with_feats == plain and plain["version"] == 3


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("a.tsv", "word\ttag\nvaj\t_\n", "word\ttag\tfeats\nvaj\tVERB\t{}\n"),
        ("a.csv", "word,feats,upos\nvaj,Old=Yes,_\n", "word,feats,upos\nvaj,{},VERB\n"),
        ("a.xml", "<s><w>vaj</w></s>", '<s><w pos="VERB" feats="{}">vaj</w></s>'),
        (
            "a.jsonl",
            '{"words": ["vaj"]}\n',
            '{"words": ["vaj"], "tags": ["VERB"], "feats": ["{}"]}\n',
        ),
        (
            "a.conllu",
            "1\tvaj\t_\t_\t_\tOld=Yes\t_\t_\t_\t_\n\n",
            "1\tvaj\t_\tVERB\t_\t{}\t_\t_\t_\t_\n\n",
        ),
    ],
)
def test_they_go_where_lemmas_would_and_can_be_read_back(model, name, before, after):
    run("tag", *model, write(name, before), "--feats", "-o", f"out-{name}")
    assert Path(f"out-{name}").read_text() == after.replace("{}", "Mood=Ind|Style=Rare")
    assert run("score", *model, f"out-{name}", "--feats", "--json").json["feats_accuracy"] == 1


def test_the_token_table_has_them_before_the_lemma(model):
    asked = "--confidence", "--lemmas", "--feats", "--to", "tsv"
    header = run("tag", *model, *asked, input="vaj").out.splitlines()[0].split("\t")
    assert header[3:] == "token upos feats lemma confidence start end".split()
    loaded = hmmtag.load("m.json")
    assert list(loaded.table(["vaj"], feats=True, lemmas=True, confidence=True)) == header
    assert loaded.annotate("vaj", feats=True)[0][0].feats == "Mood=Ind|Style=Rare"
    assert loaded.annotate("vaj")[0][0].feats is None
    assert "no room for --feats" in run("tag", *model, "--feats", "--to", "slash", status=2).err


def test_keep_tags_fills_only_the_gaps(model):
    rows = "1\tkoko\t_\tNOUN\t_\tMine=Yes\t_\t_\t_\t_\n2\tvaj\t_\t_\t_\t_\t_\t_\t_\t_\n\n"
    tagged = run("tag", *model, write("a.conllu", rows), "--feats", "--keep-tags").out
    feats = [row.split("\t")[5] for row in tagged.splitlines() if row]
    assert feats == ["Mine=Yes", "Mood=Ind|Style=Rare"]


def test_the_score_of_raw_text_is_the_official_one(model):
    """That leaves out features that are not universal, and `feats_accuracy` does not."""
    text = treebank(2).replace("Style=Rare", "Style=Arch").replace("Acc", "Dat")
    gold = write("test.conllu", text.replace("Case=Nom|Number=Sing", "Number=Sing|Case=Nom"))
    report = run("score", *model, gold, "--feats", "--raw", "--json").json
    words = " ".join(word for sentence in hmmtag.read(gold) for word, _ in sentence)
    run("tag", *model, "--from", "text", "--feats", "-o", "out.conllu", input=words)
    assert report["raw"]["feats"] == approx(udeval(gold, "out.conllu")["UFeats"].f1)
    verbs = report["tags"]["VERB"]["support"] / report["words"]
    assert report["feats_accuracy"] == approx(1 - verbs - text.count("Dat") / report["words"])


def test_a_model_with_features_among_its_tags_gives_those():
    file = write("train.conllu", treebank(1))
    assert "--feats learns them apart" in run("train", file, "--tag", "upos,feats", "-o", "m").err
    assert run("tag", "-m", "m", "--feats", "--field", "upos", input="vaj").out.split() == [
        *("vaj", "VERB", "Mood=Ind|Style=Rare")
    ]
    table = run("tag", "-m", "m", "--feats", "--to", "tsv", input="vaj").out
    assert table.count("Mood=Ind") == 1


def test_a_file_without_features_does_not_teach_that_words_have_none():
    bare = "".join(
        "\t".join([*cells[:5], "_", *cells[6:]]) if (cells := row.split("\t"))[1:] else row
        for row in treebank(3, 600).splitlines(keepends=True)
    )
    files = write("bare.conllu", bare), write("train.conllu", treebank(1))
    run("train", *files, "--feats", "-o", "m.json")
    assert "Mood=Ind" in run("tag", "-m", "m.json", "--feats", input="vaj").out

    assert "will give no features" in run("train", files[0], "--feats", "-o", "bare.json").err
    ran = run("tag", "-m", "bare.json", "--feats", input="vaj")
    assert ran.out == "vaj\tVERB\t_\n\n" and "has no features" in ran.err
    run("train", files[1], "-o", "plain.json")
    assert "has no feats" in run("tag", "-m", "plain.json", "--feats", status=2).err
    assert "has no feats" in run("score", "-m", "m.json", files[0], "--feats", status=1).err


def test_where_they_cannot_be_learnt():
    slash = write("a.txt", "We/PRON swim/VERB\n")
    assert "no features to learn" in run("train", slash, "--feats", "-o", "m", status=1).err
    assert "--feats" in run("train", TRAIN, "--kind", "hmm", "--feats", "-o", "m", status=2).err


def test_one_sentence_is_enough_and_em_keeps_them():
    run("train", write("one.conllu", treebank(1, 1)), "--feats", "-o", "m.json")
    run("em", write("raw.txt", "zuzo gris vaj .\n"), "-m", "m.json", "-o", "em.json")
    assert "Mood=Ind" in run("tag", "-m", "em.json", "--feats", input="zuzo gris vaj .").out


@pytest.mark.parametrize(
    "damage",
    [
        lambda feats: feats["sets"].pop(),
        lambda feats: feats["sets"].__setitem__(0, "a\tb"),
        lambda feats: feats["words"].append(feats["words"][0]),
        lambda feats: feats["counts"]["columns"].__setitem__(-1, 9999),
        lambda feats: feats["analyses"]["values"].__setitem__(0, 0),
        lambda feats: feats["parts"].update(width=feats["parts"]["width"] + 1),
    ],
)
def test_a_damaged_member_is_reported(model, damage):
    members = read_json("m.json")
    damage(members["feats"])
    write("m.json", members)
    assert "damaged" in run("tag", *model, "--feats", input="vaj", status=1).err


def test_a_word_that_the_second_release_pickled():
    pickled = b"\x80\x02chmmtag.api.model\nWord\n)\x81](Vswam\nVVERB\nVswim\nK\x03K\x07eb."
    assert pickle.loads(pickled) == hmmtag.Word("swam", "VERB", "swim", 3, 7)
    word = hmmtag.Word("swam", "VERB", "swim", 3, 7, "Tense=Past")
    assert pickle.loads(pickle.dumps(word)) == word


def test_the_bundled_model_has_them():
    (words,) = hmmtag.load().annotate("The geese were fed.", feats=True)
    assert [word.feats for word in words[1:4]] == [
        "Number=Plur",
        "Mood=Ind|Number=Plur|Person=3|Tense=Past|VerbForm=Fin",
        "Tense=Past|VerbForm=Part|Voice=Pass",
    ]


def one_word_sentences(*rows):
    return "".join("1\t{}\t_\t{}\t{}\t{}\t0\troot\t_\t_\n\n".format(*row) for row in rows)


def test_a_state_never_seen_with_features_borrows_those_of_its_tag():
    known = write("a.conllu", one_word_sentences(("owl", "NOUN", "NN", "Number=Sing")) * 5)
    bare = write("b.conllu", one_word_sentences(("hay", "NOUN", "NM", "_")) * 5)
    run("train", known, bare, "--tag", "upos,xpos", "--feats", "-o", "m.json")
    tagged = run("tag", "-m", "m.json", "--feats", "--to", "conllu", input="hay").out
    assert "NOUN\tNM\tNumber=Sing" in tagged


def test_a_word_has_the_same_features_however_its_accent_is_encoded():
    rows = [("\u00e9", "NOUN", "_", "Number=Plur")] + [
        (x, "NOUN", "_", "Number=Sing") for x in "aeo"
    ]
    run("train", write("a.conllu", one_word_sentences(*rows) * 20), "--feats", "-o", "m.json")
    for word in ("\u00e9", "e\u0301"):
        assert "Number=Plur" in run("tag", "-m", "m.json", "--feats", input=word).out
