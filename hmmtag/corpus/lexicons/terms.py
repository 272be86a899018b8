"""The file behind --terms: words and phrases, each perhaps with a tag and a lemma."""

import re
from collections.abc import Container
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from hmmtag.corpus.lexicons.small_tables import MOST_LINES_JUDGED, lines_of
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.reader import Row, Sample, best, cells_of, filled, unquoted
from hmmtag.errors import InputError, quoted

_OWN_HEADINGS = "term", "terms"
_TERM_HEADINGS = (*_OWN_HEADINGS, "phrase", "phrases", *headings.WORDS)
_LEMMA_HEADINGS = "lemma", "lemmas"
_BLANK = "_"
_UNCLOSED = re.compile('"[^"]+')
_LAYOUT = "write the term, its tag and its lemma, or name the columns in a header: term, tag, lemma"

Columns = tuple[int | None, ...]  # Of the term, the tag and the lemma.


class Term(NamedTuple):
    text: str
    tag: str = ""
    lemma: str = ""
    line: int | None = None


@dataclass(frozen=True, kw_only=True)
class _TermSample(Sample):
    tags: Container[str]
    lines: list[str]  # The first that are not blank.

    def known_headings(self, index: int) -> int:
        return bool(_columns(self.rows[index]))

    def may_be_title(self, index: int) -> bool:
        row = self.rows[index]
        is_header = len(filled(row)) > 1 and _columns(row)
        return not (is_header or self._has_tag(row))

    def _has_tag(self, row: Row) -> bool:
        return any(cell in self.tags for cell in row[1:])

    @property
    def has_tags_last(self) -> bool:
        """Whether the lemma stands between. A misspelt tag must not pass for one."""
        rows = [row for row in self.rows if len(row) > 2]
        are_lemmas = all(x[1] == x[0] or not (x[1].isupper() or x[1] in self.tags) for x in rows)
        return are_lemmas and 2 * sum(row[2] in self.tags for row in rows) > len(self.rows)

    @property
    def votes(self) -> int:
        if self.separator == "\t":  # A stray tab does not outvote a file of commas.
            return 2 * len(self.rows)
        if self.separator == "|":  # Terms may hold one, so most lines must have a tag after it.
            tagged = sum(map(self._has_tag, self.rows))
            return tagged if 2 * tagged > len(self.lines) else 0
        if sure := sum(row[1:2] == [""] or self._has_tag(row) for row in self.rows):
            return sure
        # Its tags may all be misspelt, or another model's.
        tag = rf"{self.separator}[A-Za-z$]+({self.separator}|$)"
        likely = sum(bool(re.search(tag, line)) for line in self.lines)
        return likely if 2 * likely > len(self.lines) else 0


def read_terms(path: str, tags: Container[str], encoding: str | None = None) -> list[Term]:
    """The model's `tags` tell a comma between cells from one inside a term."""
    rows = _rows([line.strip(" ") for line in lines_of(path, encoding)], tags)
    numbers = list(rows)
    sample = _TermSample(list(rows.values())[:MOST_LINES_JUDGED], tags=tags, lines=[]).headed()
    columns, top = _columns(sample.header), sample.title_rows
    # Right below another word, or far down, a lone `term` is one more of the list.
    if top and len(filled(sample.header)) == 1 and (top > 2 or numbers[top] - 1 in rows):
        columns = None
    usual = (0, 2, 1) if sample.has_tags_last else (0, 1, 2)

    terms = []
    for line, cells in islice(rows.items(), top + 1 if columns else 0, None):
        if cells == sample.header and len(filled(cells)) > 1:  # Where files were joined.
            continue
        text, tag, lemma = (
            cells[i] if i is not None and i < len(cells) else "" for i in columns or usual
        )
        if not columns and (any(cells[3:]) or (lemma in tags and lemma.lower() != text.lower())):
            raise InputError(f"{quoted(text)} has more than a tag and a lemma", _LAYOUT, path, line)
        if text.startswith("```") or any(map(_UNCLOSED.fullmatch, cells)):
            problem = "this line has a Markdown fence, or a quotation mark that it does not close"
            raise InputError(problem, "remove it, and keep each term on one line", path, line)
        if text:
            terms.append(Term(text, tag * (tag != _BLANK), lemma * (lemma != _BLANK), line))
        elif tag or lemma:
            raise InputError("this line has no term", "fill it in, or remove the line", path, line)
    return terms


def _rows(lines: list[str], tags: Container[str]) -> dict[int, Row]:
    """Those that are not empty, by their lines. In a plain list, `1,000` is a term."""
    texts = [line for line in lines if line.strip()]

    def split(separator: str) -> Sample:
        having = islice((line for line in texts if separator in line), MOST_LINES_JUDGED)
        rows = [_cells(line, separator) for line in having]
        return _TermSample(rows, separator, tags=tags, lines=texts[:MOST_LINES_JUDGED])

    sample = best(map(split, "\t,;|"))
    if len(sample.header) > 1 or sample.votes:
        cells = (_cells(line, sample.separator) for line in lines)
    elif _ends_in_tags(texts, tags):
        cells = ([unquoted(cell) for cell in line.rsplit(maxsplit=1)] for line in lines)
    else:
        cells = ([unquoted(line)] if line.strip() else [] for line in lines)
    rows = {number: row for number, row in enumerate(cells, 1) if any(row)}

    margin = min((row.index(next(filter(None, row))) for row in rows.values()), default=0)
    return {number: row[margin:] for number, row in rows.items()} if margin else rows


def _cells(line: str, separator: str) -> Row:
    """Unlike in a lexicon, a pair of quotation marks is always an empty cell."""
    return ["" if cell == '""' else cell.strip() for cell in cells_of(line, separator)]


def _ends_in_tags(lines: list[str], tags: Container[str]) -> bool:
    """Whether most lines are like `New York PROPN`. `Malcolm X` says nothing."""
    if lines and _columns(lines[0].split()) == (0, 1, None):
        return True
    ends = [words[-1] for line in lines if len(words := line.split()) > 1]
    return 2 * sum(len(end) > 1 and end in tags for end in ends) > len(lines)


def _columns(cells: list[str]) -> Columns | None:
    """None unless they are a header."""
    term, tag, lemma = (
        headings.column_called(names, cells)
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
