"""What a FILE argument stands for: a path, a folder, standard input or an NLTK corpus."""

import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

from hmmtag.corpus.formats import FORMAT_NAMES
from hmmtag.corpus.sources import NLTK, STDIN, Source
from hmmtag.errors import InputError
from hmmtag.files import StrPath, reading

_NOT_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|contributing|citation)\b.*"
    r"|contents|cats\.txt|stats\.xml|olac\.xml|eval\.log|makefile|thumbs\.db|desktop\.ini|.*~",
    re.IGNORECASE,
)


def find_sources(arguments: Iterable[StrPath], for_training: bool = False) -> list[Source]:
    """The files that the arguments name, in order. No argument means standard input."""
    names = [os.fspath(argument) for argument in arguments] or ["-"]
    return [source for name in names for source in _expand(name, for_training)]


def _expand(name: str, for_training: bool) -> list[Source]:
    format: str | None = None
    prefix, _, rest = name.partition(":")
    if prefix in FORMAT_NAMES and rest and not Path(name).exists():
        format, name = prefix, rest
    if name == "-":
        return [Source(STDIN, format, size=_stdin_size())]
    if name.startswith(NLTK):
        return [Source(name, relative=re.sub(r"[^\w.-]+", "_", name.removeprefix(NLTK)))]
    if not os.path.lexists(name) and not re.search(r"[/\\]|\.\w+$", name):
        remedy = "check the path; text itself goes in by a pipe: echo 'Some text' | hmmtag ..."
        raise InputError("no such file", remedy, name)
    with reading(name):
        status = Path(name).stat()
        if not stat.S_ISDIR(status.st_mode):
            return [Source(name, format, PurePath(name).name, _size(status))]
        sources = sorted(_walk(name, "", format), key=lambda source: source.relative.split("/"))
    if not sources:
        raise InputError("this folder holds no corpus files", "check the path", name)
    if for_training:
        _refuse_held_out_files(name, sources)
    return sources


def _size(status: os.stat_result) -> int | None:
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _stdin_size() -> int | None:
    try:
        return _size(os.fstat(sys.stdin.fileno()))
    except OSError:
        return None


def _walk(folder: str, prefix: str, format: str | None) -> Iterator[Source]:
    for entry in os.scandir(folder):
        if entry.name.startswith(".") or entry.name == "__MACOSX":
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry.path, f"{prefix}{entry.name}/", format)
        elif entry.is_file() and not _NOT_CORPUS.fullmatch(entry.name):
            yield Source(entry.path, format, prefix + entry.name, entry.stat().st_size)


def _refuse_held_out_files(folder: str, sources: list[Source]) -> None:
    def named(pattern: str) -> list[Source]:
        part = re.compile(rf"(?<![a-z])({pattern})(?![a-z])", re.IGNORECASE)
        return [source for source in sources if part.search(source.relative)]

    training = named("train|training")
    held_out = [s for s in named("dev|devel|valid|validation|test[ab]?") if s not in training]
    if training and held_out:
        problem = f"this folder holds {held_out[0].relative}, which is not for training"
        raise InputError(problem, f"name the training file alone: {training[0].name}", folder)
