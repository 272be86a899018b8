"""NLTK's corpora are read by their own loaders. These are tiny imitations of them."""

import json
import os
from pathlib import Path

import pytest

from tests.support import spawn, write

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
