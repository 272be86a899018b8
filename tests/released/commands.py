"""The command lines that each release took, and the files that they read. The lists only grow.

At a release, list its new lines here, and record its models and what it writes with them:

    PYTHONPATH=ITS_CHECKOUT python tests/released/commands.py NUMBER

So this file imports nothing that a release lacks.
"""

import json
import os
import shutil
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

from click.testing import CliRunner

import hmmtag
from hmmtag.cli.main import main

SENTENCES = [
    [("The", "DET", "DT"), ("dog", "NOUN", "NN"), ("runs", "VERB", "VBZ"), (".", "PUNCT", ".")],
    [("A", "DET", "DT"), ("cat", "NOUN", "NN"), ("naps", "VERB", "VBZ"), (".", "PUNCT", ".")],
] * 2
WORDS = [[word for word, *_ in sentence] for sentence in SENTENCES]
PAIRS = [[(word, tag) for word, tag, _ in sentence] for sentence in SENTENCES]


def spelt(token, between="\n", sentence="{}\n\n"):
    def tokens(words):
        return (token.format(i=i, w=w, u=u, x=x) for i, (w, u, x) in enumerate(words, 1))

    return "".join(sentence.format(between.join(tokens(words))) for words in SENTENCES)


TAGGED = {
    "a.conllu": spelt("{i}\t{w}\t{w}\t{u}\t{x}\t_\t0\tdep\t_\t_"),
    "a.conll": spelt("{w} {u} O"),
    "a.tsv": spelt("{w}\t{u}"),
    "headed.tsv": "word\ttag\n" + spelt("{w}\t{u}\t{x}"),
    "a.pos": spelt("{w}/{u}", " ", "{}\n"),
    "a.mrg": spelt("({u} {w})", " ", "(S {})\n"),
    "a.jsonl": '{"words": ["The", "dog"], "tags": ["DET", "NOUN"]}\n' * 2,
}
OTHERS = {
    "a.txt": spelt("{w}", " ", "{}\n"),
    "a.fa": ">a\nACGT\n",
    "mixed/a.txt": "The dog\nruns.\n",
    "mixed/b.tsv": TAGGED["a.tsv"],
    "entities.tsv": "Ann\tB-PER\nruns\tO\n",
    "map": "NOUN\tN\n",
    "lexicon": "dog\tNOUN\nThe\tDET\n",
    "chain-lexicon": "dog\tdog\n",
    "documents.csv": "id,year,text\nd1,1999,The dog runs.\nd2,2001,A cat naps. The cat runs.\n",
    "feats.conllu": TAGGED["a.conllu"].replace("NN\t_", "NN\tNumber=Sing"),
}
INPUTS = [*TAGGED, "a.txt", "lines:a.txt", "tokens:a.txt", "chars:a.txt", "a.fa", "mixed"]

