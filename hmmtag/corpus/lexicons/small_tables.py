"""Reads a lexicon or a tag map, as it was typed by hand or saved from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.encoding import Utf8Reader
from hmmtag.corpus.sources.source import Source
from hmmtag.corpus.tables.headings import is_header
from hmmtag.corpus.tables.sketch import is_quoted, unquoted
from hmmtag.files import decompressed, reading

LATEST_HEADER = 10  # Titles and remarks may stand above it.
_MAP_HEADINGS = frozenset(
    "old new from to source target original mapped fine coarse tag pos upos xpos "
    "penn ptb brown universal ud".split()
)
_OLD_HEADINGS = frozenset(["old", "from", "source", "original"])
_OTHER_HEADINGS = frozenset(
    "id count freq frequency lemma gloss example note notes comment comments remark remarks".split()
)
_CLASS_HEADINGS = frozenset("class classes category categories features analysis".split())
_PENN_TAGS = ("TO", "POS")  # Which look like headings.
_SPACES = " \t\v\f"  # No others: a no-break space may be a word, or part of one.


class Row(NamedTuple):
    line: int
    cells: list[str]
    lemma: str | None = None  # Empty if there is a header, but no lemma under it.


def read_table(name: str, encoding: str | None = None) -> Iterator[Row]:
    """The rows below any header, each with its word or old tag first, and no empty cell."""
    lines = lines_of(name, encoding)
    separator = _separator_of([line for line in lines if line.strip(_SPACES)])
    every = (Row(number, cells_of(line, separator)) for number, line in enumerate(lines, 1))
    rows = (row for row in every if any(row.cells))

    top, order, lemma_cell = list(islice(rows, LATEST_HEADER)), None, slice(0)
    for place, (line, headings, _) in enumerate(top):
        if _is_header(headings):
            top, order = top[place + 1 :], cache(partial(_columns_kept, headings))
            lemma_cell = _lemma_cell(headings)
            break
        if not _may_be_title(lines[line - 1], separator):
            break

    for line, cells, _ in chain(top, rows):
        if filled := _filled([cells[i] for i in order(len(cells))] if order else cells):
            yield Row(line, filled, "".join(cells[lemma_cell]) if order else None)


def lines_of(name: str, encoding: str | None) -> list[str]:
    with reading(name), Path(name).open("rb") as stream:
        content = stream.read()
    _, encoding = Source(name, size=len(content), content=content).with_own_encoding(encoding)

    with reading(name):
        text = decompressed(io.BufferedReader(io.BytesIO(content)))
        data = b"".join(Utf8Reader(name, text, ReadOptions(encoding=encoding)))
    lines = [line.decode().removeprefix("\ufeff") for line in data.splitlines()]
    if lines and re.fullmatch('"?sep=.?"?', lines[0]):  # Excel's note of the separator.
        lines[0] = ""
    return lines


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip(_SPACES)]


def _separator_of(lines: list[str]) -> str | None:
    """None for spaces. Commas and semicolons are words and tags too, so most rows must agree."""
    if any("\t" in line.strip(_SPACES) for line in lines):
        return "\t"

    def parts(line: str, separator: str) -> bool:
        cells = _filled(cells_of(line, separator))
        # With spaces between the cells, "1,000 NUM" has a space after its comma.
        return len(cells) > 1 and separator in line and not any(" " in x for x in cells[1:])

    sample = lines[:1000]
    votes = {x: sum(parts(line, x) for line in sample) for x in ",;"}
    best = max(votes, key=votes.__getitem__)
    has_header = any(_is_header(cells_of(line, best)) and best in line for line in sample[:10])
    return best if has_header or 2 * votes[best] > len(sample) else None


def cells_of(line: str, separator: str | None) -> list[str]:
    if separator in (",", ";"):
        try:
            reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            return [cell.strip(_SPACES) for cell in next(reader, [])]
        except csv.Error:  # Typed by hand, with a quotation mark as a word.
            cells = line.split(separator)
    elif "\t" in line.strip(_SPACES) or (separator and line.endswith("\t")):
        cells = line.split("\t")
    else:
        cells = re.findall(r'"[^"]+"(?![^ \t])|[^ \t]+', line)

    cells = [cell.strip(_SPACES) for cell in cells]
    if '"' not in line:
        return cells
    # Alone, "" may be a word. Beside quoted cells it is an empty one.
    are_all_quoted = all(map(is_quoted, _filled(cells)))
    return [
        unquoted(cell).strip(_SPACES) if len(cell) > 2 or are_all_quoted else cell for cell in cells
    ]


def _may_be_title(line: str, separator: str | None) -> bool:
    """It fills one cell, or where spaces part the cells, it does not go on in tags."""
    if separator:
        return len(_filled(line.split(separator))) < 2
    return not "".join(line.split()[1:]).isupper()


def _plain_heading(cell: str) -> str:
    """So that "Tag 1" and "old_tag" are known."""
    return re.sub(r"[ _]tag$", "", cell.lower().rstrip("0123456789 _"))


def _is_header(cells: list[str]) -> bool:
    names = [_plain_heading(cell) for cell in _filled(cells)]
    of_tags = set(names) - _OTHER_HEADINGS
    is_of_map = len(of_tags) > 1 and of_tags <= _MAP_HEADINGS
    is_of_dictionary = not _CLASS_HEADINGS.isdisjoint(names) and any(map(_heads_keys, names))
    return is_header(names) or is_of_dictionary or (is_of_map and cells[0] not in _PENN_TAGS)


def _columns_kept(headings: list[str], count: int) -> list[int]:
    """Of so many: the word or the old tag first, and no counts, lemmas or remarks."""
    names = dict(enumerate(map(_plain_heading, headings)))
    kept = [i for i in range(count) if names.get(i) not in _OTHER_HEADINGS]
    first = next((i for i in kept if _heads_keys(names.get(i, ""))), None)
    return sorted(kept, key=lambda i: i != first)


def _lemma_cell(headings: list[str]) -> slice:
    """A slice, since the header may lack it and a row may end before it."""
    names = list(map(_plain_heading, headings))
    return slice(names.index("lemma"), names.index("lemma") + 1) if "lemma" in names else slice(0)


def _heads_keys(name: str) -> bool:
    return name in _OLD_HEADINGS or is_header([name, "tag"])
