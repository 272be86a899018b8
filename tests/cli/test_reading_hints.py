"""Each command says how it read each file, and when the sentences look wrong."""

import pytest

from hmmtag.corpus.parsing.format import Block
from tests.support import DATA, TEST, run, write

SLASH = "We/PRON swim/VERB\nOwls/NOUN hoot/VERB\n"


@pytest.fixture
def every_file_has_a_hint(monkeypatch):
    monkeypatch.setattr(Block, "hint", property(lambda block: f"{block.name}: read so: by shape"))


@pytest.mark.usefixtures("every_file_has_a_hint")
@pytest.mark.parametrize(
    "command",
    [
        "tag a b c",
        "tag a b c --output-dir out",
        "convert a b c",
        "decode a b c",
        "train a b --dev c -o m",
        "score a b c",
        "score a b c --likelihood",
        "score a b --predicted c",
        "em a --labelled b --dev c -o m",
    ],
)
def test_each_file_gets_one_line_unless_quiet(command):
    write("a", SLASH), write("b", SLASH), write("c", SLASH * 2)
    said = run(*command.split()).err
    assert [said.count(f"hint: {name}: read so") for name in "abc"] == [1, 1, 1]
    assert run(*command.split(), "-q").err == ""


@pytest.mark.usefixtures("every_file_has_a_hint")
def test_a_large_folder_does_not_flood_the_screen():
    for number in range(50):
        write(f"many/{number}", SLASH)
    lines = run("convert", "many").err.splitlines()
    assert len(lines) == 11 and "further files" in lines[-1]


@pytest.mark.parametrize("command", [["train", "-o", "m"], ["score"], ["score", "--likelihood"]])
@pytest.mark.parametrize(
    ("text", "said"), [("We\tPRON\n\n" * 300, "one word"), ("We\tPRON\n" * 201, "201 words")]
)
def test_odd_sentence_lengths_get_a_warning(command, text, said):
    odd = write("odd.tsv", text)
    for files in ([odd], [TEST, odd]):
        assert f"odd.tsv: the sentences average {said}" in run(*command, *files, "-q").err
    assert run(*command, TEST, "-q").err == ""


def test_long_sequences_of_symbols_are_as_they_should_be():
    casino = "-m", DATA / "casino.json"
    run("sample", *casino, "--length", 500, "-o", "rolls")
    assert run("score", *casino, "--likelihood", "rolls", "-q").err == ""
    assert run("train", "--kind", "chain", "rolls", "-o", "m", "-q").err == ""
