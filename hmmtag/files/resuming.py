"""Reading a stream from its start again, though it may be a pipe."""

import io
from typing import Any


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
