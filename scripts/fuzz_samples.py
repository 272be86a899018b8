"""The sound files and models that fuzz.py damages."""

import io
import json
import random
import zipfile
from itertools import product
from pathlib import Path

import msgspec
import pyarrow.parquet
from clause_training import ClauseRules, with_clauses

import hmmtag
from hmmtag.api.corpus import batches_of
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.file import encode_model
from hmmtag.models.parts import TOKENISER, ModelParts
from hmmtag.serialising.members import Deferred
from hmmtag.tokeniser.words import Words

CORPORA = [
    b"(S (NP (-NONE- *) (DT A))\n (VP (VB sit)))\n(X (A b))",
    b"======================================\n[ A/DT b\\/c/NN|JJ ]\n./.\n\nWe/PRP",
    b'<doc id="a">\n<s>\nword\ttag\nWe\tPRON\twe\n</s>\n%% c\nswim\t\tVERB\n',
    b"-DOCSTART- X O\n\nWe PRP B\nswim VBP I\n",
    b'Notes;;\nSentence #;Word;POS\ns1;We;PRP\n;"a;""b";X\n;;\ns2;Go;VB\n',
    b'id,word,tag,confidence\n1,We,PRON,0.5000\n2,",",PUNCT,1.0000\n1,Go,VERB,0.1000\n',
    b"We\tPP\twe\n!\tSENT\t!\nGo\tVV\tgo\n.\tSENT\t.\n",
    b'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE a [<!ENTITY e "x">]><a><!-- c -->'
    b'<s><w pos="N">a&amp;&e;<lb/>b</w><c c5="P">.</c><w><w norm="d"/><![CDATA[<]]></w></s></a>',
    b'<c><s><t word="We" pos="P" confidence="0.5000"/></s><p><pc>.</pc><w>A</w></p></c>',
    b"#FORMAT 4\n#BOT X\n1 a\n#EOT X\n#BOS 1\na a N -- S 500 %% c\n#500 -- S -- -- 0\n#EOS 1",
    b"# global.columns = ID FORM UPOS MISC\n1-2\tab\t_\t_\n1\ta\tDET\tTagProb=0.1\n2\tb\tX\t_\n",
    b"#begin document (a); part 000\na 0 0 Owls NNS * - - - - * -\n\n#end document\n",
    b'{"tokens":["We","go"],"upos":[1,2],"confidence":[0.1,0.2]}\n{"tokens":[],"x":{"a":1}}\n',
    b'{"text": "We swim. Go!", "id": 1}\n{"text": ""}\n',
    b"###/###\nWe/P\nswim/V\n###/###\nWe\\PRP a#B c|D\n",
    b">a b\nACGT\nacg\n>c\nT\n",
    b"They didn't see U.S. e-mail, http://a.b/(c). \"Stop!\" l'eau 3.5kg :-) a@b.c\nw1 w2\n",
    b"<TEI><s><w><choice><sic>teh</sic><corr>the</corr></choice></w><del><w>x</w></del>"
    b'<w>a<lb break="no"/>\n b<note>c</note></w><app><lem><w>d</w></lem><rdg/></app></s></TEI>',
    b"<a><frase n='1'><w>We</w><w>go</w></frase>\n<frase><w>So</w><w>be</w><pc>.</pc></frase></a>",
    b"<a>\n<frase id=1>\nWe\tPRON\ngo\tVERB\n</frase>\n<frase>\nSo\tADV\n<g/>\n.\tX\n</frase>\n",
]

ROWS = [["id", "text", "label"], ["1", 'It was  "cold". We left.', "bad"], ["2", "Go\nhome", ""]]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
DOCUMENTS = {
    ".csv": b'Reviews,,\nid,text,label\n1,"It was ""cold"".\r\nWe left.",bad\n2,,\n3,Go home,ok\n',
    ".tsv": b'id\ttext\tlabel\n1\t"Great" film, we think\tgood\n2\t We  left. \t\n',
    ".json": json.dumps([*RECORDS, {"id": 3.5, "text": None, "x": [{}]}], indent=1).encode(),
    ".jsonl": b'{"id":"a","text":"We didn\'t\\tgo.","tags":["x"]}\n{"text":null,"n":NaN}\n{}\n',
    ".html": b"<!doctype html><title>A</title><script>a<b</script><p>We&nbsp;<b>go</b>.<br>So"
    b"<!-- c --><svg><svg/></svg><ul><li>New York &#233;</ul>",
    ".xml": b"<TEI><teiHeader>x</teiHeader><p>We <choice><orig>vp</orig><reg>up</reg></choice>"
    b'<note>So <app><lem>a</lem><rdg>b</rdg></app></note> g<lb break="no"/>o<del>x</del></p></TEI>',
    ".srt": b"1\n00:00:01,000 --> 00:00:02,000\n<i>We go</i>\n{\\an8}home\n\n"
    b"2\n00:00:03,000 --> 00:00:04,000\nA &amp; b\n",
    ".vtt": b"WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 line:0\n<v A>We <00:01.500>go\n",
    ".txt": "\n  We didn't\tgo to  New York.\r\n\r\ncafe\u0301\u00a0C++ \n".encode(),
}
TERMS = [
    b'term,tag,lemma\nNew York,PROPN,NY\n"a,b",_,\nC++,NOUN,c\n',
    b"The zorb\tNOUN\tzorb\nisn't\tAUX\n.\n",
    b"U X NOUN\nw1 w2 VERB\n",
    b"It is\nran .\n1 6\n",
]

