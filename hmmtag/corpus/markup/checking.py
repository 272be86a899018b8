"""Has a real parser check XML, a block at a time."""

import re
from xml.parsers import expat

import numpy as np

from hmmtag.corpus.markup.tags import CLOSING, EMPTY, OTHER, Tags
from hmmtag.errors import InputError
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.text.batch import Passage

MAX_DEPTH = 1000
_DECLARED_ENTITY = rb"&(?!(?:amp|lt|gt|quot|apos);)(?=[\w.:-]++;)"
_REMEDY = "correct the XML; in text, write & as &amp; and < as &lt;"


class Checker:
    """One file may hold several documents, or a run of sentences with no root."""

    def __init__(self) -> None:
        self._depth = 0
        self._parser: expat.XMLParserType | None = None
        self._first_line = 1  # Of the parser's document.
        self._has_root = self._has_doctype = False

    def check_depth(self, block: Passage, tags: Tags) -> None:
        too_deep = self._depth + tags.depths() + (tags.kinds == EMPTY) > MAX_DEPTH
        if too_deep.any():
            problem = f"this XML is nested deeper than the limit of {MAX_DEPTH:,}"
            raise block.error(tags.starts[too_deep.argmax()], problem, "check its closing tags")

    def check(self, block: Passage, is_last: bool) -> None:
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
        for end in root_ends:
            line = self._feed(block.name, data[start:end], line, is_final=True)
            start = end
        if start < len(data) or self._parser is not None:
            rest = tags.kinds[np.searchsorted(tags.starts, start) :]
            self._has_root |= bool((rest != OTHER).any())
            self._feed(block.name, data[start:], line, is_last)

    def _feed(self, name: str, data: bytes, line: int, is_final: bool) -> int:
        """Returns the line at which the data ends."""
        end_line = line + count_lines(data)
        if self._parser is None:
            data = data.lstrip().removeprefix("\ufeff".encode())  # Before a declaration.
            if not data:
                return end_line
            self._parser, self._first_line = (
                expat.ParserCreate("utf-8"),
                end_line - count_lines(data),
            )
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
            raise InputError(f"this XML is broken: {problem}", _REMEDY, name, line) from None
        if is_final:
            self._parser, self._has_root = None, False
        return end_line
