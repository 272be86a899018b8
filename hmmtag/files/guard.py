"""Decides whether a run may write its outputs. Every command asks here before it starts work.

Files are told apart by what they are and not by their names, so no link or `..` gets past.
"""

import os
import stat
import sys
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

from hmmtag.errors import InputError, OptionError
from hmmtag.files.drafts import cannot_write, descriptor_of, is_stream, require_writable, status_of
from hmmtag.files.opening import without_compression

STANDARD = "-"  # Standard input or output.


class Input(NamedTuple):
    path: str
    role: str  # As in "the model".
    may_be_replaced: bool = False


class Target(NamedTuple):
    path: str
    option: str
    makes_folders: bool = False

    @property
    def label(self) -> str:
        return "standard output" if self.path == STANDARD else f"{self.option} {self.path}"


def check_targets(targets: Iterable[Target], inputs: Iterable[Input]) -> None:
    """Refuse a target that cannot be written, would destroy an input, or is another target."""
    read: dict[Hashable, Input] = {}
    for input in sorted(inputs, key=lambda input: input.may_be_replaced):  # The strictest first.
        read.setdefault(_input_identity(input.path), input)

    written: dict[Hashable, Target] = {}
    real_folder = cache(os.path.realpath)  # A batch has many files in few folders.
    for target in targets:
        try:
            identity, is_drafted = _examine(target, real_folder)
        except OSError as error:
            raise cannot_write(target.path, error) from None
        if identity is None:
            continue

        if identity in read and not (read[identity].may_be_replaced and is_drafted):
            raise _destroys(target, read[identity])
        if identity in written:
            problem = f"{written[identity].label} and {target.label} are the same file"
            raise OptionError(problem, "give each output a file of its own")
        written[identity] = target


def spare_name(beside: str, label: str) -> str:
    """A name like NAME.LABEL.json that no file has, for an output that was not asked for."""
    path = Path(without_compression(beside))
    if beside == STANDARD or is_stream(beside):
        path = Path("model")

    stem = f"{path.name.removesuffix('.json')}.{label}"
    names = (path.with_name(f"{stem}{f'-{n}' * (n > 1)}.json") for n in count(1))
    return str(next(name for name in names if not os.path.lexists(name)))


def _identity(status: os.stat_result) -> Hashable:
    """None for a terminal, /dev/null and their like, which any number may share."""
    holds_data = stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)
    return (status.st_dev, status.st_ino) if holds_data else None


def _stream_identity(stream: IO[Any]) -> Hashable:
    try:
        return _identity(os.fstat(stream.fileno()))
    except OSError:  # A program that embeds us has put an object of its own there.
        return id(stream)


def _input_identity(path: str) -> Hashable:
    if path == STANDARD:
        return _stream_identity(sys.stdin)
    try:
        return _identity(Path(path).stat())
    except OSError:  # Reading it will say what is wrong.
        return None


def _examine(target: Target, real_folder: Callable[[Path], str]) -> tuple[Hashable, bool]:
    """The target's identity, and whether it is written as a draft."""
    if target.path == STANDARD:
        return _stream_identity(sys.stdout), False
    if (descriptor := descriptor_of(target.path)) is not None:
        return _identity(os.fstat(descriptor)), False

    path = Path(os.path.realpath(target.path) if Path(target.path).is_symlink() else target.path)
    status, folder = status_of(target.path), Path(real_folder(path.parent))
    if target.path.endswith(("/", os.sep)) or (status and stat.S_ISDIR(status.st_mode)):
        raise InputError("cannot write it: this is a folder", "name a file", target.path)
    if status and not stat.S_ISREG(status.st_mode):
        return _identity(status), False

    if not (target.makes_folders or (folder.is_dir() and os.access(folder, os.W_OK))):
        remedy = "name a file in a folder that exists and that you may write to"
        raise InputError("cannot write it here", remedy, target.path)
    if status is None:
        # By way of a folder that is yet to be made, `..` may still lead to a file.
        status = status_of(folder / path.name) if ".." in path.parts else None
    if status is None:
        return os.path.normcase(folder / path.name), True
    require_writable(target.path if path.exists() else str(folder / path.name), status)
    return _identity(status), True


def _destroys(target: Target, input: Input) -> OptionError:
    name = "on standard input" if input.path == STANDARD else input.path
    remedy = "write to another file, and rename it afterwards if that is what you want"
    if target.makes_folders:
        remedy = "choose a folder that holds no input; to resume a batch, add --skip-existing"
    elif input.may_be_replaced:
        remedy = "to rewrite a file in place, name it with -o"
    return OptionError(f"{target.label} would overwrite {input.role} {name}", remedy)
