"""Where a file may be cut: each function finds the last end of a sentence after `start`, or 0."""

import re

# A carriage return at the very end may be half of CRLF, so it does not count yet.
LINE_END = rb"(?:\r\n|\n|\r(?=[^\n]))"
BLANK_LINE = LINE_END + rb"[ \t]*" + LINE_END


def after_last(pattern: bytes, data: bytearray, start: int) -> int:
    found = re.compile(rb"(?s:.*)(?:" + pattern + rb")").match(data, start)
    return found.end() if found else 0


def line(data: bytearray, start: int) -> int:
    return max(data.rfind(b"\n", start), data.rfind(b"\r", start, len(data) - 1)) + 1


def blank_line(data: bytearray, start: int) -> int:
    return after_last(BLANK_LINE, data, start)
