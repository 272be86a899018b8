"""Reads a lexicon or a tag map, as it was typed by hand or saved from a spreadsheet."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.encoding import Utf8Reader
from hmmtag.corpus.sources.source import Source
from hmmtag.corpus.tables.headings import WORDS, is_header, plain
from hmmtag.corpus.tables.reader import SEPARATOR_NOTE, SPACES, Row, Sample, best, cells_of, filled
from hmmtag.files import decompressed, reading

MOST_LINES_JUDGED = 1000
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


class Entry(NamedTuple):
    line: int
    cells: Row
    lemma: str | None = None  # Empty if there is a header, but no lemma under it.


@dataclass(frozen=True, kw_only=True)
class _LexiconSample(Sample):
    lines: list[str]

    def known_headings(self, index: int) -> int:
        names = [_plain_heading(cell) for cell in filled(self.rows[index])]
        of_tags = set(names) - _OTHER_HEADINGS
        is_of_map = len(of_tags) > 1 and of_tags <= _MAP_HEADINGS
        is_of_map &= self.rows[index][0] not in _PENN_TAGS
        is_of_dictionary = not _CLASS_HEADINGS.isdisjoint(names) and any(map(_heads_keys, names))
        return is_header(names) or is_of_dictionary or is_of_map

    def may_be_title(self, index: int) -> bool:
        """Where spaces part the cells, it does not go on in tags."""
        if self.separator == " ":
            return not "".join(self.rows[index][1:]).isupper()
        return super().may_be_title(index) or self.separator not in self.lines[index]

    @property
    def votes(self) -> int:
        """With spaces between the cells, `1,000 NUM` has a space after its comma."""
        first = self.separator != "|"  # And `fly NOUN|VERB` has one before its bar.
        rows = map(filled, self.rows)
        return sum(len(row) > 1 and " " not in "".join(row[first:]) for row in rows)


def read_table(name: str, encoding: str | None = None) -> Iterator[Entry]:
    """The rows below any header, each with its word or old tag first, and no empty cell."""
    lines = lines_of(name, encoding)
    sample = _sample(lines)
    every = ((number, _cells(line, sample.separator)) for number, line in enumerate(lines, 1))
    rows = islice((row for row in every if any(row[1])), sample.rows_above, None)

    # No counts, lemmas or remarks.
    names = list(map(_plain_heading, sample.header))
    kept = [column for column, name in enumerate(names) if name not in _OTHER_HEADINGS]
    first = next((column for column in kept if _heads_keys(names[column])), None)
    kept.sort(key=lambda column: column != first)

    for line, cells in rows:
        if cells == sample.header:  # Where files were joined.
            continue
        lemma = None
        if names:
            cells += [""] * (len(names) - len(cells))
            lemma = cells[names.index("lemma")] if "lemma" in names else ""
            cells = [cells[column] for column in kept] + cells[len(names) :]
        if cells := filled(cells):
            yield Entry(line, cells, lemma)


def lines_of(name: str, encoding: str | None) -> list[str]:
    with reading(name), Path(name).open("rb") as stream:
        content = stream.read()
    _, encoding = Source(name, size=len(content), content=content).with_own_encoding(encoding)

    with reading(name):
        text = decompressed(io.BufferedReader(io.BytesIO(content)))
        data = b"".join(Utf8Reader(name, text, ReadOptions(encoding=encoding)))
    lines = [line.decode().removeprefix("\ufeff") for line in data.splitlines()]
    if lines and SEPARATOR_NOTE.fullmatch(lines[0]):
        lines[0] = ""
    return lines


def _sample(lines: list[str]) -> Sample:
    """Commas and semicolons are words and tags too, so most rows must agree on one."""
    start = list(islice((line for line in lines if line.strip(SPACES)), MOST_LINES_JUDGED))

    def split(separator: str) -> Sample:
        return _LexiconSample([_cells(line, separator) for line in start], separator, lines=start)

    if any("\t" in line.strip(SPACES) for line in lines):
        return split("\t").headed()
    for separators in ",;", "|":
        sample = best(map(split, separators))
        if sample.header or 2 * sample.votes > len(start):
            return sample
    return split(" ").headed()


def _cells(line: str, separator: str) -> Row:
    """Among lines with tabs, some may have been typed with spaces."""
    is_spaced = separator == "\t" and "\t" not in line.strip(SPACES) and line[-1:] != "\t"
    return cells_of(line, " " if is_spaced else separator)


def _plain_heading(cell: str) -> str:
    """So that "Tag 1" and "old_tag" are known."""
    return re.sub(r"[ _]tag$", "", cell.lower().rstrip("0123456789 _"))


def _heads_keys(name: str) -> bool:
    return name in _OLD_HEADINGS or plain(name) in WORDS
