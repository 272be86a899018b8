"""An error names the slip, and what was probably meant."""

import json
import re
from pathlib import Path

import pytest

from tests.support import DATA, run, write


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


def test_a_word_without_its_tag_is_named(tmp_path):
    error = run(
        "train", "-q", write("a.txt", "a/D hen/N\nthe/D fox ran/V\n"), "-o", "m.json", status=1
    ).err
    assert error.startswith("a.txt:2: ") and "'fox'" in error
    assert not (tmp_path / "m.json").exists()


def test_each_of_many_impossible_lines_is_named():
    text = "".join("6 7\r\n" if number % 3 else "6\n" for number in range(1, 3001))
    error = run("tag", "-m", DATA / "casino.json", "tokens:-", input=text, status=1).err
    assert re.findall(r"<stdin>:(\d+):", error) == [str(n) for n in range(1, 3001) if n % 3]
