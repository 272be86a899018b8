"""Spreadsheets: a word on each row, with commas or semicolons and the quotes of RFC 4180."""

import csv
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from hmmtag.corpus.documents.writers import (
    CsvWriter,
    TsvWriter,
    WritesTokenTable,
    without_apostrophes,
)
from hmmtag.corpus.parsing.evidence import Verdict
from hmmtag.corpus.parsing.format import Block, Evidence
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.token_table import FIRST_HEADINGS
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.format import Table
from hmmtag.corpus.tables.quotes import in_quotes
from hmmtag.corpus.tables.sketch import Sketch
from hmmtag.kernels.arrays import Flags, bounds_of
from hmmtag.kernels.text.scanner import scan_quoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, Passage
from hmmtag.text.strings import having

_LONGEST_CELL = 1 << 20  # Bytes. A quotation mark that is open for longer is a stray one.
_QUOTE_IT = 'put a cell that holds a quotation mark or a separator in quotes, as in """" and ","'


@dataclass(frozen=True)
class Csv(WritesTokenTable, Table):
    name = "csv"
    extensions = (".csv",)
    answers_at_once = False
    separators = ",;"
    table_writer: ClassVar[type[TsvWriter]] = CsvWriter

    width: int = 0
    quotes_all: bool = False

    def by_shape(self, head: Head) -> Evidence:
        lines = head.filled
        if 2 * sum("," in line or ";" in line for line in lines) < len(lines):
            return Evidence.NONE
        verdict = self.verdict(head)
        if verdict is None:
            return Evidence.NONE
        if verdict == Verdict.YES or self.sketched(head)[1].header:
            return Evidence.STRONG
        return Evidence.LIKELY.given(verdict == Verdict.MAYBE and head.options.needs_tags)

    def sketched(self, head: Head) -> tuple[Self, Sketch]:
        def read(separator: str) -> Sketch:
            rows = csv.reader(head.lines, delimiter=separator, skipinitialspace=True)
            return Sketch.of(([cell.strip(" ") for cell in row] for row in rows), head)

        def fit(separator: str) -> tuple[bool, bool, float, int]:
            sketch = sketches[separator]
            return len(sketch.header) > 1, sketch.width > 1, sketch.regularity, sketch.width

        text = "".join(head.lines)
        marks = self.separators
        sketches = {mark: read(mark) for mark in marks if mark == marks[0] or mark in text}
        separator = max(sketches, key=fit)
        sketch = sketches[separator]
        if sketch.width == 1 and headings.plain(sketch.rows[0][0]) in headings.WORDS:
            sketch = replace(sketch, header=sketch.rows[0], rows=sketch.rows[1:])

        lines = [line.strip() for line in head.filled[sketch.title_rows :] if line.strip(" ,;")]
        quotes_all = bool(lines) and all(f'"{separator}"' in line for line in lines)
        width = len(sketch.header) or sketch.width
        return replace(
            self, separator=separator, is_quoted=True, width=width, quotes_all=quotes_all
        ), sketch

    def is_regular(self, sketch: Sketch, head: Head) -> bool:
        if len(sketch.header) > 1 and not sketch.rows:
            return not head.is_whole
        if sketch.header:  # Prose has a space after its commas.
            is_prose = (
                all(f"{self.separator} " in line for line in head.filled) and sketch.regularity < 1
            )
            return sketch.width == len(sketch.header) > 1 and not is_prose
        cells = [cell for row in sketch.rows for cell in row]
        are_words = sum(" " in cell for cell in cells) <= 0.1 * len(cells)
        return len(sketch.rows) > 1 and sketch.width > 1 and sketch.regularity >= 0.6 and are_words

    def last_end(self, data: bytearray, start: int) -> int:
        broken = scan_quoted(bytes(data), ord(self.separator))[2] if b'"' in data else -1
        if broken >= 0 and len(data) - broken > _LONGEST_CELL:
            return len(data)  # So that `parse` refuses it now.
        return self.last_sentence_start(data)

    def scanned(self, block: Passage, is_whole: bool = True) -> Rows:
        cells, bounds, broken = scan_quoted(block.data, ord(self.separator))
        if broken >= 0 and is_whole:
            problem = "a quotation mark opens a cell here, and none closes it at the cell's end"
            raise block.error(broken, problem, _QUOTE_IT)
        return Rows(block, cells, bounds)

    def cell(self, rows: Rows, column: int) -> Strings:
        return self._as_they_were(super().cell(rows, column))

    def parse(self, block: Block) -> Batch:
        batch = super().parse(block)
        return replace(batch, tags=tuple(map(self._as_they_were, batch.tags)))

    def _as_they_were(self, cells: Strings) -> Strings:
        is_our_csv = self.separator == "," and self.header[:4] == FIRST_HEADINGS
        return without_apostrophes(cells) if is_our_csv else cells

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        """A row of empty cells is blank. One with too many is a bare comma, and is refused."""
        is_filled = (rows.cells.sizes > 0) & ~rows.cells.equals(b'""')
        filled_before = bounds_of(is_filled)
        is_empty = filled_before[rows.firsts + rows.widths] == filled_before[rows.firsts]
        is_blank = is_empty & (rows.widths <= max(self.width, 2))
        return is_blank, is_blank

    def check_rows(self, rows: Rows) -> None:
        # A row may end just before its tag.
        least = min(self.width, max(self.places.word + 1, min(self.places.tags)))
        may_end_early = (rows.widths == least) & (self.width - 1 in self.places.tags)
        rows.refuse(
            (rows.widths != self.width) & ~may_end_early,
            f"this row has {{width}} cells, and it should have {self.width}",
            _QUOTE_IT,
        )
        for column in (self.places.word, *self.places.tags):
            problem = "a word or tag here holds a tab or a line break, or its quotes are not closed"
            rows.refuse(having(rows.column(column), b"\t\r\n"), problem, _QUOTE_IT)

    def as_cells(self, values: Strings) -> Strings:
        return in_quotes(values, self.separator, self.quotes_all)


FORMAT = Csv()