SHEET = (
    b"<worksheet><sheetData>%b</sheetData></worksheet>"
    % "".join(
        f'<row r="{number}"><c r="A{number}"><v>{number}</v></c>'
        f'<c r="B{number}" t="inlineStr"><is><t>{text}</t></is></c></row>'
        for number, (_, text, _) in enumerate(ROWS, 1)
    ).encode()
)
_RELATION = '<Relationships><Relationship Id="a" Type="{}" Target="{}"/></Relationships>'
_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_WORKBOOK = {
    "_rels/.rels": _RELATION.format(f"{_KINDS}/officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _RELATION.format(f"{_KINDS}/worksheet", "worksheets/a.xml"),
    "xl/workbook.xml": '<workbook><sheets><sheet name="a" r:id="a"/></sheets></workbook>',
}


def workbook(sheet: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**_WORKBOOK, "xl/worksheets/a.xml": sheet}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def parquet() -> bytes:
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(RECORDS), file, compression="none")
    return file.getvalue()


_SYLLABLES = [*map("".join, product("bdgk", "aiou", "lmnr"))]
STEMS = random.Random(0).sample([*map("".join, product(_SYLLABLES, repeat=2))], 100)
INVENTED_TEXT = "Wezolo mo khezos z bala vajlo. mo bhalas z dilo\nze\u0301p weghalos ran it so\n"
# Each member of a model that has a reader of its own, by its path in the file.
MEMBERS = """feats review constants clauses lemmas.listed lemmas.rivals lemmas.bases
    splitter.multiword splitter.sentences splitter.words""".split()


def _treebank() -> str:
    """A language with prefixes, mutations and features, and a word with two lemmas."""
    chance, lines = random.Random(0), []
    for stem in STEMS:
        lemma, next_word = chance.choice([("be", "bala"), ("have", "dilo")])
        words = [
            ("we", "we", "CCONJ", "_"),
            (stem, stem, "NOUN", "Number=Sing"),
            ("mo", "mo", "DET", "_"),
            (f"{stem[0]}h{stem[1:]}s", stem, "NOUN", "Number=Plur"),
            ("z", lemma, "AUX", "_"),
            (next_word, next_word, "NOUN", "Number=Sing"),
            ("it", "it", chance.choice(["PRON", "DET"]), "_"),
            (".", ".", "PUNCT", "_"),
        ]
        lines.append(f"1-2\twe{stem}" + "\t_" * 8)
        for id, (word, lemma, tag, feats) in enumerate(words, 1):
            misc = "SpaceAfter=No" if word == "it" else "_"
            lines.append(f"{id}\t{word}\t{lemma}\t{tag}\t_\t{feats}\t{id - 1}\tdep\t_\t{misc}")
        lines.append("")
    return "\n".join(lines) + "\n"


def full_model() -> bytes:
    """A small one with every one of `MEMBERS`."""
    Path("invented.conllu").write_text(_treebank(), "utf-8")
    listed = {f"{stem}s": {"N;PL": stem} for stem in STEMS} | {"ran": {"N;PL": "run"}}
    corpus = hmmtag.read("invented.conllu")
    model = hmmtag.train(corpus, dictionary=listed, feats=True, review=True)._inner
    tagger = model.hmm
    assert isinstance(tagger, Tagger)

    # Only the bundled model's build adds these two.
    rules = ClauseRules(["plain", "owned"], ["mo"], lambda old, word, _: "owned" if word else old)
    tagger = with_clauses(tagger, Labelled.collect(batches_of(corpus, True), Tagger), rules)
    tokeniser = model.trained[TOKENISER].value._replace(words=Words.of(tagger))
    parts = {**model.trained, TOKENISER: Deferred.of(tokeniser)}

    members = json.loads(encode_model(ModelParts(tagger, parts)))
    members["constants"] = msgspec.structs.asdict(tagger.constants)  # Those at their defaults too.
    return json.dumps(members).encode()
