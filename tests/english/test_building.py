"""The stages of `make english` that need no teacher, on a little text, and the model they made."""

import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hmmtag.models.storage import model_path
from tests.project.archives import write_archives
from tests.support import ROOT, TRAIN, read_json, run, wordnet, write

STAND_INS = {"@user", "name@example.com", "https://example.com", "example.com"}


def script(name, *arguments):
    subprocess.run([sys.executable, ROOT / "scripts" / f"{name}.py", *arguments], check=True)


def small_wordnet():
    """Every hundredth sense."""
    for path in [*wordnet().glob("data.*"), *wordnet().glob("*.exc"), wordnet() / "cntlist.rev"]:
        lines = path.read_text("ascii").splitlines(keepends=True)
        kept = [x for i, x in enumerate(lines) if i % 100 == 0 or re.search(" (whisk|zip) 0", x)]
        write(f"wordnet/{path.name}", "".join(kept))
    return "wordnet"


def record(tagged, source="tweets"):
    words, upos, xpos = zip(*(token.rsplit("|", 2) for token in tagged.split()), strict=True)
    return {"source": source, "words": list(words), "upos": list(upos), "xpos": list(xpos)}


def traces(path):
    """Whatever looks like a handle, an address or a URL, in any member of a model."""
    text = path.read_text("utf-8")
    marks = r"[@＠]\w|://|www\.\w|\w\.(?:com|org|net|edu|gov|io|co|uk|ly)\b|\w\.[a-z]{2,}/\w"
    found = set()
    for mark in re.finditer(marks, text, re.IGNORECASE):
        before = re.split(r'["|\s]|\\[nt]', text[max(0, mark.start() - 200) : mark.start()])[-1]
        after = re.split(r'["|\s\\]', text[mark.start() : mark.start() + 200])[0]
        found.add((before + after).lower())
    return found


@pytest.fixture
def labels(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module("english_labels")


def test_the_model_learns_from_both_kinds_of_label_and_keeps_no_address():
    private = "me@host.org", "@Zorpina", "http://zorp.fr/a", "www.zorp.fr", "Zorp.com", "Ann@ZORP"
    rows = (f"{i}\t{x}\t{x}\tPROPN\tADD\t_\t0\troot\t_\t_\n" for i, x in enumerate(private, 1))
    added = f"# text = {' '.join(private)}\n{''.join(rows)}\n"
    treebank = write("train.conllu", TRAIN.read_text("utf-8") + added)
    lines = (record(f"Zorp|VERB|VB it|PRON|PRP to|ADP|IN {x}|PROPN|ADD") for x in private * 5)
    labelled = write("labels", "".join(json.dumps(x) + "\n" for x in lines))
    sources = treebank, labelled, write_archives("archives"), small_wordnet()
    script("build_english", *sources, "m.json")

    model = read_json("m.json")
    assert model.keys() >= {"clauses", "review", "dictionary", "splitter"}
    gold, others = (x["words"] for x in model["provenance"]["sources"])
    assert gold == 471 + len(private) and others > 30 * 4
    assert "zorp" not in model["splitter"]["words"]["spellings"]
    assert traces(Path("m.json")) == STAND_INS
    ran = run("tag", "-m", "m.json", "--review", "--field", "xpos", input="He zorps it")
    assert ran.out == "He/PRP zorps/VBZ it/PRP\n"


def test_the_bundled_file_is_small_enough_and_holds_no_address():
    assert model_path("english").stat().st_size <= 20_000_000
    assert traces(model_path("english")) == STAND_INS


def test_the_teacher_is_overruled_on_hashtags_and_laughter_but_not_on_genes(labels):
    noisy = "#Owls|SYM|NN lolol|PROPN|NNP Ah|NOUN|NN #1|NUM|CD"
    assert labels.mended(record(noisy)) == record(
        "#topic|PROPN|NNP lolol|INTJ|UH Ah|NOUN|NN #1|NUM|CD"
    )
    assert labels.mended(record("Ahh|NOUN|NN", "science"))["upos"] == ["NOUN"]


def test_commands_and_subjects_are_restated(labels):
    records = [record("Dry|VERB|VB it|PRON|PRP")] * 3
    records.append(record("The|DET|DT tea|NOUN|NN tray|NOUN|NN fell|VERB|VBD"))
    restated = labels.restated(records)
    assert record("She|PRON|PRP dries|VERB|VBZ it|PRON|PRP") in [
        x | {"source": "tweets"} for x in restated
    ]
    texts = [" ".join(x["words"]) for x in restated]
    assert "Tea tray fell" in texts
    assert sum(bool(re.fullmatch(r"(?i).*dr(y|ies) (, )?and dr(y|ies) it", x)) for x in texts) == 3
