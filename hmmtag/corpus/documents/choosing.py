"""Which columns of a table of documents hold the text, the ids and what is to be carried."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.places import required
from hmmtag.corpus.tables.headings import columns_called
from hmmtag.errors import InputError, OptionError, counted, listed, quoted

SAMPLE_ROWS = 200
TEXTS = tuple(
    "text review body content comment message answer response tweet post document description "
    "abstract feedback transcript reviewtext fulltext texts reviews comments".split()
)
IDS = ("docid", "id")

_LOOKED_AT = 400  # Characters of a cell.
_LEAST_PROSE = 0.3  # The share of a column's cells that must be more than a name or a label.
_UNSPACED = r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]"

Rows = Sequence[Sequence[str]]


class Choice(NamedTuple):
    """Columns, counted from 0."""

    text: int
    id: int | None
    carried: dict[str, int]
    hint: str

    @property
    def used(self) -> list[int]:
        return sorted({x for x in (self.text, self.id, *self.carried.values()) if x is not None})


def cells_of(rows: Rows, column: int) -> list[str]:
    """Those that are filled."""
    return [row[column] for row in rows if column < len(row) and row[column].strip()]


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


def prose_columns(header: Sequence[str], rows: Rows) -> list[int]:
    """Under a heading such as `review`, a few short answers are prose enough."""
    found, called_text = [], columns_called(TEXTS, header)
    for column in range(max(map(len, rows), default=0)):
        cells = cells_of(rows, column)
        if column in called_text:
            prose = sum(word_count(cell) > 1 for cell in cells)
        elif len(set(cells)) * 10 <= len(cells) and max(map(word_count, cells), default=0) <= 4:
            prose = 0  # A few labels, such as `Would not recommend`.
        else:
            prose = sum(map(_is_prose, cells))
        if prose and prose >= _LEAST_PROSE * len(cells):
            found.append(column)
    # Labels may be all there is, in a table that repeats itself.
    return found or _repeated_prose(rows)


def _repeated_prose(rows: Rows) -> list[int]:
    columns = (cells_of(rows, i) for i in range(max(map(len, rows), default=0)))
    return [i for i, cells in enumerate(columns) if cells and all(map(_is_prose, set(cells)))]


def choose(header: Sequence[str], rows: Rows, options: ReadOptions) -> Choice:
    """From a table's header, which may be empty, and its first rows."""
    width = len(header) or max(map(len, rows), default=0)
    names = [*header] or [str(column + 1) for column in range(width)]

    def named(option: str, value: str) -> int:
        if value in header or not value.isdigit():
            return names.index(required(option, value, header))
        if int(value) > width:
            problem = f"--{option} {value} is beyond this table's {counted(width, 'column')}"
            raise OptionError(problem, "count them from 1")
        return int(value) - 1

    def shown(column: int) -> str:
        return quoted(header[column]) if header else str(column + 1)

    text = named("text", options.text) if options.text else _text_column(header, rows, names)
    usual_ids = [column for column in columns_called(IDS, header) if column != text]
    id = named("id", options.id) if options.id else next(iter(usual_ids), None)
    carried = {names[column]: column for column in (named("carry", x) for x in options.carry)}

    ids = "the rows' numbers as ids" if id is None else f"ids in {shown(id)}"
    hint = f"read as documents, with text in column {shown(text)} and {ids}"
    hint += "" if header else "; there is no header"
    return Choice(text, id, carried, "" if options.text and header else hint)


def _text_column(header: Sequence[str], rows: Rows, names: list[str]) -> int:
    rows = [row[: len(names)] for row in rows]  # A cell beyond the header is in no column.
    found = prose_columns(header, rows) or columns_called(TEXTS, header)
    if len(found) == 1 or len(names) == 1:
        return found[0] if found else 0
    if found:
        candidates = listed(quoted(names[column]) for column in found)
        problem = f"several columns could be the text: {candidates}"
        raise InputError(problem, f"choose one, as in --text {_typed(names[found[-1]], found[-1])}")
    raise InputError(
        "no column here holds prose", f"give --text one of {listed(filter(None, names))}"
    )


def _typed(name: str, column: int) -> str:
    return name if re.fullmatch(r"[\w.-]+", name) else str(column + 1)
