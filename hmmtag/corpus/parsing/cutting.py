"""Where a file may be cut into blocks: only between sentences."""

import re
from collections.abc import Callable

from hmmtag.kernels.text.scanner import count_lines
from hmmtag.text.batch import Passage

# A carriage return at the very end may be half of CRLF, so it does not count yet.
LINE_END = rb"(?:\r\n|\n|\r(?=[^\n]))"
BLANK_LINE = LINE_END + rb"[ \t]*+" + LINE_END


class Cutter:
    """Takes blocks off the front of what has been read of one file."""

    def __init__(self, name: str, last_end: Callable[[bytearray, int], int]) -> None:
        self.name, self._last_end = name, last_end
        self.line = 1  # At which the next block starts.

    def whole_sentences(self, pending: bytearray, start: int) -> Passage | None:
        """None if there are none yet. No sentence ends before `start`."""
        end = self._last_end(pending, start)
        return self.take(pending, end) if end else None

    def rest(self, pending: bytearray) -> Passage:
        """At the end of the file."""
        return self.take(pending, len(pending))

    def take(self, pending: bytearray, end: int) -> Passage:
        block = Passage(self.name, bytes(pending[:end]), self.line)
        del pending[:end]
        self.line += count_lines(block.data)
        return block


# Each of these finds the last such end after `start`, or 0.


def after_last(pattern: bytes, data: bytearray, start: int) -> int:
    found = re.compile(rb"(?s:.*)(?:" + pattern + rb")").match(data, start)
    return found.end() if found else 0


def line_end(data: bytearray, start: int) -> int:
    return max(data.rfind(b"\n", start), data.rfind(b"\r", start, len(data) - 1)) + 1


def blank_line(data: bytearray, start: int) -> int:
    return after_last(BLANK_LINE, data, start)
