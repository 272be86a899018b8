"""Slips that a newcomer makes, and files as they really come."""

import json
from pathlib import Path

import pytest

import hmmtag
from tests.support import DATA, read_json, run, write

ROWS = [(1, "Les", "D"), (1, "chats", "N"), (1, "dorment", "V"), (2, "Il", "P"), (2, "dort", "V")]


def sheet(header, rows=ROWS, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in [header.split(), *rows])


@pytest.mark.parametrize(
    "header", ["Phrase Mot Catégorie", "Satz Wort Wortart", "Frase Palabra Etiqueta"]
)
def test_headings_in_other_languages(header):
    run("train", write("a.csv", sheet(header)), "-o", "m.json")
    assert read_json("m.json")["words"] == ["Il", "Les", "chats", "dorment", "dort"]
    assert read_json("m.json")["provenance"]["sentences"] == 2


@pytest.mark.parametrize(("name", "separator"), [("a.csv", ";"), ("a.tsv", "\t")])
def test_numbers_under_unknown_headings_are_not_learnt_as_words(name, separator):
    write(name, sheet("Lause Sana Luokka", separator=separator))
    error = run("train", name, "-o", "m.json", status=1).err
    assert "column 1 holds numbers" in error and "Lause, Sana, Luokka" in error

    run("train", name, "--word", "Sana", "--tag", "Luokka", "--sentence", "Lause", "-o", "m.json")
    assert read_json("m.json")["provenance"]["sentences"] == 2


@pytest.mark.parametrize(
    ("usual", "other", "times", "said"),
    [
        ("Noun", "noun", 1, "noun beside Noun"),
        ("PRON", "pron", 29, "pron beside PRON"),
        ("N\u00e9g", "Ne\u0301g", 20, r"'Ne\u0301g' beside 'N\xe9g'"),
        ("NN", "ＮＮ", 1, r"'\uff2e\uff2e' beside 'NN'"),
        ("NN", "NN\u200b", 1, r"'NN\u200b' beside 'NN'"),
        ("NOUN", "N\u041eUN", 1, r"'N\u041eUN' beside 'NOUN'"),
        ("NN", "NNS", 1, ""),
    ],
)
def test_tags_that_look_alike(usual, other, times, said, recwarn):
    file = write("a.pos", f"dogs/{usual} bark/V\n" * 30 + f"cats/{other} purr/V\n" * times)
    for command in (["train", file], ["em", file, "--labelled", file, "--rounds", 1]):
        told = run(*command, "-o", "m.json").err
        assert said in told and ("look alike" in told) == bool(said)
    hmmtag.train(hmmtag.read(file))
    assert [said in str(warning.message) for warning in recwarn] == [True] * bool(said)


def test_tags_that_look_alike_in_a_later_field():
    rows = "1\ta\t_\tX\tFW\t_\t_\t_\t_\t_\n2\tb\t_\tX\tfw\t_\t_\t_\t_\t_\n\n"
    ran = run("train", write("a.conllu", rows), "--tag", "upos,xpos", "-o", "m.json")
    assert "fw beside FW" in ran.err


@pytest.mark.parametrize("encoding", ["cp1252", "latin-1", "utf-16"])
def test_a_folder_in_two_encodings(encoding):
    Path("texts").mkdir()
    write("texts/new.txt", "déjà vu\n"), write("texts/old.txt", "déjà vu\n".encode(encoding))
    ran = run("convert", "texts", "--encoding", encoding, "--to", "tokens")
    assert ran.out == "déjà vu\n" * 2


def test_a_named_file_obeys_the_encoding_with_a_hint():
    ran = run("convert", write("a.txt", "déjà\n"), "--encoding", "latin-1", "--to", "tokens")
    assert "Ã" in ran.out and "looks like UTF-8" in ran.err
    old = write("b.txt", "déjà\n".encode("latin-1"))
    assert not run("convert", old, "--encoding", "latin-1", "--to", "tokens").err


def test_a_pdf_is_no_matter_of_encoding():
    assert "PDF" in run("tag", write("a.txt", b"%PDF-1.4\n\xe2\xe3\n"), status=1).err


@pytest.mark.parametrize("name", ["fr", "French"])
def test_a_language_without_its_prefix(name):
    assert f"-m ud:{name}" in run("tag", "-m", name, input="Oui", status=1).err


def test_a_folder_as_the_output():
    Path("out").mkdir()
    assert "--output-dir" in run("tag", "-o", "out", input="Yes", status=1).err


def test_an_end_state_by_another_name():
    write("m.json", json.dumps({"transitions": {"a": {"End": 1}}}))
    assert "the end is written </s>" in run("inspect", "m.json", status=1).err


def test_gaps_in_fasta():
    aligned = write("a.fa", ">a\nG--CA\n")
    assert "remove the gaps" in run("tag", "-m", DATA / "profile.json", aligned, status=1).err


def test_numbers_may_be_words():
    rolls = write("a.tsv", "".join(f"{x}\tF\t0.5000\n" for x in "63662"))
    assert run("convert", rolls, "--to", "slash").out == "6/F 3/F 6/F 6/F 2/F\n"
