"""Where a file may be cut: each function finds the last end of a sentence after `start`, or 0."""

import re

# A carriage return at the very end may be half of CRLF, so it does not count yet.
_BREAK = rb"(?:\r\n|\n|\r(?=[^\n]))"
_BLANK = _BREAK + rb"[ \t]*" + _BREAK


def _after_last(pattern: bytes, data: bytearray, start: int) -> int:
    found = re.compile(rb"(?s:.*)(?:" + pattern + rb")").match(data, start)
    return found.end() if found else 0


def line(data: bytearray, start: int) -> int:
    return max(data.rfind(b"\n", start), data.rfind(b"\r", start, len(data) - 1)) + 1


def blank_line(data: bytearray, start: int) -> int:
    return _after_last(_BLANK, data, start)


def blank_or_markup(data: bytearray, start: int) -> int:
    return _after_last(rb"[\r\n]</s>[ \t]*" + _BREAK, data, start) or blank_line(data, start)


def fasta_record(data: bytearray, start: int) -> int:
    return _after_last(rb"[\r\n](?=>)", data, start)


def penn_sentence(data: bytearray, start: int) -> int:
    return _after_last(rb"/\.[ \t]*" + _BLANK, data, max(0, start - 8))
