"""Runs every example in the docs and in --help.

In a `console` block, each `$` line runs and must print what follows it, where `...` stands for
anything. A `pycon` block is a doctest. An `sh` block may hold only `make` targets and installs.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import DATA, EVERY_COMMAND, ROOT, run

PAGES = [ROOT / "README.md", DATA / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


@pytest.fixture
def shell():
    Path("data").symlink_to(DATA)
    path = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}

    def output_of(command):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            env=os.environ | path,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert done.returncode == 0 or "\nhint: " in done.stdout, f"{command}\n{done.stdout}"
        return done.stdout

    return output_of


@each_page
def test_examples(page, shell, request):
    commands = "".join(blocks(page, "console"))
    if "ud:fr" in commands:
        request.getfixturevalue("french_by_name")
    if "ud:Turkish" in commands:
        request.getfixturevalue("hub").add_corpus("tr")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for block in blocks(page, "console"):
        for command, wanted in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
            printed = shell(command)
            assert doctest.OutputChecker().check_output(wanted, printed, flags), (
                f"{command}\n{printed}"
            )
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=flags).run(test).failed


@each_page
def test_make_targets_and_links_exist(page):
    text = page.read_text("utf-8")
    for line in (line for block in blocks(page, "sh") for line in block.splitlines()):
        assert re.match(r"make |pip install '?\.", line), f"nothing runs: {line}"
    makefiles = "".join(
        x.read_text() for x in (ROOT / "Makefile", ROOT / "benchmarks/experiments.mk")
    )
    for target in re.findall(r"(?m)(?:^|`)make (?:-j ?\d* )?([a-z]+)", text):
        assert f"\n{target}:" in makefiles
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def examples_of(name):
    examples = run(*name.split(), "--help").out.split("\n\n")[2]  # After the usage and a summary.
    assert examples.startswith("Examples:\n")
    return examples.splitlines()[1:]


@pytest.mark.parametrize("name", ["", *(name for name in EVERY_COMMAND if name != "tag")])
def test_help_begins_with_examples_that_run(name, shell):
    Path("data").unlink()  # Someone who has installed hmmtag lacks it.
    examples = examples_of(name)
    assert examples
    for command in examples:
        assert "\nhint: " not in shell(command)


def test_the_english_examples_of_tag_are_right(shell):
    Path("data").unlink()
    printed = [shell(x) for x in examples_of("tag") if "ud:" not in x]
    assert printed[0] == "The/DET lion/NOUN roars/VERB ./PUNCT\n"
    assert printed[1].splitlines()[1:3] == [
        "geese\tNOUN\tNumber=Plur\tgoose",
        "fled\tVERB\tMood=Ind|Number=Plur|Person=3|Tense=Past|VerbForm=Fin\tflee",
    ]
    assert "1\t1\t3\twas\tAUX\tVBD\tbe\t9\t12\n" in Path("demo-tokens.tsv").read_text()


def test_so_is_the_french_one(shell, french_by_name):
    (command,) = (x for x in examples_of("tag") if "ud:" in x)
    assert shell(command) == "Il/PRON parle/VERB du/ADP+DET chat/NOUN ./PUNCT\n"


def test_every_option_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    options = [option for command in EVERY_COMMAND.values() for option in command.params]
    assert not [x.opts for x in options if x.opts[0][0] == "-" and f"`{x.opts[0]}" not in manual]


def test_version_and_completion(shell):
    assert re.fullmatch(r"hmmtag \d+\.\d+\.\d+\n", shell("hmmtag --version"))
    asked = "COMP_WORDS='hmmtag decode --pos' COMP_CWORD=2 _HMMTAG_COMPLETE=bash_complete hmmtag"
    assert shell(asked) == "plain,--posterior\n"
