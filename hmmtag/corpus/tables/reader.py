"""The one reader of delimited tables, which finds their separator, quotes, title and header.

`records` and `cells_of` split text into cells. A `Sample` is a table's first rows under one
separator, and `best` picks among those. Each use subclasses `Sample`, to say which headings it
knows: `Sketch` for words, and others for documents, lexicons and terms.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Self, TypeVar

from hmmtag.corpus.parsing.evidence import Pairs
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.tables import headings

Row = list[str]
AnySample = TypeVar("AnySample", bound="Sample")

LONGEST_CELL = 64 << 20  # Bytes.
SAMPLE_ROWS = 200
LATEST_HEADER = 10  # Titles and remarks may stand above it.
PLACEHOLDERS = frozenset(["", "_", "-", "--", "?", "XX", "UNK"])  # Where a tag has yet to go.
SPREADSHEETS = ".csv", ".tsv"
SPACES = " \t\v\f"  # No others: a no-break space may be a word, or part of one.
SEPARATOR_NOTE = re.compile('"?sep=.?"?')  # Excel's, on the first line.

_OPEN_TO_THE_END = re.compile(r' *"(?:[^"]++|"")*+"?\Z')
_SPACED_QUOTE = re.compile(' +"')  # For us that opens a quoted cell.


def is_quoted(cell: str) -> bool:
    return bool(re.fullmatch(r'"(?:[^"]|"")*+"', cell))


def unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if is_quoted(cell) else cell


def records(
    text: str, separator: str, is_whole: bool = True, width: int = 0
) -> Iterator[tuple[Row, str]]:
    """Each whole record's cells, and its source. A blank line has no cells.

    With an empty separator, a record is one cell. `width` is that of the table, if it is known.
    """
    separator = separator or "\ud800"  # No text has that.
    lines = io.StringIO(text, newline="")
    standard = csv.reader(lines, delimiter=separator, strict=True)
    start, size = 0, len(text)
    while start < size:
        try:
            cells = next(standard)
        except csv.Error:
            cells = None
        source = text[start : lines.tell()]

        opens_late = cells and ' "' in source and any(map(_SPACED_QUOTE.match, cells))
        if cells is None or opens_late or (separator == "\t" and source.count("\t") >= len(cells)):
            cells, end = _as_typed(text, start, separator, is_whole, width)
            source = text[start : lines.seek(end)]
        start += len(source)
        if not source or (start == size and not is_whole and source[-1] != "\n"):
            return
        yield (cells if len(cells) > 1 or source.strip(" \r\n") else []), source


def _as_typed(text: str, start: int, separator: str, is_whole: bool, width: int) -> tuple[Row, int]:
    """One record beyond the standard, and its end. That is `start` if more has yet to be read.

    Python's reader would drop the marks from `"Great" film`, and let one that is never closed
    swallow the rows after it. Here a cell is quoted only if a mark ends it too.
    """
    ending = rf"([{separator}\n]|\r\n?|\Z)"
    quoted = re.compile(rf' *"((?:[^"]++|"")*+)" *{ending}')
    plain = re.compile(rf"([^{separator}\r\n]*+){ending}")
    cells, at = list[str](), start
    while True:
        found = quoted.match(text, at)
        if found and not (separator == "\t" and _spans_whole_rows(text, start, found, width)):
            cells.append(found[1].replace('""', '"'))
        elif not is_whole and len(text) - at <= LONGEST_CELL and _OPEN_TO_THE_END.match(text, at):
            return cells, start
        else:
            found = plain.match(text, at)
            assert found is not None
            cells.append(found[1])
        at = found.end()
        if found[2] != separator:
            return cells, at


def _spans_whole_rows(text: str, start: int, cell: re.Match[str], width: int) -> bool:
    """Much TSV has no quoting, so one row may open a quotation and a later one close it."""
    if "\t" not in cell[1] or not re.search("[\r\n]", cell[1]):
        return False
    rest = re.compile("[^\r\n]*").match(text, cell.end(1))
    assert rest is not None
    widths = {x.count("\t") + 1 for x in re.findall("[^\r\n]+", text[start : rest.end()])}
    return len(widths) == 1 and width in (0, *widths)


def first_rows(text: str, separator: str, is_whole: bool) -> list[Row]:
    """With the blank ones. A huge one among the very first is cut where the text ends."""
    rows, count, end = [], 0, 0
    for cells, source in records(text, separator, is_whole):
        rows.append(cells)
        count, end = count + any(cells), end + len(source)
        if count == SAMPLE_ROWS:
            break
    if count < 3 and (rest := text[end:].rstrip('"')):
        rows.append(next(records(rest + '"' * (rest.count('"') % 2), separator))[0])
    return rows


def cells_of(line: str, separator: str) -> Row:
    """Of a table typed by hand, where a lone quotation mark may be a word and no cell spans lines.

    A space as the separator stands for any run of spaces and tabs.
    """
    if separator == " ":
        cells = re.findall(r'"[^"]+"(?![^ \t])|[^ \t]+', line)
    elif separator == "\t" or '"' not in line:
        cells = line.split(separator)
    else:
        try:
            cells = next(
                csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            cells, _ = _as_typed(line, 0, separator, True, 0)
        return [cell.strip(SPACES) for cell in cells]

    cells = [cell.strip(SPACES) for cell in cells]
    if '"' not in line:
        return cells
    # Alone, "" may be a word. Beside quoted cells it is an empty one.
    are_all_quoted = all(map(is_quoted, filter(None, cells)))
    return [unquoted(x).strip(SPACES) if len(x) > 2 or are_all_quoted else x for x in cells]


def filled(row: Row) -> Row:
    return list(filter(None, row))


@dataclass(frozen=True)
class Sample:
    """The first rows of a table, to judge it by. `headed` sets its title and header apart."""

    rows: list[Row]
    separator: str = ""
    header: Row = field(default_factory=list)
    title_rows: int = 0  # Above the header or the first row, not counting blank ones.
    is_declared: bool = False  # Whether a note names this separator.
    is_header_known: bool = False  # By its headings. If not, any header is a guess.
    has_gaps: bool = False  # Whether a blank row parts any two others below the header.

    # What each use says for itself. Its rows then still have the header among them.

    def known_headings(self, index: int) -> int:
        """How many speak for that row being the header."""
        raise NotImplementedError

    def may_be_title(self, index: int) -> bool:
        """It fills one cell, or goes on in phrases and not in tags such as `NOUN VERB`."""
        return all(" " in cell and not cell.isupper() for cell in filled(self.rows[index])[1:])

    def guessed_header(self) -> int | None:
        """Where no heading is known."""
        return None

    @property
    def votes(self) -> int:
        """How many rows speak for this separator, where they need not be of one width."""
        return 0

    # What is the same for all.

    def headed(self) -> Self:
        """With the header that it has, if any, and only the filled rows below that."""
        places = [place for place, row in enumerate(self.rows) if any(row)]
        first = self.rows[places[0]] if places else []
        has_note = len(filled(first)) == 1 and bool(SEPARATOR_NOTE.fullmatch(first[0]))
        places = places[has_note:]
        every = replace(self, rows=[self.rows[place] for place in places])
        merits = {}
        for index, row in enumerate(every.rows[:LATEST_HEADER]):
            if known := every.known_headings(index):  # A title may be `Reviews`.
                merits[index] = len(filled(row)) > 1, len(row) == every.width, known
            if not every.may_be_title(index):
                break

        top = max(merits, key=merits.__getitem__) if merits else every.guessed_header()
        header, below = ([], 0) if top is None else (every.rows[top], top + 1)
        return replace(
            self,
            rows=[row for row in every.rows[below:] if row != header],
            header=header,
            title_rows=has_note + (top or 0),
            is_declared=first[:2] == ["sep=", ""],
            is_header_known=bool(merits),
            has_gaps=any(b - a > 1 for a, b in pairwise(places[below:])),
        )

    @property
    def rows_above(self) -> int:
        """The title's and the header."""
        return self.title_rows + bool(self.header)

    @cached_property
    def width(self) -> int:
        """That of most rows. In a tie it is the header's, or else the greater."""
        counts = Counter(map(len, self.rows))
        return max(counts, key=lambda x: (counts[x], x == len(self.header), x), default=0)

    @property
    def full_width(self) -> int:
        """That which every row should have."""
        return len(self.header) or self.width

    @property
    def regularity(self) -> float:
        """The share of rows that have it."""
        return list(map(len, self.rows)).count(self.full_width) / len(self.rows) if self.rows else 1

    @property
    def is_punctuated(self) -> bool:
        """Whether its separators have a space after them, as in prose."""
        following = [cell for row in self.rows for cell in row[1:] if cell]
        return self.separator != "\t" and sum(x[0] == " " for x in following) > 0.8 * len(following)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows if len(row) > index]


