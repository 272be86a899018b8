"""Documents in CSV or TSV."""

from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

from hmmtag.corpus.documents.choosing import (
    SAMPLE_ROWS,
    TEXTS,
    cells_of,
    choose,
    prose_columns,
    word_count,
)
from hmmtag.corpus.documents.format import LONGEST_CELL, DocumentTable, cell_too_long
from hmmtag.corpus.documents.header import find_header, usual_width
from hmmtag.corpus.documents.records import Records, first_records
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.corpus.parsing.evidence import known_tags
from hmmtag.corpus.parsing.format import Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.tables import headings
from hmmtag.errors import InputError, counted
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.text.batch import Passage

_SAMPLE_BYTES = 1 << 20


@dataclass(frozen=True)
class Delimited(DocumentTable):
    separator: str = ","
    header: tuple[str, ...] = ()
    width: int = 1
    rows_above: int = 0  # The title and the header.

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        return _RecordCutter(name, self)


class _RecordCutter(Cutter):
    """Only reading the records in order shows where each ends, and what number it has."""

    def __init__(self, name: str, table: Delimited) -> None:
        super().__init__(name, cutting.line_end)
        self._table, self._records = table, Records(table.separator, table.width)
        self._number = -table.rows_above  # Of the last row.

    def whole_sentences(self, pending: bytearray, start: int) -> Passage | None:
        passage = self._rows(pending, cutting.line_end(pending, 0), is_whole=False)
        return passage if passage.size else None

    def rest(self, pending: bytearray) -> Passage:
        return self._rows(pending, len(pending), is_whole=True)

    def _rows(self, pending: bytearray, limit: int, is_whole: bool) -> Passage:
        table, text = self._table, pending[:limit].decode()
        packed, lines, taken = self._regular_rows(text)
        line = self.line + lines
        for cells, end in self._records.of(text, is_whole, taken):
            if cells and not (self._number >= 0 and self._is_header_again(cells)):
                self._number += 1
                if self._number > 0:
                    packed.append(table.packed(self._fitted(cells, line), self._number))
            is_one_line = len(cells) == 0 or '"' not in text[taken:end]
            lines = 1 if is_one_line else max(count_lines(text[taken:end].encode()), 1)
            packed.append(b"\n" * lines)
            line, taken = line + lines, end

        size = len(text[:taken].encode())
        passage = Passage(self.name, b"".join(packed), self.line, size=size)
        del pending[:size]
        self.line = line
        return passage

    def _regular_rows(self, text: str) -> tuple[list[bytes], int, int]:
        """Those at the start that need no care: packed, with the lines and characters they take."""
        table = self._table
        rows, lines, taken = self._records.regular(text) if self._number >= 0 else ([], [], 0)
        heading = table.header[-1] if table.header else None
        if not rows or any(row[-1] == heading for row in rows):  # The header may have come again.
            return [], 0, 0
        packed = [
            table.packed(row, number) + b"\n" * (end - start)
            for number, row, (start, end) in zip(
                count(self._number + 1), rows, pairwise([0, *lines])
            )
        ]
        self._number += len(rows)
        return packed, lines[-1], taken

    def _is_header_again(self, cells: list[str]) -> bool:
        """As where files were joined."""
        header = self._table.header
        return (
            len(header) > 1
            and cells[0].lstrip("\ufeff") == header[0]
            and (*cells[1:],) == header[1:]
        )

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        """A row may stop early, once it has had its text, or trail off in empty cells."""
        width, text = self._table.width, self._table.choice.text
        if len(cells) <= text or any(cells[width:]):
            problem = f"this row has {counted(len(cells), 'cell')}, and it should have {width}"
            remedy = "put a cell that holds a separator or a line break in quotation marks"
            raise InputError(problem, remedy, self.name, line)
        if len(cells[text]) > LONGEST_CELL:
            raise cell_too_long(self.name, line)
        return cells + [""] * (width - len(cells))


class Sample(NamedTuple):
    """The first rows of a file, as one separator splits them."""

    separator: str
    header: list[str]
    rows: list[list[str]]
    rows_above: int
    is_header_known: bool

    @staticmethod
    def best(head: Head, separators: str) -> "Sample":
        data = head.data[:_SAMPLE_BYTES]
        text, is_whole = data.decode(errors="ignore"), head.is_whole and data == head.data
        present = [mark for mark in separators if mark in text] or [separators[0]]
        samples = [Sample._of(text, mark, is_whole, head.options) for mark in present]
        best = max(samples, key=Sample._fit)
        # With one column, a comma is part of the text.
        return best if best.width > 1 else Sample._of(text, "", is_whole, head.options)

    @staticmethod
    def _of(text: str, separator: str, is_whole: bool, options: ReadOptions) -> "Sample":
        rows = first_records(text, separator, is_whole, SAMPLE_ROWS)
        is_cut_short = not is_whole and "\n" not in text and "\r" not in text
        top, is_known = (None, False) if is_cut_short else find_header(rows, options)
        if top is None:
            return Sample(separator, [], rows, 0, False)
        return Sample(separator, [x.strip() for x in rows[top]], rows[top + 1 :], top + 1, is_known)

    def _fit(self) -> tuple[bool, bool, float, bool, bool, int]:
        has_columns = self.width > 1
        return (
            self.is_header_known and has_columns,
            has_columns,
            round(self.regularity, 1),
            self.separator == "\t",
            not self.is_punctuated,
            self.width,
        )

    @property
    def width(self) -> int:
        return len(self.header) or usual_width(self.rows)

    @property
    def regularity(self) -> float:
        return sum(len(row) == self.width for row in self.rows) / len(self.rows) if self.rows else 1

    @property
    def is_punctuated(self) -> bool:
        """Whether its separators have a space after them, as in prose."""
        following = [cell for row in self.rows for cell in row[1:] if cell]
        return self.separator != "\t" and sum(x[0] == " " for x in following) > 0.8 * len(following)

    @property
    def prose(self) -> list[int]:
        return prose_columns(self.header, self.rows)

    def holds_documents(self, options: ReadOptions) -> bool:
        """As against a word on each row."""
        prose, tags = self.prose, known_tags(options)
        words = [x for x in headings.columns_called(headings.WORDS, self.header) if x not in prose]
        if words:
            return self._has_phrases_under_text(words) and not self._has_column_of(tags)
        if not prose:
            called_text = headings.columns_called(TEXTS, self.header)
            return bool(called_text) and not self._has_column_of(tags)
        # In some languages many words hold a space.
        are_short = all(len(x.split()) <= 4 for i in prose for x in cells_of(self.rows, i))
        return not (are_short and self._has_column_of(tags))

    def _has_phrases_under_text(self, words: list[int]) -> bool:
        """As where most answers are one word."""
        is_text = words == headings.columns_called(TEXTS[:1], self.header)
        if not is_text or headings.sentence_column(self.header) is not None:
            return False
        return any(word_count(cell) > 1 for cell in cells_of(self.rows, words[0]))

    def _has_column_of(self, tags: frozenset[str]) -> bool:
        columns = (cells_of(self.rows, column) for column in range(self.width))
        return any(
            2 * sum(x in tags and x.isupper() for x in cells) > len(cells) for cells in columns
        )

    def layout(self, options: ReadOptions, is_csv: bool) -> Layout:
        """`is_csv` says what a table of one column came as."""
        as_csv = self.separator != "\t" if self.separator else is_csv
        return Delimited(
            choose(self.header, self.rows, options),
            writer="csv" if as_csv else "tsv",
            separator=self.separator,
            header=tuple(self.header),
            width=self.width,
            rows_above=self.rows_above,
        ).laid_out(options)
