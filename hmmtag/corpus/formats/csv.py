"""Spreadsheets: a word on each row, with commas, semicolons or bars and the quotes of RFC 4180.

The token table is written so too: as TSV, which is exact, or CSV, which is safe in a spreadsheet.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.evidence import Verdict
from hmmtag.corpus.parsing.format import Evidence, Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.token_table import (
    FIRST_HEADINGS,
    MISSING,
    Cells,
    TableWriter,
    TokenTable,
    as_text,
)
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.format import Table, in_quotes
from hmmtag.corpus.tables.reader import LATEST_HEADER, Sketch, best, first_rows
from hmmtag.kernels.arrays import Flags, bounds_of
from hmmtag.kernels.text.scanner import scan_quoted
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Passage
from hmmtag.text.strings import having, map_where, matching, numerals, only

_LONGEST_CELL = 1 << 20  # Bytes. A quotation mark that is open for longer is a stray one.
_QUOTE_IT = 'put a cell that holds a quotation mark or a separator in quotes, as in """" and ","'
_FORMULA = re.compile(r"(?!(?:[-=+@]|[-+](?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\Z)[-=+@]")
_BYTES_AT_ONCE = 8 << 20  # A long carried cell is written again for each word.


class WritesTokenTable(Format):
    """What the formats have in common that have a `table_writer`."""

    holds_columns = holds_multiword_tokens = holds_offsets = True

    def is_written_as(self, layout: Layout) -> bool:
        return False

    def named_fields(self, options: ReadOptions) -> tuple[str, ...]:
        return options.learnt_fields


class TsvWriter(TableWriter):
    separator = "\t"
    _has_header = False

    def write(self, table: TokenTable) -> None:
        if not self._has_header:
            self._write_rows(Strings.of([name]) for name in table.columns)
            self._has_header = True
        columns = list(table.columns.values())
        sizes = np.cumsum(sum(x.sizes for x in columns if isinstance(x, Strings)))
        cuts = np.flatnonzero(np.diff(sizes // _BYTES_AT_ONCE, prepend=-1)).tolist()
        for start, end in zip(cuts, [*cuts[1:], len(sizes)], strict=False):
            self._write_rows(column[start:end] for column in columns)
        self.stream.flush()

    def _write_rows(self, columns: Iterable[Cells]) -> None:
        cells = [self.spelt(x) if isinstance(x, Strings) else _figures(x) for x in columns]
        parts = [part for cell in cells for part in (cell, self.separator.encode())]
        self.stream.write(join_rows(*parts[:-1], b"\n").data)

    def spelt(self, cells: Strings) -> Strings:
        return in_quotes(cells, self.separator)


class CsvWriter(TsvWriter):
    separator = ","

    def spelt(self, cells: Strings) -> Strings:
        is_formula = _are_formulas(cells)
        if is_formula.any():
            self.hint = (
                "cells that a spreadsheet would run as formulas got an apostrophe before them; "
                "--to tsv and --to parquet are exact"
            )
        return super().spelt(map_where(cells, is_formula, "'{}".format))


def _figures(numbers: Any) -> Strings:
    if numbers.dtype.kind == "f":
        return as_text(numbers)
    return only(numerals(np.maximum(numbers, 0)), numbers != MISSING)


def _are_formulas(cells: Strings) -> Flags:
    found = np.logical_or.reduce([cells.startswith(sign) for sign in (b"=", b"+", b"-", b"@")])
    return matching(cells, _FORMULA.match, found & (cells.sizes > 1))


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
        has_bars = any("|" in line for line in lines[:LATEST_HEADER])
        marks = "[,;|]" if has_bars and self.sketched(head)[0].separator == "|" else "[,;]"
        if 2 * sum(bool(re.search(marks, line)) for line in lines) < len(lines):
            return Evidence.NONE
        verdict = self.verdict(head)
        if verdict is None:
            return Evidence.NONE
        if verdict == Verdict.YES or self.sketched(head)[1].header:
            return Evidence.STRONG
        return Evidence.LIKELY.given(verdict == Verdict.MAYBE and head.options.needs_tags)

    def sketched(self, head: Head) -> tuple[Self, Sketch]:
        text = "\n".join([*head.lines, ""])
        is_csv = head.extension == ".csv" or head.options.format == self.name

        def split(separator: str) -> Sketch:
            rows = first_rows(text, separator, False)
            if is_csv and any(row and row[-1].endswith("\n") for row in rows[-1:]):
                rows = first_rows(text, separator, head.is_whole)  # A mark was never closed.
            return Sketch([[x.strip(" ") for x in row] for row in rows], separator, head=head)

        marks = self.separators
        sketch = best(split(mark) for mark in marks if mark == marks[0] or mark in text)
        if "|" in text and len(sketch.header) < 2:  # Tags may hold bars, so shape is not enough.
            barred = split("|").headed()
            names = set(map(headings.plain, barred.header)) - {"text"}  # That may head documents.
            if barred.is_declared or (len(barred.header) > 1 and names & set(headings.WORDS)):
                sketch = barred
        separator = sketch.separator
        if sketch.width == 1 and headings.plain(sketch.rows[0][0]) in headings.WORDS:
            sketch = replace(sketch, header=sketch.rows[0], rows=sketch.rows[1:])

        lines = [line.strip() for line in head.filled[sketch.title_rows :] if line.strip(" ,;")]
        quotes_all = bool(lines) and all(f'"{separator}"' in line for line in lines)
        return replace(
            self,
            separator=separator,
            is_quoted=True,
            width=sketch.full_width,
            quotes_all=quotes_all,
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
        return self.last_sentence_start(data)

    def scanned(self, block: Passage, is_whole: bool = True) -> Rows:
        cells, bounds, opened = scan_quoted(block.data, ord(self.separator), is_whole)
        if 0 <= opened < len(block.data) - _LONGEST_CELL:
            return self.scanned(block)
        return Rows(block, cells, bounds)

    def as_values(self, cells: Strings) -> Strings:
        """Without the apostrophes that `CsvWriter` has added."""
        cells = super().as_values(cells)
        if self.separator != "," or self.header[:4] != FIRST_HEADINGS:
            return cells
        is_marked = cells.startswith(b"'")
        is_marked &= _are_formulas(Strings(cells.data, cells.starts + is_marked, cells.ends))
        return Strings(cells.data, cells.starts + is_marked, cells.ends)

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
