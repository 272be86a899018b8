"""Opening files: compressed ones transparently, and outputs so that they appear whole or not."""

import importlib
import io
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from hmmtag.errors import InputError

StrPath: TypeAlias = str | os.PathLike[str]

# The standard library's module for each compression, imported only when such a file comes.
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {
    b"BZh%d%s" % (level, mark): "bz2" for level in range(1, 10) for mark in (b"1AY", b"\x17rE")
}


def without_compression(name: str) -> str:
    stem, _, extension = name.rpartition(".")
    return stem if f".{extension.lower()}" in COMPRESSIONS else name


def decompressed(stream: io.BufferedReader) -> io.BufferedIOBase:
    """The stream's content, unpacked if its first bytes say that it is compressed."""
    head = stream.peek(8)
    for magic, module in _MAGIC.items():
        if head.startswith(magic):
            unpacked: io.BufferedIOBase = importlib.import_module(module).open(stream)
            return unpacked
    return stream


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the failures of reading and unpacking into our error."""
    try:
        yield
    except FileNotFoundError:
        raise InputError("no such file", "check the path", name) from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            problem = f"cannot read it: {error.strerror}"
            raise InputError(problem, "check the path and its permissions", name) from None
        if isinstance(error, OSError | EOFError) or type(error).__module__ in ("zlib", "_lzma"):
            problem = f"the compressed data is damaged: {error}"
            raise InputError(problem, "copy or download the file again", name) from None
        raise


def read_bytes(path: StrPath) -> bytes:
    with reading(os.fspath(path)), Path(path).open("rb") as stream:
        return decompressed(stream).read()


@contextmanager
def replacing(path: StrPath) -> Iterator[IO[bytes]]:
    """Write beside `path` and rename on success, so that a failure leaves the old file whole.

    A name that ends in .gz, .bz2 or .xz is compressed.
    """
    target = Path(path)
    try:
        with ExitStack() as stack:
            stream = stack.enter_context(_beside(target))
            module = COMPRESSIONS.get(target.suffix.lower())
            if module == "gzip":  # With no name and no time inside, for the same bytes each run.
                packer = importlib.import_module(module).GzipFile("", "wb", 6, stream, mtime=0)
                stream = stack.enter_context(packer)
            elif module:
                stream = stack.enter_context(importlib.import_module(module).open(stream, "wb"))
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(os.fspath(path), error) from None


def cannot_write(name: str, error: OSError) -> InputError:
    remedy = "check that the folder exists, that you may write there, and that the disk has room"
    return InputError(f"cannot write it: {error.strerror or error}", remedy, name)


@contextmanager
def _beside(target: Path) -> Iterator[IO[bytes]]:
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):  # A device or a pipe must not be replaced.
        with target.open("wb") as stream:
            yield stream
        return
    if target.is_symlink():
        target = target.resolve()
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
        if mode is not None:
            draft.chmod(stat.S_IMODE(mode))
        draft.replace(target)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise
