"""Feeds damaged files and models to the commands, for some seconds: fuzz.py SECONDS [SEED]

Anything but a result or one of our own errors is a failure, and its input is kept.
"""

import json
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
from typing import Any

import fuzz_samples as samples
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
    *b"<choice> </choice> <note> </note> <lb/> <del> <p> </p> <![ --> NaN".split(),
]
BITS += [
    x.encode() for x in ("\ufeff", "é", "e\u0301", "’", "\u00a0", "İ", "👍🏽", "\\ud800", "null")
]
NUMBERS = b"0 1 2 -1 7 99 2147483647 4294967296 1e-300 1e300 0.0001 1e12 1000 -1000 0.5".split()

Case = tuple[str, bytes, str]  # The name of a file, its content, and a command that reads it.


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


def with_damaged_value(value: Any, chance: random.Random) -> Any:
    """Still JSON, so that it gets past the parser. Short members are hit as often as long."""
    if value and isinstance(value, dict | list) and chance.random() < 0.9:
        key = chance.choice([*value] if isinstance(value, dict) else range(len(value)))
        value[key] = with_damaged_value(value[key], chance)
        return value
    if isinstance(value, list):
        return chance.choice([[], value[1:], value[:-1], value[::-1], value + value[-1:]])
    if isinstance(value, str):
        return chance.choice(["", damaged(value.encode(), chance).decode(errors="ignore")])
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return chance.choice([value + 1, value - 1, json.loads(chance.choice(NUMBERS))])
    return chance.choice([None, {}])


def document_cases(chance: random.Random) -> Iterator[Case]:
    """Tables of documents, pages, subtitles and lists of terms."""
    parquet, workbook = samples.parquet(), samples.workbook(samples.SHEET)
    commands = [
        "tag -m split.json",
        "tag -m split.json --to conllu --offsets",
        "tag -m split.json --to {to} --lemmas --confidence",
        "tag -m split.json --to {to} --text text --id id --carry label",
        "tag -m split.json --to {to} --terms terms --only NOUN,PROPN",
        "tag -m full.json --to {to} --feats --review --unwrap",
        "convert -m split.json --to {to}",
    ]
    while True:
        at = chance.randrange(len(parquet))
        binary = [
            (".parquet", parquet[:at] + chance.randbytes(1) + parquet[at + 1 :]),
            (".xlsx", samples.workbook(damaged(samples.SHEET, chance))),
            chance.choice(
                [(".parquet", damaged(parquet, chance)), (".xlsx", damaged(workbook, chance))]
            ),
        ]
        for suffix, data in [
            *((x, damaged(y, chance)) for x, y in samples.DOCUMENTS.items()),
            *binary,
        ]:
            name = "case" + chance.choice([suffix, suffix, ""])
            arguments = chance.choice(commands).format(to=chance.choice(WRITER_NAMES))
            yield name, data, f"{arguments} {name}"
        terms = damaged(chance.choice(samples.TERMS), chance)
        yield "case", terms, "tag text -m split.json --terms case --lemmas --to conllu"


def member_cases(chance: random.Random) -> Iterator[Case]:
    """Models with one value changed."""
    sound = Path("full.json").read_bytes()
    commands = [
        "tag invented --feats --lemmas --review --confidence --to conllu",
        "tag invented --feats --lemmas --confidence --to tsv",
        "score invented.conllu --raw --feats --lemmas --review",
    ]
    others = [
        "sample --length 3",
        "inspect",
        "decode invented --nbest 2",
        "em invented -o out.json --rounds 1",
    ]
    while True:
        for path in samples.MEMBERS:
            model, (*part, name) = json.loads(sound), path.split(".")
            holder = model[part[0]] if part else model
            holder[name] = with_damaged_value(holder[name], chance)
            arguments = chance.choice(commands * 4 + others)
            yield "case", json.dumps(model).encode(), f"{arguments} -m case"


def corpus_cases(chance: random.Random) -> Iterator[Case]:
    """Corpora, and models with some bytes changed."""
    sample = (ROOT / "data/sample-test.conllu").read_bytes()[:900].rpartition(b"\n\n")[0]
    corpora = samples.CORPORA + [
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
        "train -o out.json --feats --review",
        "tag -m full.json --feats --review --keep-tags --confidence",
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
        format = chance.choice(["", "", f"--from {chance.choice(FORMAT_NAMES)}"])
        arguments = chance.choice(on_corpora).format(to=chance.choice(WRITER_NAMES))
        yield "case", damaged(chance.choice(corpora), chance), f"{arguments} case {format}"
        model = chance.choice(
            [Path(TAGGER), *MODELS] + [Path(TAGGER), Path("split.json")] * 4
        ).read_bytes()
        yield "case", damaged(model, chance), f"{chance.choice(on_models)} -m case"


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
    Path("full.json").write_bytes(samples.full_model())
    Path("invented").write_text(samples.INVENTED_TEXT, "utf-8")
    Path("terms").write_bytes(samples.TERMS[0])

    chance = random.Random(seed)
    kinds = corpus_cases(chance), document_cases(chance), member_cases(chance)
    deadline, statuses, places = time.monotonic() + seconds, [0, 0, 0], set[str]()
    while time.monotonic() < deadline:
        name, data, arguments = next(chance.choice(kinds))
        Path(name).write_bytes(data)
        try:
            statuses[CliRunner().invoke(command, arguments, catch_exceptions=False).exit_code] += 1
        except Exception:
            place = "".join(traceback.format_exc().splitlines(keepends=True)[-8:-1])
            if place not in places:
                places.add(place)
                kept = Path(name).rename(f"failure-{len(places)}-{name}").resolve()
                print(kept, arguments, traceback.format_exc(limit=-3), flush=True)
    print(f"{statuses[0]} results, {sum(statuses[1:])} refusals, {len(places)} kinds of failure")
    sys.exit(bool(places))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
