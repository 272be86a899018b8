"""NLTK's corpora are read by their own loaders. First come tiny imitations, then real ones."""

import json
import os
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from pytest import approx

import hmmtag
from tests.support import corpus, nltk_corpus, run, spawn, write

CORPORA = {
    "semcor/brown1/tagfiles/br-a01.xml": (
        '<contextfile><context><p><s snum="1"><wf pos="NNP" lemma="x" lexsn="1:03:00::" wnsn="1">'
        'Barn_Owls</wf><wf pos="VB">hoot</wf><punc>!</punc></s></p></context></contextfile>'
    ),
    "nps_chat/a.xml": (
        '<Session><Posts><Post class="Greet" user="u">hi all<terminals><t pos="UH" word="hi"/>'
        '<t pos="DT" word="all"/></terminals></Post></Posts></Session>'
    ),
    "switchboard/tagged": "A.1: We/PRP swim/VBP\nB.2: Good/JJ\n",
    "twitter_samples/a.json": json.dumps({"id": 1, "text": "Owls hoot", "lang": "en"}) + "\n",
    "senseval/a.pos": (
        '<lexelt item="hard-a">\n<instance id="a">\n<answer instance="a" senseid="H"/>\n<context>\n'
        '<wf pos="RB">so</wf> <head> <wf pos="JJ">hard</wf> </head>\n</context>\n</instance>\n'
    ),
    "qc/train.txt": "NUM:count How many\n",
    "qc/test.txt": "HUM:ind Who\n",
    "shakespeare/a.xml": "<PLAY><LINE>Owls hoot</LINE></PLAY>",
    "rte/a.xml": '<c><pair id="1" value="TRUE"><t>Owls hoot</t><h>Birds call</h></pair></c>',
    "ieer/a": "<DOC>\n<DOCNO> a </DOCNO>\n<BODY>\n<TEXT>\n"
    '<b_enamex type="PERSON">Ann<e_enamex> swims\n</TEXT>\n</BODY>\n</DOC>\n',
    "pros_cons/IntegratedPros.txt": "<Pros>very light</Pros>\n",
    "product_reviews_1/a.txt": "[t]A title\nlens[+2]##sharp lens\n",
    "cmudict/cmudict": "OWL 1 AW1 L\n",
}
SENTENCES = {
    "semcor": ["Barn/NNP Owls/NNP hoot/VB !/."],
    "nps_chat": ["hi/UH all/DT"],
    "switchboard": ["We/PRP swim/VBP", "Good/JJ"],
    "twitter_samples": ["Owls hoot"],
    "senseval": ["so/RB hard/JJ"],
    "qc/train.txt": ["How many"],
    "shakespeare": ["Owls hoot"],
    "rte": ["Owls hoot", "Birds call"],
    "ieer": ["Ann swims"],
    "pros_cons": ["very light"],
    "product_reviews_1": ["sharp lens"],
}


@pytest.fixture
def command():
    """In a process of its own, since NLTK remembers where it has found a corpus."""
    for name, content in CORPORA.items():
        write(f"nltk_data/corpora/{name}", content)
    environment = os.environ | {"NLTK_DATA": str(Path("nltk_data").absolute())}
    return lambda *arguments: spawn(*arguments, env=environment)


def test_each_kind_gives_its_words_and_no_markup(command):
    ran = command("convert", "--to", "jsonl", *(f"nltk:{name}" for name in SENTENCES))
    assert ran.status == 0, ran.err
    found = [
        " ".join(
            f"{word}/{tag}" if tag else word
            for word, tag in zip(x["words"], x.get("tags") or [None] * 9, strict=False)
        )
        for x in ran.records
    ]
    assert found == [sentence for sentences in SENTENCES.values() for sentence in sentences]


def test_what_cannot_be_read_is_named(command):
    write("nltk_data/corpora/switchboard/tagged", "no speaker here\n")
    ran = command("tag", "nltk:cmudict", "nltk:switchboard", "--output-dir", "out")
    assert ran.status == 1 and "Traceback" not in ran.err
    assert "nltk:cmudict: this NLTK corpus holds no running text" in ran.err
    assert "nltk:switchboard: NLTK cannot read this corpus" in ran.err


def test_a_corpus_own_files_are_not_overwritten(command):
    path = Path("nltk_data/corpora/switchboard/tagged")
    assert command("tag", "nltk:switchboard", "-o", path).status == 2
    assert path.read_text() == CORPORA["switchboard/tagged"]


def unpacked(name):
    with zipfile.ZipFile(corpus(f"nltk_data/corpora/{name}.zip")) as archive:
        archive.extractall()
    return name


def words_and_tags(*arguments):
    counts = Counter(tag for sentence in hmmtag.read(*arguments) for _, tag in sentence)
    return counts.total(), len(counts)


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
