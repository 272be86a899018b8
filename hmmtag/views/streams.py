"""What stands between a result and the terminal or the pipe that it goes to."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, cast

from hmmtag.files import is_closed_pipe

# All but the layout's own: tabs, line ends, and the zero bytes of UTF-16, which terminals ignore.
# The surrogates stand for bytes of another encoding, which some terminals take for controls too.
_OBEYED = "[\x01-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\udc80-\udc9f]"


def abandon(stream: IO[Any]) -> None:
    """Send what is still to come nowhere, or Python would try to flush it on its way out."""
    with suppress(io.UnsupportedOperation), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def abandoning_if_closed(pipe: IO[Any]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        abandon(pipe)


def safe_for_terminal(stream: IO[bytes]) -> IO[bytes]:
    """On a terminal, control characters are spelt out. Files and pipes get every byte."""
    return cast(IO[bytes], _Escaping(stream)) if stream.isatty() else stream


def outliving_its_reader(stream: IO[bytes]) -> IO[bytes]:
    """For a run that still has files to write when `head` has seen enough."""
    return cast(IO[bytes], _Outliving(stream))


class _Filter(io.BufferedIOBase):
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def __del__(self) -> None:
        """The stream belongs to whoever opened it."""

    def isatty(self) -> bool:
        return self._stream.isatty()

    def flush(self) -> None:
        self._stream.flush()


class _Escaping(_Filter):
    def write(self, data: Any) -> int:
        text = re.sub(_OBEYED, _spelt_out, bytes(data).decode(errors="surrogateescape"))
        self._stream.write(text.encode(errors="surrogateescape"))
        return len(data)


def _spelt_out(control: re.Match[str]) -> str:
    return ascii(control[0])[1:-1].replace("udc", "x")


class _Outliving(_Filter):
    def write(self, data: Any) -> int:
        with abandoning_if_closed(self._stream):
            self._stream.write(data)
        return len(data)

    def flush(self) -> None:
        with abandoning_if_closed(self._stream):
            self._stream.flush()