FIRST = [
    *(f"{command} {name}" for name in INPUTS for command in (
        "tag -m tagger --confidence", "tag -m hmm --to conllu", "tag -m chain",
        "decode -m tagger", "convert -m tagger --to jsonl", "score -m chain --likelihood",
        "train --kind chain -o out", "em -m hmm --rounds 1 -o out",
    )),
    *(f"{command} {name}" for name in TAGGED for command in (
        "train -o out", "score -m tagger", "tag -m tagger --keep-tags --map map",
    )),
    "tag a.txt --field xpos --posterior --to vertical -j 1 -q --from text --encoding latin-1",
    "tag mixed -m tagger --lexicon lexicon --output-dir out --skip-existing",
    "tag a.tsv -m tagger --word 1 --tag 3 -o a.tsv",
    "train a.conllu --tag upos,xpos --order 1 --no-context --unknown suffix --dev a.pos -o out",
    "train a.pos --smoothing add-k --add 0.5 --folds 2 --json",
    "train a.pos --kind hmm --add 1 --add-unk --no-end -o out",
    "score a.conllu -m tagger --against hmm --posterior --errors 1 --seed 1 --json",
    "score a.conllu --predicted a.pos --map map --map-predicted map --number",
    "decode a.txt -m hmm --posterior --nbest 2 --group a=NOUN,VERB --trellis --json",
    "em a.txt --labelled a.pos --dev a.tsv --weight 0.1 --rounds 1 --seed 1 --json -o out",
    "em a.txt --states 1..2 --init random --restarts 2 --rounds 2 --tolerance 0 -o out",
    "em a.txt --lexicon lexicon --hard --freeze start --tie DET,NOUN --rounds 1 -o out",
    "sample -m tagger -n 2 --length 3 --seed 1 --field xpos --to conllu",
    "inspect tagger --word dog --json",
    "inspect -m chain --stationary --damping 0.85",
    "inspect hmm --dot",
]  # fmt: skip
SECOND = [
    "tag a.txt --lemmas --review --to conllu",
    "tag headed.tsv -m tagger --word word --tag mine",
    "tag tokens:a.txt -m hmm --unwrap",
    "train a.conllu --tags-only --dictionary lexicon -o out",
    "train a.pos --kind hmm --order 2 -o out",
    "train a.txt --kind chain --order auto -o out",
    "score a.conllu -m tagger --lemmas --raw",
    "convert a.conllu --word form --tag xpos --to slash",
    "convert a.conll --sentence 3 --to slash",
    "em a.txt --mix hmm --mix hmm --rounds 1 -o out",
    "em a.txt --states auto --rounds 2 -o out",
    "em a.txt --labelled a.pos --dictionary lexicon --rounds 1 -o out",
    "treebanks --json",
]
THIRD = [
    "tag documents.csv -m tagger --text text --id id --carry year --lemmas",
    "tag documents.csv -m tagger --only NOUN,VERB --to tsv",
    "tag documents.csv -m tagger --offsets --confidence --to jsonl",
    "tag a.txt -m tagger --terms lexicon --offsets --to conllu",
    "tag a.txt -m tagger --to conllu --output-dir out --suffix .tagged",
    "tag a.txt --feats --lemmas --to conllu",
    "convert documents.csv -m tagger --text text --id id --carry year --to tsv",
    "train feats.conllu --feats --review -o out",
    "score feats.conllu --feats --json",
]
# These gave other results at first, and are held to what the third release gave.
CHANGED_BY_THIRD = [
    # The heading of the added column was missing.
    "tag -m tagger --confidence headed.tsv",
    # The bundled model took "naps" for a noun.
    "tag a.txt --field xpos --posterior --to vertical -j 1 -q --from text --encoding latin-1",
    "tag a.txt --lemmas --review --to conllu",
    # EM has a better start.
    "em a.txt --lexicon lexicon --hard --freeze start --tie DET,NOUN --rounds 1 -o out",
    # A tagger of the first format is given the second's rule for short lines without capitals.
    "tag -m tagger --confidence mixed",
    "decode -m tagger mixed",
]
LINES = {"1": FIRST, "2": SECOND, "3": THIRD + CHANGED_BY_THIRD}


def folder_of(release):
    return Path(__file__).resolve().parent / release / "commands"


def set_out(release):
    """Fills the working folder with the files, and with the models that the release trained."""
    shutil.copytree(folder_of(release) / "models", ".", dirs_exist_ok=True)
    for name, text in (TAGGED | OTHERS).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(text.encode())


def written_by(line):
    """Standard output under "-", and each file that the command made or changed."""

    def files():
        return {x.as_posix(): x.read_bytes() for x in sorted(Path().rglob("*")) if x.is_file()}

    before = files()
    result = CliRunner().invoke(main, line.split(), b"", catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    changed = {name: data for name, data in files().items() if data != before.get(name)}
    written = {"-": result.stdout_bytes} | changed
    return {name: _parsed(data.decode()) for name, data in written.items()}


def _parsed(text):
    """JSON as a list of its records, and anything else as it is."""
    if not text.startswith("{"):
        return text
    parse = partial(json.loads, parse_float=lambda digits: float(f"{float(digits):.7g}"))
    try:
        records = [parse(text)]
    except ValueError:
        records = list(map(parse, text.splitlines()))
    return list(map(_lasting_part, records))


def _lasting_part(record):
    """A later release may train a better tagger, but of the same words and tags."""
    if record.get("format") == "hmmtag" and record["kind"] == "tagger":
        return {key: record[key] for key in ("kind", "fields", "states", "words")}
    record.get("provenance", {}).pop("made_by", None)
    return record


def _record(release):
    models, smooth = folder_of(release) / "models", {"add": 1, "add_unk": True}
    models.mkdir(parents=True)
    Path("gold").write_text(TAGGED["a.conllu"], "utf-8")
    hmmtag.train(hmmtag.read("gold", tag="upos,xpos")).save(models / "tagger")
    hmmtag.train(hmmtag.read("gold", tag="xpos")).save(models / "penn")
    hmmtag.train(PAIRS, kind="hmm", **smooth).save(models / "hmm")
    hmmtag.train(WORDS, kind="chain", **smooth).save(models / "chain")

    with (folder_of(release) / "written.jsonl").open("w", encoding="utf-8") as records:
        for line in LINES[release]:
            with chdir(tempfile.mkdtemp(dir=".")):
                set_out(release)
                print(json.dumps([line, written_by(line)], separators=(",", ":")), file=records)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, chdir(work):
        os.environ["HMMTAG_CACHE"] = str(Path(work, "cache"))
        _record(sys.argv[1])
