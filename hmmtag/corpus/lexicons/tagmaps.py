"""The tables behind --map, and the tag dictionaries behind --lexicon."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hmmtag.errors import InputError, quoted
from hmmtag.files import StrPath

if TYPE_CHECKING:
    from hmmtag.corpus.lexicons.small_tables import Entry


class TagMap(dict[str, str]):
    """The new tag for each old one."""

    path = ""  # The file that it came from.


class _UniversalMap(TagMap):
    """As in NLTK, a tag that the map lacks is X. Brown's files have their tags in lower case."""

    def __missing__(self, tag: str) -> str:
        return self.get(tag.upper(), "X")


def load_tag_map(name: str, encoding: str | None = None) -> TagMap:
    """`encoding` is for a file that is not UTF-8."""
    if name in ("en-ptb", "en-brown") and not Path(name).exists():
        from hmmtag.corpus.sources.nltk_corpora import universal_map, universal_map_path

        universal = _UniversalMap(universal_map(name))
        universal.path = universal_map_path(name)
        return universal

    from hmmtag.corpus.lexicons.small_tables import read_table

    table = TagMap()
    table.path = name
    for line, fields, _ in read_table(name, encoding):
        if len(fields) != 2:
            problem = f"a tag map has two columns, and this line has {len(fields)}"
            raise InputError(problem, "write the old tag, a tab and the new tag", name, line)
        if table.setdefault(fields[0], fields[1]) != fields[1]:
            raise InputError(f"{quoted(fields[0])} is mapped twice", "keep one line", name, line)
    return table


class Analysis(NamedTuple):
    """What a dictionary says of a form in one of its classes."""

    form: str
    lemma: str
    word_class: str


class TagDictionary(dict[str, list[str]]):
    """The tags that each word may take."""

    path: str | None = None
    first_line_of: Mapping[str, int] = {}  # For each tag.
    analyses: Sequence[Analysis] = ()  # If it gives lemmas. Of a form's rivals, the first is best.


def load_tag_dictionary(path: StrPath, encoding: str | None = None) -> TagDictionary:
    from hmmtag.corpus.lexicons.small_tables import read_table

    return tag_dictionary_of(read_table(os.fspath(path), encoding), str(path), ("tag", "tags"))


def tag_dictionary_of(rows: Iterable["Entry"], path: str, noun: tuple[str, str]) -> TagDictionary:
    """`noun` is what to call one of its tags, and several."""
    dictionary, lines = TagDictionary(), dict[str, int]()
    dictionary.path, dictionary.first_line_of = path, lines
    for line, (word, *tags), _ in rows:
        if not tags:
            problem = f"the word {quoted(word)} has no {noun[1]}"
            remedy = f"write the word, then a tab before each {noun[0]}"
            raise InputError(problem, remedy, path, line)
        known = dictionary.setdefault(word, [])
        for tag in map(sys.intern, tags):  # One copy of each, for a million words.
            lines.setdefault(tag, line)
            if tag not in known:
                known.append(tag)
    return dictionary
