"""Encodings, line ends and the locale."""

import os
from pathlib import Path

import pytest

from tests.support import run, spawn, tagged, write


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


def test_crlf_is_not_part_of_a_word():
    assert tagged("We\r\nswim\r\n\r\n", "--from", "vertical") == [
        (["We", "swim"], ["PRON", "VERB"])
    ]


def test_a_byte_order_mark_is_not_a_word():
    assert tagged("\ufeff Rain fell.")[0][0] == ["Rain", "fell", "."]


def test_the_locale_does_not_matter():
    text = "Żubr eats crème".encode()
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for command in (["tag"], ["decode"], ["inspect", "--word", "Żubr"]):
        assert spawn(*command, input=text, env=plain).data == run(*command, input=text).data
