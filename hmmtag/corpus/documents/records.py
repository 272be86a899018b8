"""Splits CSV and TSV into records, as people really save them.

Beyond the standard, Python's own reader would drop the marks from `"Great" film`, and let one that
is never closed swallow the rows after it. Here a cell is quoted only if a mark ends it too.
"""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from hmmtag.corpus.documents.format import LONGEST_CELL

_LINE = re.compile(r"([^\r\n]*+)(\r\n?|\n|\Z)")
_OPEN_TO_THE_END = re.compile(r' *"((?:[^"]++|"")*+)"?\Z')
_SPACED_QUOTE = re.compile(' +"')  # For us that opens a quoted cell.


class Records:
    def __init__(self, separator: str, width: int = 0) -> None:
        """With an empty separator, a record is one cell."""
        self._separator, self._width = separator, width
        self._quoted = re.compile(rf' *"((?:[^"]++|"")*+)" *(?=[{separator}\r\n]|\Z)')
        self._plain = re.compile(rf"[^{separator}\r\n]*+")

    def of(self, text: str, is_whole: bool, at: int = 0) -> Iterator[tuple[list[str], int]]:
        """Each record's cells, and where it ends. A blank line has no cells."""
        size = len(text)
        while at < size:
            line = _LINE.match(text, at)
            assert line is not None
            if '"' not in line[1]:
                cells, end = self._split(line[1]), line.end()
            elif found := self._with_quotes(text, at, is_whole):
                cells, end = found
            else:
                return
            if end == size and not is_whole and not text.endswith("\n"):
                return
            yield cells, end
            at = end

    def regular(self, text: str) -> tuple[list[list[str]], list[int], int]:
        """The first records, many times as quickly, for as long as they follow the standard.

        Returns their cells, how many lines they have taken after each, and where the last ends.
        """
        if not self._separator:
            return [], [], 0
        lines, rows, taken = io.StringIO(text, newline="").readlines(), [], [0]
        if lines and not lines[-1].endswith("\n"):
            lines.pop()  # More of it may come.
        reader = csv.reader(lines, delimiter=self._separator, strict=True)
        with suppress(csv.Error):
            for cells in reader:
                spans_lines = self._separator == "\t" and reader.line_num > taken[-1] + 1
                if len(cells) != self._width or spans_lines or len(cells) < 2:
                    break
                if "\0 " in "\0".join(["", *cells]) and any(map(_SPACED_QUOTE.match, cells)):
                    break
                rows.append(cells)
                taken.append(reader.line_num)
        return rows, taken[1:], sum(map(len, lines[: taken[-1]]))

    def _split(self, line: str) -> list[str]:
        if not line.strip(" "):
            return []
        return line.split(self._separator) if self._separator else [line]

    def _with_quotes(self, text: str, at: int, is_whole: bool) -> tuple[list[str], int] | None:
        """None if the rest of the record has yet to be read."""
        cells, start = [], at
        while True:
            found = self._quoted.match(text, at)
            if found and not self._spans_whole_rows(text, start, found):
                cells.append(found[1].replace('""', '"'))
            elif not (found or is_whole) and _may_yet_close(text, at):
                return None
            else:
                found = self._plain.match(text, at)
                assert found is not None
                cells.append(found[0])

            at = found.end()
            if not (self._separator and text.startswith(self._separator, at)):
                return cells, min(at + 1 + text.startswith("\r\n", at), len(text))
            at += 1

    def _spans_whole_rows(self, text: str, start: int, cell: re.Match[str]) -> bool:
        """Much TSV has no quoting, so one row may open a quotation and a later one close it."""
        if self._separator != "\t" or "\t" not in cell[1] or not re.search("[\r\n]", cell[1]):
            return False
        rest = _LINE.match(text, cell.end())
        assert rest is not None
        lines = [line for line in re.split(r"[\r\n]+", text[start : rest.end()]) if line]
        widths = {line.count("\t") + 1 for line in lines}
        return len(widths) == 1 and self._width in (0, *widths)


def _may_yet_close(text: str, at: int) -> bool:
    return len(text) - at <= LONGEST_CELL and bool(_OPEN_TO_THE_END.match(text, at))


def first_records(text: str, separator: str, is_whole: bool, most: int) -> list[list[str]]:
    """Those that are not blank. A huge one among the very first is cut where the text ends."""
    records, reader, end = list[list[str]](), Records(separator), 0
    for cells, end in reader.of(text, is_whole):  # noqa: B007
        records += [cells] if cells else []
        if len(records) == most:
            return records
    if len(records) < 3 and text[end:].strip():
        rest = text[end:].rstrip('"')
        records += [next(reader.of(rest + '"' * (rest.count('"') % 2), True), ([""], 0))[0]]
    return records