def best(samples: Iterable[AnySample]) -> AnySample:
    """Of one table under each separator that it may have, the likeliest, with its header."""
    first, *others = (sample.headed() for sample in samples)
    return max(first, *others, key=_fit) if others else first


def _fit(sample: Sample) -> tuple[float, ...]:
    has_columns = sample.full_width > 1
    return (
        sample.is_header_known and has_columns,
        sample.votes,
        has_columns,
        sample.is_declared,
        round(sample.regularity, 1),
        sample.separator == "\t",
        not sample.is_punctuated,
        sample.regularity,
        sample.full_width,
    )


@dataclass(frozen=True, kw_only=True)
class Sketch(Sample):
    """Of a table with a word on each row."""

    head: Head
    has_markup: bool = False

    @staticmethod
    def of(rows: Iterable[Row], head: Head, has_markup: bool = False) -> "Sketch":
        """From the head's rows with the blank ones, but without markup and comments."""
        return Sketch(list(rows), head=head, has_markup=has_markup).headed()

    def known_headings(self, index: int) -> int:
        row, options = self.rows[index], self.head.options
        return (
            headings.is_header(row)
            or headings.asked_for([options.word, options.sentence, *(options.tag or ())], row)
            or (self.head.extension in SPREADSHEETS and headings.names_tags(row))
        )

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
