"""The first rows of a table, as Python lists, to judge it by."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from hmmtag.corpus.parsing.evidence import Pairs
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.places import spelt_as
from hmmtag.corpus.tables import headings

Row = list[str]

PLACEHOLDERS = frozenset(["", "_", "-", "--", "?", "XX", "UNK"])  # Where a tag has yet to go.
_MOST_TITLE_ROWS = 5
SPREADSHEETS = ".csv", ".tsv"


@dataclass(frozen=True)
class Sketch:
    rows: list[Row]  # Those that hold words.
    header: Row
    title_rows: int  # Above the header.
    has_gaps: bool  # Whether a blank row parts any two others.
    has_markup: bool = False

    @staticmethod
    def of(rows: Iterable[Row], head: Head, has_markup: bool = False) -> "Sketch":
        """From the head's rows with the blank ones, but without markup and comments."""
        every = list(rows)
        filled = [i for i, row in enumerate(every) if any(row)]
        kept = [every[i] for i in filled]
        top = _header_index(kept, head)
        below = 0 if top is None else top + 1
        has_gaps = any(b - a > 1 for a, b in pairwise(filled[below:]))
        header = [] if top is None else kept[top]
        rows = [row for row in kept[below:] if row != header]
        return Sketch(rows, header, top or 0, has_gaps, has_markup)

    @cached_property
    def width(self) -> int:
        """That of most rows."""
        return Counter(map(len, self.rows)).most_common(1)[0][0] if self.rows else 0

    @property
    def regularity(self) -> float:
        """The share of rows that have the usual width."""
        return sum(len(row) == self.width for row in self.rows) / max(len(self.rows), 1)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows if len(row) > index]

    def pairs(self, word: int, other: int) -> Pairs:
        """Each word with its cell in another column, where something stands there."""
        rows = (row for row in self.rows if len(row) > max(word, other))
        return [
            (row[word], row[other]) for row in rows if row[word] and row[other] not in PLACEHOLDERS
        ]

    def _numbers(self, index: int) -> list[int]:
        cells = self.column(index)
        are_numbers = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
        return [int(cell) for cell in cells] if are_numbers and len(cells) == len(self.rows) else []

    def counts_words(self, index: int) -> bool:
        """Whether a column numbers the words of each sentence, or of the file."""
        ids = self._numbers(index)
        return len(ids) > 1 and all(
            id in (0, 1, previous + 1) for previous, id in pairwise([-1, *ids])
        )

    def counts_sentences(self, index: int) -> bool:
        steps = [b - a for a, b in pairwise(self._numbers(index))]
        return not self.has_gaps and 2 * steps.count(0) >= len(steps) > 0 and min(steps) >= 0

    def repeats_words(self, word: int, other: int) -> bool:
        """As a column of lemmas does."""
        pairs = [(a, b) for a, b in self.pairs(word, other) if a.isalpha()]
        return sum(len(a) > 1 and a.lower() == b.lower() for a, b in pairs) > 0.3 * len(pairs)


def _header_index(rows: list[Row], head: Head) -> int | None:
    """A header may stand below a few rows of title, each with one cell filled."""
    options = head.options
    asked = [
        x for x in (options.word, options.sentence, *(options.tag or ())) if x and not x.isdigit()
    ]
    for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if headings.is_header(row) or any(spelt_as(name, row) for name in asked):
            return index
        if head.extension in SPREADSHEETS and headings.names_tags(row):
            return index
        if sum(map(bool, row)) > 1:
            break
    return None


def is_quoted(cell: str) -> bool:
    return bool(re.fullmatch(r'"(?:[^"]|"")*+"', cell))


def unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if is_quoted(cell) else cell
