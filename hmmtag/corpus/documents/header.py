"""Finds the header of a table of documents, which may stand below a title or be missing."""

from collections import Counter
from collections.abc import Sequence

from hmmtag.corpus.documents.choosing import IDS, TEXTS, Rows, cells_of, word_count
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.places import spelt_as
from hmmtag.corpus.tables.headings import columns_called

_MOST_TITLE_ROWS = 8
_HEADINGS = (
    *TEXTS,
    *IDS,
    *"label sentence title date timestamp rating stars score author user name sentiment".split(),
)


def usual_width(rows: Rows) -> int:
    """That of most rows, and the greater in a tie."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def known_header(rows: Rows, options: ReadOptions) -> int | None:
    """The row that has a usual heading, or one that the user has named."""
    asked = [x for x in (options.text, options.id, *options.carry) if x and not x.isdigit()]
    for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        filled, below = sum(map(bool, row)), rows[index + 1 :]
        short = [cell.strip() if len(cell) < 200 else "" for cell in row]
        if any(spelt_as(name, short) for name in asked):
            return index
        is_a_title = filled == 1 and _is_above_a_header(below)
        own = [i for i in columns_called(_HEADINGS, short) if short[i][-1:].isalnum()]
        # A label such as `comment` comes again below, and a header has no numbers.
        if not is_a_title and any(row[i] not in _values(below, i, row) for i in own):
            has_numbers = any(cell.isdigit() for cell in short)
            return index if len(own) > 1 or not has_numbers or _is_unlike(row, below) else None
        if filled > 2 and len(row) == usual_width(rows):
            break
    return None


def header_index(rows: Rows, options: ReadOptions) -> int | None:
    if (known := known_header(rows, options)) is not None:
        return known
    width = usual_width(rows)
    for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if len(row) == width and sum(map(bool, row)) >= min(width, 2):
            return index if _is_unlike(row, rows[index + 1 :]) else None
    return None


def _is_above_a_header(below: Rows) -> bool:
    following = next((row for row in below[:_MOST_TITLE_ROWS] if sum(map(bool, row)) > 1), [])
    return bool(columns_called(_HEADINGS, [cell for cell in following if len(cell) < 200]))


def _values(rows: Rows, column: int, header: Sequence[str]) -> list[str]:
    return cells_of([row for row in rows if row != header], column)


def _is_unlike(row: Sequence[str], below: Rows) -> bool:
    """Whether it differs from the rows below as a header would: words over numbers or prose."""
    is_short = all(word_count(cell) <= 2 and not cell.endswith((".", "!")) for cell in row)
    stands_over_prose = False
    for column, top in enumerate(row):
        cells = _values(below, column, row)
        if not (top and cells):
            continue
        if top in cells:
            return False
        if all(word_count(cell) == 0 for cell in cells):
            return word_count(top) > 0
        stands_over_prose |= 2 * sum(word_count(cell) > 2 for cell in cells) > len(cells)
    are_questions = all(cell.endswith("?") or word_count(cell) <= 2 for cell in row)
    return stands_over_prose and (is_short or (len(row) > 1 and are_questions))
