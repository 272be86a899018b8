"""What TEI's editorial markup leaves of a text: the editor's reading, and nothing beside it."""

import re
from collections.abc import Iterator

import numpy as np

from hmmtag.arrays import Flags
from hmmtag.corpus.markup.tags import BLANK, CLOSING, OTHER, Tags, text_of

ALTERNATIVES = ("choice", "app")  # Their children are readings of one place.
EDITED = ("corr", "reg", "expan", "ex", "lem")
UNEDITED = ("sic", "orig", "abbr", "am", "rdg")
REMOVED = ("del", "surplus", "fw", "gap", "metamark")  # Struck out, or no part of the text.
_REMARKS = ("note", "desc", "figure", "rt")  # Beside a word they are text, but not inside it.
LINE_STARTS = ("lb", "pb", "cb")  # Those of the printed source.
_UNITS = ("s", "p", "l", "ab", "u", "div")  # Whatever holds one of these is read as usual.
_SPACE = b" \t\r\n" + BLANK

Span = tuple[int, int]


def edited(tags: Tags) -> bytes:
    """The same XML, with `BLANK` for each byte that is no part of the reading."""
    if not tags.called([*ALTERNATIVES, "subst", *REMOVED, *_REMARKS, *LINE_STARTS]).any():
        return tags.data
    is_in_word = tags.depths(tags.called(["w", "pc", "c"])) > 0
    units = np.cumsum(tags.called(_UNITS))
    is_small = tags.are_whole & (is_in_word | (units[tags.partners] == units))

    data = bytearray(tags.data)
    for start, end in _left_out(tags, is_small, is_in_word):
        data[start:end] = BLANK * (end - start)
    for start, end in list(_spaces_at_breaks(tags, data, is_in_word)):
        data[start:end] = BLANK * (end - start)
    return bytes(data)


def _left_out(tags: Tags, is_small: Flags, is_in_word: Flags) -> Iterator[Span]:
    starts, ends, partners = tags.starts, tags.ends, tags.partners
    is_removed = is_small & (tags.called(REMOVED) | (tags.called(_REMARKS) & is_in_word))
    yield from zip(starts[is_removed].tolist(), ends[partners[is_removed]].tolist(), strict=True)

    ranks = tags.called(UNEDITED).astype(int) - tags.called([*EDITED, "add"]) + 3 * is_removed
    ranks += 3 * tags.called(_REMARKS)
    for element in np.flatnonzero(is_small & tags.called([*ALTERNATIVES, "subst"])).tolist():
        if children := list(_children(tags, element)):
            kept = min(children, key=lambda child: ranks[child])
            yield ends[element], starts[kept]
            yield ends[partners[kept]], starts[partners[element]]


def _children(tags: Tags, element: int) -> Iterator[int]:
    child = element + 1
    while child < tags.partners[element]:
        if tags.kinds[child] != OTHER:
            yield child
        child = max(child, tags.partners[child]) + 1


def _spaces_at_breaks(tags: Tags, data: bytearray, is_in_word: Flags) -> Iterator[Span]:
    """Around the start of a printed line inside a word, white space only lays the XML out."""
    breaks = np.flatnonzero(is_in_word & tags.called(LINE_STARTS) & (tags.kinds != CLOSING))
    answers = text_of(tags.attribute(breaks, "break").value).tolist()
    done_to = 0
    for element, answer in zip(breaks.tolist(), answers, strict=True):
        start, end = int(tags.starts[element]), int(tags.ends[element])
        while start > done_to and data[start - 1] in _SPACE:
            start -= 1
        while end < len(data) and data[end] in _SPACE:
            end += 1
        done_to = end
        if answer == "no" or (answer != "yes" and re.search(rb"[\r\n]", data[start:end])):
            yield start, tags.starts[element]
            yield tags.ends[element], end
