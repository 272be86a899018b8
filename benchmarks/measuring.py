"""The benchmarks' inputs, and how a process is timed. Needs a POSIX system."""

import compileall
import csv
import io
import os
import platform
import re
import string
import subprocess
import sys
from collections.abc import Callable
from itertools import cycle, islice, pairwise
from pathlib import Path
from typing import NamedTuple

import hmmtag
from benchmarks.layouts import LAYOUTS

HMMTAG = str(Path(sys.executable).with_name("hmmtag"))
Command = list[str | Path]
DOCUMENTS = 100_000
VIETNAMESE_COPIES = 25  # Of its dev and test text, which makes about a million words.

# A small parent, since a child's peak memory starts from that of the process that forks it.
_STOPWATCH = """
import itertools, os, sys, time
start = time.perf_counter()
groups = itertools.groupby(sys.argv[1:], lambda word: word == "&")
commands = [list(words) for is_mark, words in groups if not is_mark]
children = [os.posix_spawn(command[0], command, os.environ) for command in commands]
ends = [os.wait4(child, 0) for child in children]
print(time.perf_counter() - start, max(usage.ru_maxrss for _, _, usage in ends))
sys.exit(any(status for _, status, _ in ends))
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str = ""


def timed(command: Command) -> Run:
    """Commands that are parted by & run at once."""
    for option, value in pairwise(command):
        if option == "-o":  # Freeing the last run's output is no part of this one.
            Path(value).unlink(missing_ok=True)
    watch = [sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)]
    *output, figures = subprocess.check_output(watch, text=True).splitlines()
    seconds, peak = map(float, figures.split())
    return Run(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), "\n".join(output))


def best_of(rounds: int, commands: dict[str, Command]) -> dict[str, Run]:
    """Each command's quickest run. They take turns, so that a busy spell hurts all alike."""
    runs = [{name: timed(command) for name, command in commands.items()} for _ in range(rounds)]
    return {name: min(run[name] for run in runs) for name in commands}


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = found[1] if found else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


class Inputs:
    """Files made from the corpora, once."""

    def __init__(self, corpora: Path, results: Path) -> None:
        self._corpora, self.folder = corpora, results / "inputs"
        self.folder.mkdir(parents=True, exist_ok=True)
        os.environ["NLTK_DATA"] = str(corpora.resolve() / "nltk_data")
        self.cache = self.folder.resolve() / "cache"
        os.environ["HMMTAG_CACHE"] = str(self.cache)
        compileall.compile_dir(Path(hmmtag.__file__).parent, quiet=1)  # As an install would.
        self.model, self.out = self.folder / "english.json", self.folder / "out"
        timed([HMMTAG, "train", "-q", self.treebank("en", "train"), "-o", self.model])
        self.tokens = self._brown("tokens")
        self.conllu = self._brown("conllu")
        self.text = self.made("brown.txt", lambda: _as_prose(self.tokens.read_text("utf-8")))
        self.tenfold = self.made("brown-10.tokens", lambda: self.tokens.read_text("utf-8") * 10)
        self.words = len(self.tokens.read_bytes().split())

        self.vietnamese_model = self.folder / "vietnamese.json"
        timed([HMMTAG, "train", "-q", self.treebank("vi", "train"), "-o", self.vietnamese_model])
        parts = "".join(self.treebank("vi", x).read_text("utf-8") for x in ("dev", "test"))
        text = "".join(re.findall(r"(?m)^# text = (.*\n)", parts))
        self.vietnamese_once = self.made("vietnamese.txt", lambda: text)
        self.vietnamese = self.made("vietnamese-long.txt", lambda: _ever_new(text))

    def treebank(self, language: str, part: str) -> Path:
        found = next(self._corpora.glob(f"ud/*/{language}_*-ud-{part}.conllu"), None)
        return found or sys.exit(f"no treebanks under {self._corpora}; run 'make corpora'")

    def made(self, name: str, content: Callable[[], str]) -> Path:
        if not (self.folder / name).exists():
            (self.folder / name).write_text(content(), "utf-8")
        return self.folder / name

    def _brown(self, format: str) -> Path:
        command = [HMMTAG, "convert", "nltk:brown", "--to", format]
        return self.made(f"brown.{format}", lambda: subprocess.check_output(command).decode())

    def brown_as(self, name: str) -> Path:
        """In one of the `LAYOUTS`."""

        def content() -> str:
            return LAYOUTS[name](list(hmmtag.read(self.conllu, tag="xpos")))

        return self.made(f"brown-{name.replace(' ', '-')}", content)

    def documents(self, count: int = DOCUMENTS) -> Path:
        """A table with a sentence of Brown on each row."""

        def content() -> str:
            table, lines = io.StringIO(), cycle(self.text.read_text("utf-8").splitlines())
            csv.writer(table).writerows([("id", "text"), *enumerate(islice(lines, count), 1)])
            return table.getvalue()

        return self.made(f"documents-{count}.csv", content)

    def documents_as_text(self) -> Path:
        lines = cycle(self.text.read_text("utf-8").splitlines(keepends=True))
        return self.made("documents.txt", lambda: "".join(islice(lines, DOCUMENTS)))

    def tag(self, *arguments: str | Path, jobs: int = 1, model: str | Path = "") -> Command:
        options: Command = ["-m", model or self.model, "-j", str(jobs)]
        output: Command = [] if "--output-dir" in arguments else ["-o", self.out]
        return [HMMTAG, "tag", "-q", *options, *arguments, *output]


def _ever_new(text: str) -> str:
    """Copies in which one syllable in twenty has a new ending, lest a cache make them cheap."""
    syllables = text.split(" ")
    return "".join(
        " ".join(x + letter * (i % 20 == n % 20 and x.isalpha()) for i, x in enumerate(syllables))
        for n, letter in enumerate(string.ascii_lowercase[:VIETNAMESE_COPIES])
    )


def _as_prose(tokens: str) -> str:
    """Brown comes split into words, so put its punctuation back against them."""
    text = re.sub(r" ([.,;:?!)]|'')", r"\1", re.sub(r"(\(|``) ", r"\1", tokens))
    return text.replace("``", '"').replace("''", '"')
