"""Feeds damaged corpora and models to the commands, for some seconds: fuzz.py SECONDS [SEED]

Anything but a result or one of our own errors is a failure, and its input is kept.
"""

import os
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path

from click.testing import CliRunner

import hmmtag
from hmmtag.cli.main import main as command
from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES

ROOT = Path(__file__).resolve().parent.parent
MODELS = sorted([*ROOT.glob("tests/released/*/*.json"), *ROOT.glob("data/*.json")])
TAGGER = str(ROOT / "tests/released/1/tagger-em.json")
BITS = [
    *(bytes([byte]) for byte in b'\t\n\r ()[]{}/_#>"\\,.:-0\0\xff\x85'),
    b"\n\n",
    b"</s>",
    *b"< > & ; ' <w> </w> <s> <!-- ]]> &#0; #BOS #EOS word tag".split(),
    b"%%",
]
BITS += [
    x.encode() for x in ("\ufeff", "é", "e\u0301", "’", "\u00a0", "İ", "👍🏽", "\\ud800", "null")
]
NUMBERS = b"0 1 2 -1 7 99 2147483647 4294967296 1e-300 1e300 0.0001 1e12 1000 -1000 0.5".split()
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
]


def damaged(data: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(len(data) + 1)
        end = at + chance.choice([0, 0, 1, 1, 5, 50])
        number = re.compile(rb"-?\d[\d.e-]*").search(data, at)
        if number and chance.random() < 0.6:
            data = data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
        else:
            data = data[:at] + chance.choice([*BITS, b"", data[at:end] * 2]) + data[end:]
    return data


def cases(chance: random.Random) -> Iterator[tuple[bytes, list[str]]]:
    """The content of the file `case`, and a command that reads it."""
    sample = (ROOT / "data/sample-test.conllu").read_bytes()[:900].rpartition(b"\n\n")[0]
    corpora = CORPORA + [
        CliRunner().invoke(command, ["convert", "--to", to], sample).stdout_bytes
        for to in WRITER_NAMES
    ]
    on_corpora = [
        f"tag -m {TAGGER} --keep-tags --confidence",
        f"tag -m {TAGGER} --to {{to}}",
        f"tag -m {TAGGER} --posterior",
        f"tag -m {TAGGER} --tag 3 --word 2",
        f"tag -m {TAGGER} --sentence 1",
        "tag -m split.json --lemmas --to {to}",
        "tag -m split.json --lemmas --keep-tags",
        "tag -m split.json --lemmas --from text --unwrap --to conllu",
        "score -m split.json --raw --lemmas",
        "convert -m split.json --to {to}",
        "train -o out.json",
        "train -o out.json --kind chain",
        f"score -m {TAGGER} --errors 2",
        f"score -m {TAGGER} --likelihood",
        f"em -m {TAGGER} -o out.json --rounds 1",
        "em --states 2 --init clusters -o out.json --rounds 1",
    ]
    on_models = [
        "decode text --posterior --nbest 3 --trellis --json",
        "decode text --posterior --nbest 3 --trellis",
        "tag text --confidence",
        "tag text --lemmas --to conllu",
        "score text --likelihood",
        "sample --length 3",
        "inspect",
        "inspect --word the",
        "inspect --stationary --damping 1",
        "em text -o out.json --rounds 1",
    ]
    while True:
        format = chance.choice([[], [], ["--from", chance.choice(FORMAT_NAMES)]])
        arguments = chance.choice(on_corpora).format(to=chance.choice(WRITER_NAMES)).split()
        yield damaged(chance.choice(corpora), chance), [*arguments, "case", *format]
        model = chance.choice(
            [Path(TAGGER), *MODELS] + [Path(TAGGER), Path("split.json")] * 4
        ).read_bytes()
        yield damaged(model, chance), [*chance.choice(on_models).split(), "-m", "case"]


def main(seconds: int, seed: int = 0) -> None:
    print("Fuzzing", Path(hmmtag.__file__).parent)
    warnings.simplefilter("error", RuntimeWarning)
    os.chdir(tempfile.mkdtemp(prefix="fuzz-"))
    Path("text").write_text("The zorb ran .\nIt isn't.\nw1 w2\nU X\n1 6\nA C\nx y\n")
    treebank = ROOT / "data/sample-train.conllu"
    lemmatised = re.sub(r"(?m)^(\d+\t(\S+?)s?\t)_", r"\1\2", treebank.read_text("utf-8"))
    Path("lemmas.conllu").write_text(lemmatised, "utf-8")
    listed = {"ran": {"V;PST": "run"}, "the": {"DET": "the"}, "zorb": {"N;PL": "zarb"}}
    hmmtag.train(hmmtag.read("lemmas.conllu"), dictionary=listed).save("split.json")
    deadline, statuses, places = time.monotonic() + seconds, [0, 0, 0], set[str]()
    for data, arguments in cases(random.Random(seed)):
        if time.monotonic() > deadline:
            break
        Path("case").write_bytes(data)
        try:
            statuses[CliRunner().invoke(command, arguments, catch_exceptions=False).exit_code] += 1
        except Exception:
            place = "".join(traceback.format_exc().splitlines(keepends=True)[-8:-1])
            if place not in places:
                places.add(place)
                kept = Path("case").rename(f"failure-{len(places)}").resolve()
                print(kept, *arguments, traceback.format_exc(limit=-3), sep=" ")
    print(f"{statuses[0]} results, {sum(statuses[1:])} refusals, {len(places)} kinds of failure")
    sys.exit(bool(places))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
