"""What TEI's editorial markup leaves of a text: the editor's reading, and nothing beside it."""

import re
from collections.abc import Iterator

import numpy as np

from hmmtag.corpus.markup.tags import BLANK, CLOSING, OTHER, Tags, text_of
from hmmtag.kernels.arrays import Flags

ALTERNATIVES = ("choice", "app")  # Their children are readings of one place.
EDITED = ("corr", "reg", "expan", "ex", "lem")
UNEDITED = ("sic", "orig", "abbr", "am", "rdg")
# Struck out, or no part of the text.
REMOVED = ("del", "surplus", "fw", "gap", "metamark", "wit", "witDetail")
_REMARKS = ("note", "desc", "figure", "rt")  # Beside a word they are text, but not inside it.
LINE_STARTS = ("lb", "pb", "cb")  # Those of the printed source.
LINE_END_HYPHEN = "¬"  # As transcribers write it. A plain one may belong to the word.
_BREAKS = (*LINE_STARTS, "milestone")
_UNITS = ("s", "p", "l", "ab", "u", "div")  # Whatever holds one of these is read as usual.
_SPACE = b" \t\r\n" + BLANK

Span = tuple[int, int]


def edited(tags: Tags) -> bytes:
    """The same XML, with `BLANK` for each byte that is no part of the reading."""
    if not tags.called(*ALTERNATIVES, "subst", *REMOVED, "am", *_REMARKS, *_BREAKS).any():
        return tags.data
    is_in_word = tags.inside("w", "pc", "c")
    units = np.cumsum(tags.called(*_UNITS))
    is_small = tags.are_whole & (is_in_word | (units[tags.partners] == units))

    data = bytearray(tags.data)
    for start, end in _left_out(tags, is_small, is_in_word):
        data[start:end] = BLANK * (end - start)
    for start, end in list(_spaces_at_breaks(tags, data, is_in_word)):
        data[start:end] = BLANK * (end - start)
    return bytes(data)


def _left_out(tags: Tags, is_small: Flags, is_in_word: Flags) -> Iterator[Span]:
    starts, ends, partners = tags.starts, tags.ends, tags.partners
    is_removed = is_small & (tags.called(*REMOVED) | (tags.called(*_REMARKS) & is_in_word))
    is_removed |= is_small & tags.called("am") & tags.inside("expan")
    is_removed |= _are_weak_hyphens(tags)
    # A deletion may itself be cancelled. In a <subst>, the new reading still stands.
    is_removed &= ~(tags.called("del") & tags.inside("restore") & ~tags.inside("subst"))
    yield from zip(starts[is_removed].tolist(), ends[partners[is_removed]].tolist(), strict=True)

    ranks = tags.called(*UNEDITED).astype(int) - tags.called(*EDITED, "add") + 3 * is_removed
    ranks += 3 * tags.called(*_REMARKS)
    is_group = tags.called("rdgGrp")
    for element in np.flatnonzero(is_small & tags.called(*ALTERNATIVES, "subst")).tolist():
        if children := list(_children(tags, element, is_group)):
            kept = min(children, key=lambda child: ranks[child])
            yield ends[element], starts[kept]
            yield ends[partners[kept]], starts[partners[element]]


def _are_weak_hyphens(tags: Tags) -> Flags:
    """Those that stand inside a word only because the line ended."""
    found = tags.are_whole & tags.called("pc") & tags.inside("w")
    signs = np.flatnonzero(found)
    found[signs] = tags.attribute(signs, "force").value.equals(b"weak")
    return found & np.roll(tags.called(*LINE_STARTS), -2)


def _children(tags: Tags, element: int, is_group: Flags) -> Iterator[int]:
    """With those of a group in place of the group."""
    child = element + 1
    while child < tags.partners[element]:
        if not is_group[child] and tags.kinds[child] != OTHER:
            yield child
            child = max(child, tags.partners[child])
        child += 1


def _spaces_at_breaks(tags: Tags, data: bytearray, is_in_word: Flags) -> Iterator[Span]:
    """Around the start of a printed line inside a word, white space only lays the XML out."""
    breaks = np.flatnonzero(is_in_word & tags.called(*_BREAKS) & (tags.kinds != CLOSING))
    answers = text_of(tags.attribute(breaks, "break").value).tolist()
    done_to, hyphen = 0, LINE_END_HYPHEN.encode()
    for element, answer in zip(breaks.tolist(), answers, strict=True):
        start, end = int(tags.starts[element]), int(tags.ends[element])
        while start > done_to and data[start - 1] in _SPACE:
            start -= 1
        while end < len(data) and data[end] in _SPACE:
            end += 1
        done_to = end
        if answer == "no" or (answer != "yes" and re.search(rb"[\r\n]", data[start:end])):
            yield start - len(hyphen) * data.endswith(hyphen, 0, start), tags.starts[element]
            yield tags.ends[element], end
