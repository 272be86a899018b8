"""The tags of a stretch of XML, as arrays, and the text that they hold."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.markup import find_attribute, scan_tags, stripped
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.strings import having, map_where

OPENING, CLOSING, EMPTY, OTHER = range(4)
BLANK = b"\0"  # It stands for nothing, and no XML may have it.

_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_NOT_TEXT = (
    r"(?s)<!\[CDATA\[(?P<literal>.*?)\]\]>|<!--.*?-->|<\?.*?\?>"
    r"""|<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>"""
    r"|&(?:(?P<name>amp|lt|gt|quot|apos)|#0*(?P<decimal>\d{1,7})|#x0*(?P<hex>[0-9A-Fa-f]{1,6}));"
)


class Attribute(NamedTuple):
    """In each of some tags. Where one lacks it, both spans are empty, at the place for it."""

    whole: Strings  # With the space before it.
    value: Strings  # As it is spelt.

    @staticmethod
    def of(tags: Strings, name: str) -> "Attribute":
        gaps, starts, ends = find_attribute(tags, name.encode())
        whole = Strings(tags.data, gaps, ends + (starts > gaps))
        return Attribute(whole, Strings(tags.data, starts, ends))

    @property
    def is_present(self) -> Flags:
        return self.whole.sizes > 0


class Tags:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.starts, self.ends, name_starts, name_ends, self.kinds, self.partners = scan_tags(
            data
        ).T
        self.names = Strings(data, name_starts, name_ends)

    def __len__(self) -> int:
        return len(self.kinds)

    def called(self, names: Sequence[str]) -> Flags:
        return Vocabulary(Strings.of(names)).find(self.names) >= 0

    def depths(self, among: Flags | bool = True) -> Ints:
        """After each tag: how many more of those elements have opened than closed."""
        steps = (self.kinds == OPENING).astype(np.int64) - (self.kinds == CLOSING)
        return np.cumsum(steps * among)

    @property
    def are_whole(self) -> Flags:
        """Which open an element that also ends here."""
        are_whole: Flags = (self.kinds != CLOSING) & (self.partners >= 0)
        return are_whole

    def attribute(self, elements: Ints, name: str) -> Attribute:
        return Attribute.of(Strings(self.data, self.starts[elements], self.ends[elements]), name)

    def content(self, elements: Ints, data: bytes) -> Strings:
        """What each whole element holds, as it is spelt in `data`, which has the same layout."""
        starts = self.ends[elements]
        return Strings(data, starts, np.maximum(starts, self.starts[self.partners[elements]]))


def text_of(spelt: Strings) -> Strings:
    """Without inner tags and escapes, and with white space trimmed and made single."""
    spelt = stripped(spelt)
    return map_where(spelt, having(spelt, b"<&\t\r\n" + BLANK), _text)


def _text(spelt: str) -> str:
    text = re.sub(_NOT_TEXT, _stands_for, spelt.replace(BLANK.decode(), ""))
    return " ".join(re.findall("[^ \t\r\n]+", text))


def _stands_for(found: re.Match[str]) -> str:
    """An entity that the file declares is never expanded, so it does not get here."""
    if found["name"]:
        return _PREDEFINED[found["name"]]
    if found["decimal"] or found["hex"]:
        code = int(found["decimal"]) if found["decimal"] else int(found["hex"], 16)
        return chr(code) if code <= 0x10FFFF else found[0]
    return found["literal"] or ""
