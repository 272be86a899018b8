"""A table's headings say which column has the words, in whatever language they are."""

import pytest

from tests.support import read_json, run, write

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


def test_numbers_may_be_words():
    rolls = write("a.tsv", "".join(f"{x}\tF\t0.5000\n" for x in "63662"))
    assert run("convert", rolls, "--to", "slash").out == "6/F 3/F 6/F 6/F 2/F\n"
