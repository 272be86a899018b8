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


def _is_a_sentence(row: Sequence[str]) -> bool:
    """As in `We read the Times, Post, and Mail.`, which has a usual heading by chance."""
    is_spaced = len(row) > 1 and row[1].startswith(" ")
    return is_spaced and row[-1].rstrip().endswith((".", "!")) and word_count(row[-1]) > 1


def _known_header(rows: Rows, options: ReadOptions) -> int | None:
    """The row that has usual headings, or one that the user has named."""
    asked = [x for x in (options.text, options.id, *options.carry) if x and not x.isdigit()]
    width, merits = usual_width(rows), {}
    for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        below, filled = rows[index + 1 :], sum(map(bool, row))
        short = [cell.strip() if len(cell) < 200 else "" for cell in row]
        # A label such as `comment` comes again below, and a header has no numbers.
        usual = [i for i in columns_called(_HEADINGS, short) if short[i][-1:].isalnum()]
        known = sum(row[i] not in _values(below, i, row) for i in usual)
        if _is_a_sentence(row):
            known = 0
        if known == 1 and any(map(str.isdigit, short)) and not _is_unlike(row, below):
            known = 0
        if known := known + sum(bool(spelt_as(name, short)) for name in asked):
            merits[index] = filled > 1, len(row) == width, known  # A title may be `Reviews`.
        if filled > 2 and len(row) == width:
            break
    return max(merits, key=merits.__getitem__, default=None)


def find_header(rows: Rows, options: ReadOptions) -> tuple[int | None, bool]:
    """Its row, if there is one, and whether its headings were known."""
    if (known := _known_header(rows, options)) is not None:
        return known, True
    return _header_by_shape(rows), False


def _header_by_shape(rows: Rows) -> int | None:
    width = usual_width(rows)
    for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if len(row) == width and sum(map(bool, row)) >= min(width, 2):
            return index if _is_unlike(row, rows[index + 1 :]) else None
    return None


def _has_letters(cell: str) -> bool:
    return any(map(str.isalpha, cell[:200]))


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
        if not any(map(_has_letters, cells)):
            return _has_letters(top)
        if word_count(top) and not any(map(word_count, cells)):  # Over ids such as `r01`.
            return True
        stands_over_prose |= 2 * sum(word_count(cell) > 2 for cell in cells) > len(cells)
    are_questions = all(cell.endswith("?") or word_count(cell) <= 2 for cell in row)
    return stands_over_prose and (is_short or (len(row) > 1 and are_questions))
