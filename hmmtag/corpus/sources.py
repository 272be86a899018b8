"""What a FILE argument stands for: a path, a folder, standard input or an NLTK corpus."""

import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePath
from typing import NamedTuple

from hmmtag.corpus.batch import Block
from hmmtag.corpus.blocks import Utf8Reader, read_blocks
from hmmtag.corpus.formats.columns import is_header
from hmmtag.corpus.options import FORMAT_NAMES, ReadOptions
from hmmtag.errors import InputError
from hmmtag.files import StrPath, decompressed, reading

STDIN = "<stdin>"
NLTK = "nltk:"

_NOT_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|contributing|citation)\b.*"
    r"|contents|cats\.txt|stats\.xml|olac\.xml|eval\.log|makefile|thumbs\.db|desktop\.ini|.*~",
    re.IGNORECASE,
)


class Source(NamedTuple):
    name: str
    format: str | None = None  # From FORMAT:PATH.
    relative: str = ""  # Its name below the folder that was given.
    size: int | None = None  # Known for ordinary files only.
    content: bytes | None = None  # Read ahead, for a worker that may not see the file.

    def blocks(self, options: ReadOptions) -> Iterator[Block]:
        if self.name.startswith(NLTK):
            from hmmtag.corpus.nltk_corpora import corpus_blocks

            yield from corpus_blocks(self.name, options)
            return
        options = replace(options, format=self.format) if self.format else options
        is_live = self.size is None and options.streams
        with reading(self.name), self._open() as stream:
            yield from read_blocks(self.name, decompressed(stream), options, is_live)

    def _open(self) -> io.BufferedReader:
        if self.content is not None:
            return io.BufferedReader(io.BytesIO(self.content))
        if self.name != STDIN:
            return Path(self.name).open("rb")
        try:
            # Not sys.stdin's own buffer: Python cannot exit while a thread waits on that.
            return open(sys.stdin.fileno(), "rb", closefd=False)
        except io.UnsupportedOperation:
            return io.BufferedReader(io.BytesIO(sys.stdin.buffer.read()))

    def preloaded(self) -> "Source":
        with reading(self.name):
            return self._replace(content=Path(self.name).read_bytes())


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


def read_table(path: StrPath) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line of a small file. Tabs part them, or else spaces."""
    name = os.fspath(path)
    with reading(name), Path(name).open("rb") as stream:
        lines = b"".join(Utf8Reader(name, decompressed(stream), ReadOptions())).splitlines()
    for number, line in enumerate(lines, 1):
        cells = (cell.strip() for cell in line.split(b"\t" if b"\t" in line.strip() else None))
        fields = [cell.decode() for cell in cells if cell]
        if fields and not (number == 1 and is_header(fields)):
            yield number, fields
