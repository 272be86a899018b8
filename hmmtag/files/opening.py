"""Reading a file that may be compressed, with a clear error for whatever can go wrong.

The module for gzip, bzip2 or xz is imported only when such a file comes.
"""

import importlib
import io
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias

from hmmtag.errors import InputError

StrPath: TypeAlias = str | os.PathLike[str]

_MODULES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {
    b"BZh%d%s" % (level, mark): "bz2" for level in range(1, 10) for mark in (b"1AY", b"\x17rE")
}
_PACKED_BYTES = 1 << 16  # Read at a time.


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
    with reading(os.fspath(path)):
        data = Path(path).read_bytes()  # In one piece, which a buffered stream would copy again.
        stream: io.BufferedReader = io.BufferedReader(io.BytesIO(data))
        unpacked = decompressed(stream)
        return data if unpacked is stream else unpacked.read()


def without_compression(name: str) -> str:
    stem, _, extension = name.rpartition(".")
    return stem if f".{extension.lower()}" in _MODULES else name


def compressing(name: str, stream: IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    """The stream, behind the compression that the name's extension asks for."""
    module = _MODULES.get(PurePath(name).suffix.lower())
    packer: AbstractContextManager[IO[bytes]] = nullcontext(stream)
    if module == "gzip":  # With no name and no time inside, for the same bytes each run.
        packer = importlib.import_module(module).GzipFile("", "wb", 6, stream, mtime=0)
    elif module:
        packer = importlib.import_module(module).open(stream, "wb")
    return packer


def decompressed(stream: io.BufferedReader) -> io.BufferedIOBase:
    """The stream's content, unpacked if its first bytes say that it is compressed."""
    head = stream.peek(8)
    if _is_undecided(head):  # A pipe may deliver a byte at a time.
        head = stream.read(len(head))
        while _is_undecided(head) and (more := stream.read(1)):
            head += more
        stream = resumed(head, stream)

    name = next((name for magic, name in _MAGIC.items() if head.startswith(magic)), None)
    if name is None:
        return stream
    module = importlib.import_module(name)
    if name == "gzip":
        unpacked: io.BufferedIOBase = module.open(stream)
        return unpacked
    unpacker = module.BZ2Decompressor if name == "bz2" else module.LZMADecompressor
    return io.BufferedReader(_Streams(stream, unpacker))


def _is_undecided(head: bytes) -> bool:
    return bool(head) and any(magic.startswith(head) and magic != head for magic in _MAGIC)


class _Streams(io.RawIOBase):
    """Compressed streams one after another, perhaps with zero bytes between them.

    Python's own readers for bzip2 and xz stop without a word at padding, and at a later stream
    whose start is damaged.
    """

    def __init__(self, packed: io.BufferedIOBase, new_unpacker: Callable[[], Any]) -> None:
        self._packed, self._new_unpacker = packed, new_unpacker
        self._unpacker = new_unpacker()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data:
            packed = b""
            if self._unpacker.eof:
                if not (packed := self._after_padding()):
                    return 0
                self._unpacker = self._new_unpacker()
            elif self._unpacker.needs_input and not (packed := self._packed.read1(_PACKED_BYTES)):
                raise EOFError("it ends in the middle of a stream")
            data = self._unpacker.decompress(packed, len(buffer))

        buffer[: len(data)] = data
        return len(data)

    def _after_padding(self) -> bytes:
        rest: bytes = self._unpacker.unused_data.lstrip(b"\0")
        while not rest and (more := self._packed.read1(_PACKED_BYTES)):
            rest = more.lstrip(b"\0")
        return rest


def resumed(
    head: bytes, rest: io.BufferedIOBase, record: bytearray | None = None
) -> io.BufferedReader:
    """What has been read already, and then the rest, of which `record` gets a copy."""
    return io.BufferedReader(_Resumed(head, rest, record))


class _Resumed(io.RawIOBase):
    def __init__(self, head: bytes, rest: io.BufferedIOBase, record: bytearray | None) -> None:
        self._head, self._rest, self._record = io.BytesIO(head), rest, record

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if size := self._head.readinto(buffer):
            return size

        data = self._rest.read1(len(buffer))
        if self._record is not None:
            self._record += data
        buffer[: len(data)] = data
        return len(data)
