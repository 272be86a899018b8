"""The tags of a stretch of XML as arrays, the text that they hold, and a parser's check of them."""

import re
from typing import Any, NamedTuple

import numpy as np

from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.errors import InputError
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.markup import find_attribute, scan_tags, stripped
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import Passage
from hmmtag.text.strings import having, map_where

OPENING, CLOSING, EMPTY, OTHER = range(4)
BLANK = b"\0"  # It stands for nothing, and no XML may have it.

_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_NOT_TEXT = (
    r"(?s)<!\[CDATA\[(?P<literal>.*?)\]\]>|<!--.*?-->|<\?.*?\?>"
    r"""|<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>"""
    r"|&(?:(?P<name>amp|lt|gt|quot|apos)|#0*(?P<decimal>\d{1,7})|#x0*(?P<hex>[0-9A-Fa-f]{1,6}));"
)

MAX_DEPTH = 1000
_DECLARED_ENTITY = rb"&(?!(?:amp|lt|gt|quot|apos);)(?=[\w.:-]++;)"
_REMEDY = "correct the XML; in text, write & as &amp; and < as &lt;"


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

    def called(self, *names: str) -> Flags:
        return Vocabulary(Strings.of(names)).find(self.names) >= 0

    def depths(self, among: Flags | bool = True) -> Ints:
        """After each tag: how many more of those elements have opened than closed."""
        steps = (self.kinds == OPENING).astype(np.int64) - (self.kinds == CLOSING)
        return np.cumsum(steps * among)

    def inside(self, *names: str) -> Flags:
        """After each tag: whether an element of one of those names is open."""
        return self.depths(self.called(*names)) > 0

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


class CheckingCutter(Cutter):
    """Has a real parser check each block of XML before it is given out.

    One file may hold several documents, or a run of sentences with no root.
    """

    _depth = 0
    _parser: Any = None  # Between two documents there is none.
    _first_line = 1  # Of the parser's document.
    _has_root = _has_doctype = False

    def check_depth(self, block: Passage, tags: Tags) -> None:
        too_deep = self._depth + tags.depths() + (tags.kinds == EMPTY) > MAX_DEPTH
        if too_deep.any():
            problem = f"this XML is nested deeper than the limit of {MAX_DEPTH:,}"
            raise block.error(tags.starts[too_deep.argmax()], problem, "check its closing tags")

    def rest(self, pending: bytearray) -> Passage:
        return self.take(pending, len(pending), is_last=True)

    def take(self, pending: bytearray, end: int, is_last: bool = False) -> Passage:
        block = super().take(pending, end)
        tags = Tags(block.data)
        self.check_depth(block, tags)
        depths = self._depth + tags.depths()
        self._depth = int(depths[-1]) if len(tags) else self._depth
        root_ends = tags.ends[(depths == 0) & np.isin(tags.kinds, (CLOSING, EMPTY))].tolist()

        data = block.data
        self._has_doctype |= b"<!DOCTYPE" in data
        if self._has_doctype:  # The parser never meets an entity, so it loads and expands none.
            data = re.sub(_DECLARED_ENTITY, b"_", data)

        start, line = 0, block.line
        for root_end in root_ends:
            line = self._feed(data[start:root_end], line, is_final=True)
            start = root_end
        if start < len(data) or self._parser is not None:
            rest = tags.kinds[np.searchsorted(tags.starts, start) :]
            self._has_root |= bool((rest != OTHER).any())
            self._feed(data[start:], line, is_last)
        return block

    def _feed(self, data: bytes, line: int, is_final: bool) -> int:
        """Returns the line at which the data ends."""
        from xml.parsers import expat  # Every detection imports this module, and few need that.

        end_line = line + count_lines(data)
        if self._parser is None:
            data = data.lstrip().removeprefix("\ufeff".encode())  # Before a declaration.
            if not data:
                return end_line
            self._parser = expat.ParserCreate("utf-8")
            self._first_line = end_line - count_lines(data)
        try:
            self._parser.Parse(data, is_final)
        except expat.ExpatError as error:
            is_unfinished = error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS]
            if is_unfinished and not self._has_root:  # Only comments follow the last document.
                return end_line
            problem = (
                "it ends before its elements are closed"
                if is_unfinished
                else expat.ErrorString(error.code)
            )
            line = self._first_line + error.lineno - 1
            raise InputError(f"this XML is broken: {problem}", _REMEDY, self.name, line) from None
        if is_final:
            self._parser, self._has_root = None, False
        return end_line
