"""The file behind --terms: words and phrases, each perhaps with a tag and a lemma."""

import re
from collections.abc import Container
from itertools import islice
from typing import NamedTuple

from hmmtag.corpus.lexicons.small_tables import LATEST_HEADER, cells_of, lines_of
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.sketch import unquoted
from hmmtag.errors import InputError, quoted

_OWN_HEADINGS = "term", "terms"
_TERM_HEADINGS = (*_OWN_HEADINGS, "phrase", "phrases", *headings.WORDS)
_LEMMA_HEADINGS = "lemma", "lemmas"
_BLANK = "_"
_MOST_LINES_JUDGED = 1000
_LAYOUT = "write the term, its tag and its lemma, or name the columns in a header: term, tag, lemma"

Rows = list[tuple[int, list[str]]]  # Each with the number of its line.
Columns = tuple[int | None, ...]  # Of the term, the tag and the lemma.


class Term(NamedTuple):
    text: str
    tag: str = ""
    lemma: str = ""
    line: int | None = None


def read_terms(path: str, tags: Container[str], encoding: str | None = None) -> list[Term]:
    """The model's `tags` tell a comma between cells from one inside a term."""
    rows = _rows([line.strip(" ") for line in lines_of(path, encoding)], tags)
    below, columns = _header(rows)

    terms = []
    for line, cells in rows[below:]:
        text, tag, lemma = (
            cells[i] if i is not None and i < len(cells) else "" for i in columns or (0, 1, 2)
        )
        if not columns and (any(cells[3:]) or (lemma in tags and lemma.lower() != text.lower())):
            raise InputError(f"{quoted(text)} has more than a tag and a lemma", _LAYOUT, path, line)
        if text.startswith("```") or any(x.startswith('"') and x.count('"') == 1 for x in cells):
            problem = "this line has a Markdown fence, or a quotation mark that it does not close"
            raise InputError(problem, "remove it, and keep each term on one line", path, line)
        if text:
            terms.append(Term(text, tag * (tag != _BLANK), lemma * (lemma != _BLANK), line))
        elif tag or lemma:
            raise InputError("this line has no term", "fill it in, or remove the line", path, line)
    return terms


def _rows(lines: list[str], tags: Container[str]) -> Rows:
    """Those that are not empty."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    texts = [line for _, line in filled]
    if separator := _separator_of(texts, tags):
        cells = [_cells(line, separator) for line in texts]
    elif _ends_in_tags(texts, tags):
        cells = [[unquoted(x) for x in line.rsplit(maxsplit=1)] for line in texts]
    else:
        cells = [[unquoted(line)] for line in texts]
    rows = [(number, row) for (number, _), row in zip(filled, cells, strict=True) if any(row)]

    margin = min((next(i for i, x in enumerate(row) if x) for _, row in rows), default=0)
    return [(number, row[margin:]) for number, row in rows] if margin else rows


def _cells(line: str, separator: str) -> list[str]:
    """Unlike in a lexicon, spaces part nothing."""
    if separator == "\t":
        return [unquoted(cell.strip()).strip() for cell in line.split("\t")]
    return [cell.strip() for cell in cells_of(line, separator)]


def _separator_of(lines: list[str], tags: Container[str]) -> str | None:
    """None for a plain list, where `Washington, D.C.` and `1,000` are terms."""

    def votes(separator: str) -> int:
        having = (line for line in lines if separator in line)
        rows = [_cells(line, separator) for line in islice(having, _MOST_LINES_JUDGED)]
        rows = [row for row in rows if len(row) > 1]
        if any(map(_columns, rows[:LATEST_HEADER])):
            return len(lines) + 1
        if sure := sum(row[1] in tags or not row[1] for row in rows):
            return sure
        # Its tags may all be misspelt, or another model's.
        sample = lines[:_MOST_LINES_JUDGED]
        likely = sum(bool(re.search(rf"{separator}[A-Za-z$]+({separator}|$)", x)) for x in sample)
        return likely if 2 * likely > len(sample) else 0

    counts = {separator: votes(separator) for separator in ",;"}
    if tabbed := sum("\t" in line for line in lines):
        counts = {"\t": 2 * tabbed} | counts  # A stray tab does not outvote a file of commas.
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _ends_in_tags(lines: list[str], tags: Container[str]) -> bool:
    """Whether most lines are like `New York PROPN`. `Malcolm X` says nothing."""
    if lines and _columns(lines[0].split()) == (0, 1, None):
        return True
    ends = [words[-1] for line in lines if len(words := line.split()) > 1]
    return 2 * sum(len(end) > 1 and end in tags for end in ends) > len(lines)


def _columns(cells: list[str]) -> Columns | None:
    """None unless they are a header."""
    term, tag, lemma = (
        next(iter(headings.columns_called(names, cells)), None)
        for names in (_TERM_HEADINGS, headings.TAGS, _LEMMA_HEADINGS)
    )
    if term is None:  # The terms may go by any name, beside a heading that is sure.
        is_header = headings.names_tags(cells) and 0 not in (tag, lemma) and lemma != 2
        is_header |= (tag, lemma) == (1, 2)
        return (0, tag, lemma) if is_header else None
    if tag is None and lemma is None:
        is_own = headings.plain(cells[term]) in _OWN_HEADINGS
        return (term, None, None) if is_own and not any(map(str.isupper, cells[1:])) else None
    return term, tag, lemma


def _header(rows: Rows) -> tuple[int, Columns | None]:
    """How many rows are titles and the header, and what it says."""
    for place, (line, cells) in enumerate(rows[:LATEST_HEADER]):
        is_alone = sum(map(bool, cells)) == 1
        # Right below another word, `term` is one more of the list.
        is_listed = is_alone and place > 0 and rows[place - 1][0] == line - 1
        if not is_listed and (columns := _columns(cells)):
            # Above a lone `term` there may be terms, which must not be lost.
            return (0, None) if is_alone and place > 2 else (place + 1, columns)
    return 0, None
