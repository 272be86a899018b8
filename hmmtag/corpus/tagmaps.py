"""The tables behind --map, and the tag dictionaries behind --lexicon."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from hmmtag.corpus.blocks import Utf8Reader
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.tabular import is_header
from hmmtag.errors import InputError, quoted
from hmmtag.files import StrPath, decompressed, reading


def _read_table(path: StrPath) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line of a small file. Tabs part them, or else spaces."""
    name = os.fspath(path)
    with reading(name), Path(name).open("rb") as stream:
        lines = b"".join(Utf8Reader(name, decompressed(stream), ReadOptions())).splitlines()
    for number, line in enumerate(lines, 1):
        cells = (cell.strip() for cell in line.split(b"\t" if b"\t" in line.strip() else None))
        fields = [cell.decode() for cell in cells if cell]
        if fields and not (number == 1 and is_header(fields)):
            yield number, fields


class _UniversalMap(dict[str, str]):
    """As in NLTK, a tag that the map lacks is X. Brown's files have their tags in lower case."""

    def __missing__(self, tag: str) -> str:
        return self.get(tag.upper(), "X")


def load_tag_map(name: str) -> Mapping[str, str]:
    if name in ("en-ptb", "en-brown") and not Path(name).exists():
        from hmmtag.corpus.nltk_corpora import universal_map

        return _UniversalMap(universal_map(name))
    table: dict[str, str] = {}
    for line, fields in _read_table(name):
        if len(fields) != 2:
            problem = f"a tag map has two columns, and this line has {len(fields)}"
            raise InputError(problem, "write the old tag, a tab and the new tag", name, line)
        if table.setdefault(fields[0], fields[1]) != fields[1]:
            raise InputError(f"{quoted(fields[0])} is mapped twice", "keep one line", name, line)
    return table


class TagDictionary(dict[str, list[str]]):
    """The tags that each word may take."""

    path: str | None = None
    first_line_of: Mapping[str, int] = {}  # For each tag.


def load_tag_dictionary(path: StrPath) -> TagDictionary:
    dictionary, lines = TagDictionary(), dict[str, int]()
    dictionary.path, dictionary.first_line_of = str(path), lines
    for line, (word, *tags) in _read_table(path):
        if not tags:
            problem = f"the word {quoted(word)} has no tags"
            raise InputError(problem, "write the word, then a tab before each tag", str(path), line)
        dictionary[word] = list(dict.fromkeys([*dictionary.get(word, ()), *tags]))
        for tag in tags:
            lines.setdefault(tag, line)
    return dictionary
