"""Outputs are written as drafts beside their targets, and renamed when all has gone well."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple, Self

from hmmtag.errors import InputError
from hmmtag.files.opening import StrPath, compressing

_MOST_LINKS = 40
_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def cannot_write(name: str, error: OSError) -> InputError:
    remedy = "check that the folder exists, that you may write there, and that the disk has room"
    return InputError(f"cannot write it: {error.strerror or error}", remedy, name)


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument, which for a bad name would come with the name."""
    is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_invalid


def descriptor_of(path: StrPath) -> int | None:
    """The open stream that a name such as /dev/stdout or /dev/fd/3 stands for."""
    link = Path(path)
    for _ in range(_MOST_LINKS):
        if link.name.isdecimal() and os.path.realpath(link.parent) == os.path.realpath("/dev/fd"):
            return int(link.name)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


def status_of(path: StrPath) -> os.stat_result | None:
    """None if there is no such file yet."""
    try:
        return Path(path).stat()
    except FileNotFoundError:
        return None


def is_stream(path: StrPath) -> bool:
    """Whether it is a device, a pipe or a stream that is open already, which have no drafts."""
    return descriptor_of(path) is not None or (Path(path).exists() and not Path(path).is_file())


def require_writable(name: str, status: os.stat_result) -> None:
    """Renaming would replace a read-only file, and the system lets root write to any."""
    if not (status.st_mode & _ANYONE_WRITES and os.access(name, os.W_OK)):
        remedy = "write to another file, or allow it first with chmod u+w"
        raise InputError("cannot write it: the file is read-only", remedy, name)


class _Draft(NamedTuple):
    path: Path
    target: Path
    name: str  # The target, as the user spelt it.


class Drafts:
    """Files that take their places together, on leaving the `with` block without an error."""

    def __init__(self) -> None:
        self._new: list[_Draft] = []
        self._replacements: list[_Draft] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self.place_new()
                _place(self._replacements)
        finally:
            for draft in self._new + self._replacements:
                _remove(draft)

    def place_new(self) -> None:
        """Let the finished drafts that replace nothing take their places now."""
        _place(self._new)

    @property
    def to_be_replaced(self) -> list[str]:
        return [draft.name for draft in self._replacements]

    @contextmanager
    def open(self, path: StrPath) -> Iterator[IO[bytes]]:
        """A name that ends in .gz, .bz2 or .xz is compressed."""
        name = os.fspath(path)
        try:
            with self._open(name) as stream, compressing(name, stream) as packed:
                yield packed
        except OSError as error:
            if is_closed_pipe(error):
                raise
            raise cannot_write(name, error) from None

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if is_stream(name):
            descriptor = descriptor_of(name)  # Opening it anew would empty the file behind >>.
            with open(name if descriptor is None else os.dup(descriptor), "wb") as stream:  # noqa: PTH123
                yield stream
            return

        if old := status_of(name):
            require_writable(name, old)
        target = Path(name).resolve() if Path(name).is_symlink() else Path(name)
        path = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
        draft, mode = _Draft(path, target, name), 0o600 if old else 0o666
        try:
            with open(path, "xb", opener=lambda x, flags: os.open(x, flags, mode)) as stream:
                yield stream
            if old:
                _inherit_access(path, old)
            (self._replacements if old else self._new).append(draft)
        except BaseException:
            _remove(draft)
            raise


@contextmanager
def replacing(path: StrPath) -> Iterator[IO[bytes]]:
    """One output on its own."""
    with Drafts() as drafts, drafts.open(path) as stream:
        yield stream


def _inherit_access(path: Path, old: os.stat_result) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):  # Only root may give a file away.
                os.chown(path, owner, group)
    if path.stat().st_gid != old.st_gid:  # Another group gets no more than everyone had.
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    path.chmod(mode)


def _place(drafts: list[_Draft]) -> None:
    while drafts:
        try:
            drafts[-1].path.replace(drafts[-1].target)
        except OSError as error:
            raise cannot_write(drafts[-1].name, error) from None
        drafts.pop()


def _remove(draft: _Draft) -> None:
    with suppress(OSError):
        draft.path.unlink()
