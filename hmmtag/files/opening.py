"""Reading a file, with a clear error for whatever can go wrong."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from hmmtag.errors import InputError
from hmmtag.files.compression import decompressed

StrPath: TypeAlias = str | os.PathLike[str]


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
