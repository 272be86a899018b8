"""Inputs that could cost more than their size, and long runs for Ctrl-C to interrupt."""

import gzip
import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import HMMTAG, Command

CASINO = "data/casino.json"
FILE = "{file}"  # Stands for the input in a command.
_SENTENCE = "The owl sat on a gate. "
_GZIP_RATIO = 1028  # How many line ends one byte of gzip holds.


class Case(NamedTuple):
    size: int
    content: Callable[[int], str | bytes]
    command: Command
    status: int = 0


def chain(states: int) -> str:
    names = [*map(str, range(states)), "</s>"]
    moves = {state: {following: 1} for state, following in pairwise(names)}
    return json.dumps({"start": {"0": 1}, "transitions": moves})


def sentences(megabytes: int, after_each: str = "") -> str:
    return (_SENTENCE + after_each) * (megabytes * 10**6 // len(_SENTENCE + after_each))


_TAG: Command = ["tag", "-j", "1", FILE]
CASES = {
    "opening brackets": Case(26, lambda n: "( " * n + "hi\n", _TAG),
    "pairs of accents on one letter": Case(50_000, lambda n: "a" + "\u0301\u0316" * n, _TAG),
    "`a/` after `[`": Case(15_000, lambda n: "[ " + "a/" * n, _TAG),
    "impossible lines": Case(30_000, lambda n: "6 6 7\n" * n, [*_TAG, "-m", CASINO], status=1),
    "states of a chain to `sample`": Case(20_000, chain, ["sample", "-m", FILE]),
    "KB of gzipped line ends": Case(
        5, lambda n: gzip.compress(b"\n" * n * 1000 * _GZIP_RATIO), _TAG
    ),
    "MB of sentences, a line each": Case(20, lambda n: sentences(n, "\n"), _TAG),
    "MB of sentences on one line": Case(20, sentences, _TAG),
    "MB of sentences with `--unwrap`": Case(20, lambda n: sentences(n, "\n"), [*_TAG, "--unwrap"]),
}


def command_for(case: Case, size: int, folder: Path) -> Command:
    """Writes the input too."""
    path, content = folder / "hostile", case.content(size)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    command = [HMMTAG, *(path if part == FILE else part for part in case.command)]
    command += ["-q", "-o", folder / "out"]
    if case.status:  # The failure is the point, and its thousands of messages are not.
        return ["/bin/sh", "-c", f'"$@" 2> /dev/null; test $? = {case.status}', "sh", *command]
    return command


def long_runs(folder: Path) -> dict[str, Command]:
    """Each spends much longer in one call of a kernel than anyone would wait."""
    names, model, rolls = [f"S{i}" for i in range(2000)], folder / "wide.json", folder / "rolls"
    arcs = 250  # With few, the sparse kernel is done before the signal comes.
    rows = {name: {names[i - k]: 1 / arcs for k in range(arcs)} for i, name in enumerate(names)}
    emissions = {name: {"x": 0.5, "y": 0.5} for name in names}
    model.write_text(json.dumps({"transitions": rows, "emissions": emissions}))
    rolls.write_text(("x y " * 5000 + "\n") * 8)

    tagged = folder / "many-tags.tsv"
    tagged.write_text(
        "".join(f"w{i}\tT{i * i % 9973}\n" + "\n" * (i % 10 == 9) for i in range(100_000))
    )
    wide: Command = ["-q", "-m", model, f"tokens:{rolls}", "-o", folder / "out"]
    program = f"import hmmtag; hmmtag.load({str(model)!r}).tag(['x', 'y'] * 5000)"
    return {
        "`tag`, 2,000 states and 10,000 symbols": [HMMTAG, "tag", "-j", "1", *wide],
        "the same with `-j 2`": [HMMTAG, "tag", "-j", "2", *wide],
        "the same with `--posterior`": [HMMTAG, "tag", "--posterior", *wide],
        "the same from Python": [sys.executable, "-c", program],
        "`em -j 2` with that model": [HMMTAG, "em", "-j", "2", *wide],
        "`train`, 5,000 tags": [HMMTAG, "train", "-q", tagged, "-o", folder / "out"],
    }


def delay_of_ctrl_c(command: Command, after_seconds: float = 3) -> float:
    with subprocess.Popen(
        command,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell's & ignores it.
    ) as process:
        time.sleep(after_seconds)
        if process.poll() is not None:
            sys.exit(f"this ended before it could be interrupted: {command}")
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
        return time.perf_counter() - start
