"""What a FILE argument stands for: a path, a folder, standard input or a corpus by name."""

import os
import re
import stat
import sys
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from typing import NamedTuple

from hmmtag.corpus.formats import FORMAT_NAMES
from hmmtag.corpus.sources.source import NLTK, STDIN, Source
from hmmtag.errors import InputError, listed
from hmmtag.files import StrPath, reading
from hmmtag.treebanks.cache import SILENT, Watcher, entry_for
from hmmtag.treebanks.names import names_a_treebank, parse_name

# Whole names, since notice-of-appeal.txt and licence-renewal.txt are somebody's corpus.
_NOT_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|contributing|citation)(\.[a-z]{1,8}){0,2}"
    r"|readme[-_.].*|(?-i:LICEN[CS]E|COPYING)-(MIT|APACHE|BSD|CC|[AL]?GPL)\b.*"
    r"|(licen[cs]e|copying|notice).*\.(png|jpe?g|gif|pdf)"
    r"|contents|cats\.txt|stats\.xml|olac\.xml|eval\.log|makefile|thumbs\.db|desktop\.ini|.*~",
    re.IGNORECASE,
)
_TRAINING = r"(?i)(?<![a-z])(train|training)(?![a-z])"
_HELD_OUT = r"(?i)(?<![a-z])(dev|devel|valid|validation|test[ab]?)(?![a-z])"


class Skipped(NamedTuple):
    """Something in a folder that is not read."""

    path: str
    reason: str


def find_sources(
    arguments: Iterable[StrPath], skipped: list[Skipped] | None = None, watcher: Watcher = SILENT
) -> list[Source]:
    """The files that the arguments name, in order. No argument means standard input.

    Whatever a folder holds besides them is added to `skipped`.
    """
    names = [os.fspath(argument) for argument in arguments] or ["-"]
    skipped = [] if skipped is None else skipped
    return [source for name in names for source in _expand(name, skipped, watcher)]


def _expand(name: str, skipped: list[Skipped], watcher: Watcher) -> list[Source]:
    format: str | None = None
    prefix, _, rest = name.partition(":")
    if prefix in FORMAT_NAMES and rest and not Path(name).exists():
        format, name = prefix, rest
    if name == "-":
        return [Source(STDIN, format, size=_stdin_size())]
    if name.startswith(NLTK):
        return [Source(name, format, re.sub(r"[^\w.-]+", "_", name.removeprefix(NLTK)))]
    if names_a_treebank(name):
        wanted = parse_name(name)
        files = entry_for(wanted, watcher).files(wanted.part)
        return [Source(str(path), format, path.name, path.stat().st_size) for path in files]
    if not os.path.lexists(name) and not re.search(r"[/\\]|\.\w+$", name):
        remedy = "check the path; text itself goes in by a pipe: echo 'Some text' | hmmtag ..."
        raise InputError("no such file", remedy, name)
    with reading(name):
        status = Path(name).stat()
        if not stat.S_ISDIR(status.st_mode):
            return [Source(name, format, PurePath(name).name, _size(status))]
        found = list(_walk(name, format))

    left_out = sorted(x for x in found if isinstance(x, Skipped))
    sources = [x for x in found if isinstance(x, Source)]
    if not sources:
        names = listed(PurePath(x.path).name for x in left_out)
        remedy = f"to read any of {names}, name it" if left_out else "check the path"
        raise InputError("this folder holds no corpus files", remedy, name)
    skipped += left_out
    return sorted(sources, key=lambda source: source.relative.split("/"))


def _size(status: os.stat_result) -> int | None:
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _stdin_size() -> int | None:
    try:
        return _size(os.fstat(sys.stdin.fileno()))
    except OSError:
        return None


def _walk(top: str, format: str | None) -> Iterator[Source | Skipped]:
    """Each folder is read once: under its own name if it has one here, or else by a link."""
    waiting = deque([(top, "")])
    seen = set(Path(top).resolve().parents)  # A link to one of these leads back round.
    while waiting:
        folder, prefix = waiting.popleft()
        if (real := Path(folder).resolve()) in seen:
            yield Skipped(folder, "a link to a folder that is read already, or to one above it")
            continue
        seen.add(real)

        with reading(folder):
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        for entry in entries:
            if reason := _reason_to_skip(entry):
                yield Skipped(entry.path, reason)
            elif entry.is_dir():
                queue = waiting.append if entry.is_symlink() else waiting.appendleft
                queue((entry.path, f"{prefix}{entry.name}/"))
            else:
                size = entry.stat().st_size
                yield Source(entry.path, format, prefix + entry.name, size, folder=top)


def _reason_to_skip(entry: os.DirEntry[str]) -> str | None:
    if entry.name.startswith(".") or entry.name == "__MACOSX":
        return "hidden"
    if entry.is_symlink() and not Path(entry.path).exists():
        return "a broken link"
    if entry.is_dir():
        return None
    if not entry.is_file():
        return "not an ordinary file"
    return "no corpus, by its name" if _NOT_CORPUS.fullmatch(entry.name) else None


def refuse_held_out_files(sources: Iterable[Source]) -> None:
    """A treebank's folder is not for training on, since its dev and test files would go in too."""
    by_folder = defaultdict(list)
    for source in sources:
        if source.folder is not None:
            by_folder[source.folder].append(source)

    for folder, found in by_folder.items():
        training = [source for source in found if re.search(_TRAINING, source.relative)]
        for source in found if training else ():
            if re.search(_HELD_OUT, source.relative) and not re.search(_TRAINING, source.relative):
                problem = f"this folder holds {source.relative}, which is not for training"
                remedy = f"name the training file alone: {training[0].name}"
                raise InputError(problem, remedy, folder)
