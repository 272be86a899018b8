"""Keeps what is worked out from a model's JSON, so that the next run need only map it into memory.

Each entry is a file: a checksum, a list of stretches, a small pickle and the arrays that it names.
Nothing in it is used unless it is the user's own, and the checksum shows that it is whole and was
made from this JSON by this code. An entry that fails is made again.
"""

import io
import mmap
import os
import pickle
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np
from xxhash import xxh3_128

from hmmtag.serialising.members import Json
from hmmtag.version import VERSION

Value = TypeVar("Value")

MOST_BYTES = 512 << 20  # Of all the entries. Those that were used longest ago make way.
_SUFFIX, _DRAFT_SUFFIX = ".prepared", ".draft"
_ALIGNMENT = 64
_HOUR = 3600
_POPULATE_READ = 22  # Linux's advice to map every page at once, which Python has no name for.
# Whose code decides what an entry holds.
_FOLDERS = "hmm/tagger lemmatiser linear morphology review serialising text tokeniser".split()
_KERNEL_FOLDERS = "lemmatiser linear tables tagger text tokeniser".split()


class Store(NamedTuple):
    """The entries of one model."""

    folder: Path
    key: str

    @staticmethod
    def of(json: Json, folder: Path) -> "Store":
        digest = xxh3_128(json)
        digest.update(_code_stamp())
        return Store(folder, digest.hexdigest())

    def get(self, name: str, make: Callable[[], Value]) -> Value | None:
        """None if it is not there and could not be kept, so that making it would be no gain."""
        path = self.folder / f"{self.key}-{name}{_SUFFIX}"
        with suppress(OSError, ValueError):
            kept: Value = _read(path)
            return kept

        draft = path.with_name(f"{path.stem}-{os.urandom(8).hex()}{_DRAFT_SUFFIX}")
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            _require_private(self.folder.stat())
            file = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
        except OSError:
            return None
        try:
            value = make()
            with suppress(OSError):
                with file:
                    _write(file, path.name, value)
                draft.replace(path)
                _make_room(self.folder)
            return value
        finally:
            with suppress(OSError):
                file.close()
                draft.unlink()


@cache
def _code_stamp() -> bytes:
    """The version does not tell one build from the next."""
    package, stamps = Path(__file__).parent.parent, [VERSION, sys.version, np.__version__]
    for folder in (*_FOLDERS, *(f"kernels/{name}" for name in _KERNEL_FOLDERS)):
        with os.scandir(package / folder) as files:
            code = [x for x in files if x.name.endswith((".py", ".so", ".pyd"))]
        stamps += sorted(f"{x.name} {x.stat().st_size} {x.stat().st_mtime_ns}" for x in code)
    return "\n".join(stamps).encode()


def _require_private(status: os.stat_result) -> None:
    """Whoever could write a pickle could run code as its reader."""
    if hasattr(os, "geteuid") and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
        raise PermissionError("others may write to it")


def mapped(descriptor: int) -> mmap.mmap:
    """A whole file that is about to be read through, and that nobody will rewrite in place."""
    memory = mmap.mmap(descriptor, 0, access=mmap.ACCESS_COPY)
    if sys.platform == "linux":
        with suppress(OSError):  # Before Linux 5.14.
            memory.madvise(_POPULATE_READ)
    return memory


def _read(path: Path) -> Any:
    # Without waiting, lest it be a named pipe.
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
    try:
        status = os.fstat(descriptor)
        _require_private(status)
        whole = memoryview(mapped(descriptor))
    finally:
        os.close(descriptor)

    checksum = xxh3_128(os.fsencode(path.name))
    checksum.update(body := whole[_ALIGNMENT:])
    if whole[:_ALIGNMENT] != checksum.digest().ljust(_ALIGNMENT, b"\0"):
        raise ValueError("it is damaged")
    if status.st_mtime < time.time() - _HOUR:
        with suppress(OSError):
            os.utime(path)

    (count,) = struct.unpack_from("q", body)
    at, stretches = _padded(8 + 8 * count), []
    for size in struct.unpack_from(f"{count}q", body, 8):
        stretches.append(body[at : at + size])
        at += _padded(size)
    return pickle.loads(stretches[0], buffers=stretches[1:])


class _Flattener(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        flattened = getattr(type(item), "flattened", None)
        return flattened(item) if flattened else NotImplemented


def _write(file: BinaryIO, name: str, value: object) -> None:
    outline, arrays = io.BytesIO(), list[pickle.PickleBuffer]()
    _Flattener(outline, 5, buffer_callback=arrays.append).dump(value)
    stretches = [outline.getbuffer(), *(array.raw() for array in arrays)]
    sizes = struct.pack(f"{1 + len(stretches)}q", len(stretches), *map(len, stretches))

    checksum = xxh3_128(os.fsencode(name))
    file.write(bytes(_ALIGNMENT))
    for stretch in (memoryview(sizes), *stretches):
        for piece in (stretch, bytes(_padded(len(stretch)) - len(stretch))):
            checksum.update(piece)
            file.write(piece)
    file.seek(0)
    file.write(checksum.digest())


def _padded(size: int) -> int:
    return -(-size // _ALIGNMENT) * _ALIGNMENT


def _make_room(folder: Path) -> None:
    """Also removes the drafts of processes that were killed."""
    entries = []
    for path in folder.iterdir():
        with suppress(OSError):
            status = path.stat()
            if path.suffix == _SUFFIX:
                entries.append((status.st_mtime, status.st_size, path))
            elif path.suffix == _DRAFT_SUFFIX and status.st_mtime < time.time() - _HOUR:
                path.unlink()

    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                path.unlink()
