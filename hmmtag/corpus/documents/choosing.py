"""Which row of a table of documents is its header, and which columns hold the text and the ids."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from hmmtag.corpus.documents.format import DocumentTable
from hmmtag.corpus.documents.values import as_cell
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.evidence import required
from hmmtag.corpus.tables.headings import IDS, TEXTS, asked_for, columns_called
from hmmtag.corpus.tables.reader import LATEST_HEADER, SAMPLE_ROWS, Row, Sample, filled
from hmmtag.errors import InputError, OptionError, counted, listed, quoted

_HEADINGS = (
    *TEXTS,
    *IDS,
    *"label sentence title date timestamp rating stars score author user name sentiment".split(),
)
_LOOKED_AT = 400  # Characters of a cell.
_LEAST_PROSE = 0.3  # The share of a column's cells that must be more than a name or a label.
_UNSPACED = r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]"


@dataclass(frozen=True, kw_only=True)
class DocumentSample(Sample):
    options: ReadOptions

    @staticmethod
    def of_records(
        keys: Sequence[str], records: Sequence[Mapping[str, Any]], options: ReadOptions
    ) -> "DocumentSample":
        """Of JSON or Parquet. A list of words must not pass for prose."""
        rows = [
            ["" if isinstance(x, list | Mapping) else as_cell(x) for x in map(record.get, keys)]
            for record in records[:SAMPLE_ROWS]
        ]
        return DocumentSample(rows, header=list(map(as_cell, keys)), options=options)

    def values(self, column: int) -> list[str]:
        return [cell for cell in self.column(column) if cell.strip()]

    # The header

    def headed(self) -> Self:
        sample = super().headed()
        if not any(map(any, self.rows)):  # Empty documents still show how many columns there are.
            return replace(self, rows=[row for row in self.rows if row])
        return replace(sample, header=[heading.strip() for heading in sample.header])

    def known_headings(self, index: int) -> int:
        row, options = self.rows[index], self.options
        short = [cell.strip() if len(cell) < 200 else "" for cell in row]
        # A label such as `comment` comes again below, and a header has no numbers.
        usual = [i for i in columns_called(_HEADINGS, short) if short[i][-1:].isalnum()]
        known = sum(row[i] not in self._below(index).values(i) for i in usual)
        has_numbers = any(map(str.isdigit, short))
        if _is_a_sentence(row) or (known == 1 and has_numbers and not self._stands_out(index)):
            known = 0
        return known + asked_for([options.text, options.id, *options.carry], short)

    def may_be_title(self, index: int) -> bool:
        """As `Exported,3 March` may."""
        return len(filled(self.rows[index])) < 3 or len(self.rows[index]) != self.width

    def guessed_header(self) -> int | None:
        for index, row in enumerate(self.rows[:LATEST_HEADER]):
            if len(row) == self.width and len(filled(row)) >= min(self.width, 2):
                return index if self._stands_out(index) else None
        return None

    def _below(self, index: int) -> Self:
        rows = [row for row in self.rows[index:] if row != self.rows[index]]
        return replace(self, rows=rows)

    def _stands_out(self, index: int) -> bool:
        """Whether it differs from the rows below as a header would: words over numbers or prose."""
        row, below, stands_over_prose = self.rows[index], self._below(index), False
        for column, top in enumerate(row):
            cells = below.values(column)
            if not (top and cells):
                continue
            if top in cells:
                return False
            if not any(map(_has_letters, cells)):
                return _has_letters(top)
            if word_count(top) and not any(map(word_count, cells)):  # Over ids such as `r01`.
                return True
            stands_over_prose |= 2 * sum(word_count(cell) > 2 for cell in cells) > len(cells)
        is_short = all(word_count(cell) <= 2 and not cell.endswith((".", "!")) for cell in row)
        are_questions = all(cell.endswith("?") or word_count(cell) <= 2 for cell in row)
        return stands_over_prose and (is_short or (len(row) > 1 and are_questions))

    # The columns

    @cached_property
    def prose(self) -> list[int]:
        """The columns that hold it. Under a heading such as `review`, short answers are enough."""
        columns = list(map(self.values, range(max(map(len, self.rows), default=0))))
        found, called_text = [], columns_called(TEXTS, self.header)
        for column, cells in enumerate(columns):
            if column in called_text:
                prose = sum(word_count(cell) > 1 for cell in cells)
            elif len(set(cells)) * 10 <= len(cells) and all(word_count(x) <= 4 for x in cells):
                prose = 0  # A few labels, such as `Would not recommend`.
            else:
                prose = sum(map(_is_prose, cells))
            if prose and prose >= _LEAST_PROSE * len(cells):
                found.append(column)
        # Labels may be all there is, in a table that repeats itself.
        return found or [
            i for i, cells in enumerate(columns) if cells and all(map(_is_prose, cells))
        ]

    def table(self) -> DocumentTable:
        """With the columns that the user has named, or else the likeliest."""
        options, header = self.options, self.header
        names = header or [str(i + 1) for i in range(max(map(len, self.rows), default=0))]

        def named(option: str, value: str) -> int:
            if value in header or not value.isdigit():
                return names.index(required(option, value, header))
            if int(value) > len(names):
                problem = (
                    f"--{option} {value} is beyond this table's {counted(len(names), 'column')}"
                )
                raise OptionError(problem, "count them from 1")
            return int(value) - 1

        def shown(column: int) -> str:
            return quoted(header[column]) if header else names[column]

        text = named("text", options.text) if options.text else self._text_column(names)
        usual_ids = (column for column in columns_called(IDS, header) if column != text)
        id = named("id", options.id) if options.id else next(usual_ids, None)
        carried = {names[column]: column for column in (named("carry", x) for x in options.carry)}

        ids = "the rows' numbers as ids" if id is None else f"ids in {shown(id)}"
        hint = f"read as documents, with text in column {shown(text)} and {ids}"
        hint += "" if header else "; there is no header"
        return DocumentTable(
            text, id, carried, "" if options.text and header else hint, options.unwrap
        )

    def _text_column(self, names: list[str]) -> int:
        # A cell beyond the header is in no column.
        found = [i for i in self.prose if i < len(names)] or columns_called(TEXTS, self.header)
        if len(found) == 1 or len(names) == 1:
            return found[0] if found else 0
        if not found:
            raise InputError(
                "no column here holds prose", f"give --text one of {listed(filled(names))}"
            )
        problem = f"several columns could be the text: {listed(quoted(names[i]) for i in found)}"
        last = names[found[-1]]
        typed = last if re.fullmatch(r"[\w.-]+", last) else found[-1] + 1
        raise InputError(problem, f"choose one, as in --text {typed}")


def word_count(cell: str) -> int:
    """Roughly. A date or an address on the web has few."""
    start = cell[:_LOOKED_AT]
    spaced = sum(any(map(str.isalpha, x)) and not any(map(str.isdigit, x)) for x in start.split())
    return max(spaced, len(re.findall(_UNSPACED, start)) // 2)


def _is_prose(cell: str) -> bool:
    """Not `Mary Ann Evans`."""
    words, start = word_count(cell), cell[:_LOOKED_AT].strip()
    is_a_name = words <= 4 and start.istitle()
    return (words > 2 and not is_a_name) or (words == 2 and start.endswith(tuple(".!?。")))


def _is_a_sentence(row: Row) -> bool:
    """As in `We read the Times, Post, and Mail.`, which has a usual heading by chance."""
    is_spaced = len(row) > 1 and row[1].startswith(" ")
    return is_spaced and row[-1].rstrip().endswith((".", "!")) and word_count(row[-1]) > 1


def _has_letters(cell: str) -> bool:
    return any(map(str.isalpha, cell[:200]))
