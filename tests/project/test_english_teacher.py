"""The teacher, on a tiny encoder of our own with random weights."""

import importlib
import json
import random
from pathlib import Path

import pytest

from tests.support import ROOT, TRAIN, write

torch = pytest.importorskip("torch", reason="needs the extra `teach`")
transformers = pytest.importorskip("transformers", reason="needs the extra `teach`")

SIGNS = "1\t@a\t_\tPROPN\tNNP\t_\t0\t_\t_\t_\n2\t:)\t_\tSYM\tNFP\t_\t1\t_\t_\t_\n\n"
RECORDS = [
    {"words": ["Ferry", "it", "@user", "😭"], "hint": [0, "verb", True]},
    {"words": ["The", "the", "the"], "hint": None, "xpos": ["NNS", "VBD", "JJ"]},
    {"words": ["Zorps", "quib", "flerm"], "hint": None},
]


def write_encoder(folder):
    from tokenizers.pre_tokenizers import ByteLevel

    pieces = ["<s>", "<pad>", "</s>", "<unk>", "<mask>", *sorted(ByteLevel.alphabet())]
    write(f"{folder}/vocab.json", {piece: number for number, piece in enumerate(pieces)})
    write(f"{folder}/merges.txt", "#version: 0.2\n")
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    config = transformers.RobertaConfig(vocab_size=len(pieces), num_hidden_layers=1, **sizes)
    transformers.RobertaModel(config).save_pretrained(folder)
    return str(Path(folder).resolve())


@pytest.fixture(params=[False, True], ids=["float32", "bfloat16"])
def teacher(request, monkeypatch):
    """The script, once it has trained teacher.pt."""
    monkeypatch.syspath_prepend(ROOT / "scripts")
    script = importlib.import_module("english_teacher")
    random.seed(0)
    torch.manual_seed(0)
    monkeypatch.setattr(script, "ENCODER", write_encoder("encoder"))
    monkeypatch.setattr(script, "has_bfloat16", lambda: request.param)
    treebank = write("train.conllu", SIGNS + TRAIN.read_text("utf-8"))
    script.train(treebank, write_records(RECORDS), Path("teacher.pt"))
    return script


def write_records(records):
    return write("texts.jsonl", "".join(json.dumps(record) + "\n" for record in records))


def labelled(teacher, records):
    teacher.label(Path("teacher.pt"), write_records(records), Path("out.jsonl"))
    return teacher.read_records(Path("out.jsonl"))


def test_the_labels_obey_what_is_known_and_doubts_name_another(teacher, monkeypatch):
    monkeypatch.setattr(teacher, "LEAST_DOUBT", 0.001)
    command, science, unknown = labelled(teacher, RECORDS)
    assert command["xpos"][0].startswith("VB") and command["upos"][2:] == ["PROPN", "SYM"]
    assert {place for place, *_ in command["doubts"]} == {0, 1}
    assert science["xpos"] == ["NNS", "VBD", "JJ"]
    assert len(unknown["doubts"]) == 3
    for place, upos, xpos, chance in unknown["doubts"]:
        assert (upos, xpos) != (unknown["upos"][place], unknown["xpos"][place]) and chance <= 0.5


def test_labelling_resumes_where_it_stopped_until_the_weights_change(teacher, monkeypatch):
    first = labelled(teacher, RECORDS[:2])
    with Path("teacher.journal").open("a") as journal:
        journal.write('[{"words": ["Zor')

    asked, labels_of = [], teacher.labels_of
    monkeypatch.setattr(teacher, "labels_of", lambda x, y: asked.append(y) or labels_of(x, y))
    whole = labelled(teacher, RECORDS)
    assert whole[:2] == first and labelled(teacher, RECORDS) == whole
    teacher.train(Path("train.conllu"), Path("texts.jsonl"), Path("teacher.pt"))
    labelled(teacher, RECORDS)
    assert asked == [RECORDS[2:], [], RECORDS]
