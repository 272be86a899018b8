"""Sentences may be marked by an element of any name."""

import pytest

from tests.support import run, write

SENTENCES = ["We met Dr . Jones there", "no stop here", "Then we left ."]
LINES = "".join(f"{sentence}\n" for sentence in SENTENCES)


def rows(sentence):
    return "".join(f"{word}\tNN\n" for word in sentence.split())


def elements(sentence):
    return "".join(f"<w>{word}</w>" for word in sentence.split())


def marked(name, spelt, sentences=SENTENCES):
    return "".join(f'<{name} id="{i}">\n{spelt(x)}</{name}>\n' for i, x in enumerate(sentences))


@pytest.mark.parametrize("name", ["frase", "Satz", "seg", "mening.a", "věta", "énoncé"])
@pytest.mark.parametrize(("file", "spelt"), [("a.vrt", rows), ("a.txt", rows), ("a.xml", elements)])
def test_the_innermost_element_that_holds_the_words(name, file, spelt):
    text = f"<corpus>\n{marked('part', str, [marked(name, spelt)] * 2)}</corpus>\n"
    assert run("convert", write(file, text), "--to", "tokens").out == LINES * 2


def test_an_element_around_some_of_the_words_is_no_sentence():
    text = marked("frase", rows).replace("Jones\tNN\n", "<name>\nJones\tNN\n</name>\n<g/>\n")
    text = text.replace("we\tNN\nleft\tNN\n", "<name>\nwe\tNN\nleft\tNN\n</name>\n")
    assert run("convert", write("a.vrt", text.replace('"', "")), "--to", "tokens").out == LINES


@pytest.mark.parametrize(("file", "spelt"), [("a.vrt", rows), ("a.xml", elements)])
def test_one_that_holds_many_sentences_is_cut_at_the_stops_too(file, spelt):
    chapters = marked("chapter", spelt, ["We left . " * 5 + "The end"] * 2)
    ran = run("convert", write(file, f"<book>\n{chapters}</book>\n"), "--to", "tokens")
    assert ran.out == ("We left .\n" * 5 + "The end\n") * 2


@pytest.mark.parametrize(("file", "spelt"), [("a.vrt", rows), ("a.xml", elements)])
def test_a_long_file_is_cut_between_them(file, spelt):
    text = f"<corpus>\n{marked('frase', spelt, SENTENCES * 8000)}</corpus>\n"
    assert run("convert", write(file, text), "--to", "tokens").out == LINES * 8000


@pytest.mark.parametrize("name", ["s", "frase", "énoncé"])
@pytest.mark.parametrize(("old", "new"), [(">\n<", "><"), (">\n<", "> <"), (" id", "\tid")])
def test_tags_may_share_a_line_or_hold_a_tab(name, old, new):
    text = marked(name, rows).replace(old, new)
    assert run("convert", write("a.vrt", text), "--to", "tokens").out == LINES
