"""The text of a web page or of XML, a paragraph at a time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html.parser import HTMLParser
from typing import NamedTuple

from hmmtag.corpus.markup.editorial import (
    ALTERNATIVES,
    EDITED,
    LINE_END_HYPHEN,
    LINE_STARTS,
    REMOVED,
    UNEDITED,
)

_BLOCKS = frozenset(
    """address article aside blockquote body br button caption center dd details dialog div dl dt
    fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li
    main menu nav ol optgroup option p pre section select summary table tbody td textarea tfoot th
    thead tr ul""".split()
)
_HTML_BLOCKS = _BLOCKS | {"title"}  # In TEI, a title may stand inside a sentence.
_XML_BLOCKS = _BLOCKS | set(
    """ab argument back byline castitem cell closer dateline epigraph front item l lg line list
    note opener para row s salute signed sp speaker stage text trailer u""".split()
)
_INLINE = frozenset(
    """a abbr add addname b bdi bdo big choice cite code corr damage date del dfn em emph emphasis
    ex expan font foreign forename g gap genname hi i img ins kbd label link mark measure mentioned
    name namelink num orgname orig persname placename q quote ref reg rolename rs ruby s said samp
    seg sic small socalled span strike strong sub sup supplied surname term time tt u unclear var
    wbr am app lem rdg rb restore subst""".split()
)
_HIDDEN = frozenset("script style template noscript iframe svg teiheader standoff fw".split())
_REMOVED = frozenset(map(str.lower, REMOVED))
_RUNNING_TEXT = frozenset("p ab l s u".split())  # Elements inside these are no fields of a record.
_ASIDES = frozenset("figure index incident kinesic vocal".split())  # Like notes, in mid-text.
_NAME_PARTS = frozenset("addname forename genname namelink rolename surname".split())
_RUBY_GLOSSES = "rt", "rp"
_HEADERS = frozenset({"head", "header"})
_DOCTYPE = re.compile(r"(?is)<!doctype[^\[>]*+(?:\[.*?\]\s*+)?>")


@dataclass
class _Choice:
    """Readings of one place, of which the editor's is kept, or else the first."""

    start: int  # Among the pieces.
    depth: int = 0  # Of the elements inside it.
    rank: int = 0  # That of the reading that is being read.
    best_rank: int = 2  # Worse than any reading's.
    best: Sequence[str] = ()


class _Interruption(NamedTuple):
    """A paragraph that is set aside while a note, or the like, is read."""

    by: str
    pieces: list[str]
    is_running_text: bool


class Prose(HTMLParser):
    """Reads all of `source`, which may begin at the `last_start` of what came before it."""

    # Later versions of Python would leave the tags in a <title>, which XML may have.
    CDATA_CONTENT_ELEMENTS = ("script", "style")  # type: ignore[misc]
    RCDATA_CONTENT_ELEMENTS = ()  # type: ignore[misc]

    def __init__(self, source: str, is_xml: bool, skips_headers: bool = False) -> None:
        super().__init__()
        self.paragraphs: list[str] = []
        self._source, self._pieces = source, list[str]()
        self._blocks = _XML_BLOCKS if is_xml else _HTML_BLOCKS
        self._hidden = _HIDDEN.union(_HEADERS if skips_headers else (), _REMOVED if is_xml else ())
        self._asides = _ASIDES if is_xml else frozenset()
        self._hider, self._hider_depth = "", 0
        self._follows_unknown = self._joins = self._is_running_text = False
        self._just_closed = ""  # The element, until text comes.
        # Of the elements that change what their children mean.
        self._depths = dict.fromkeys(("expan", "restore", "ruby", "subst"), 0)
        self._choices: list[_Choice] = []  # Those that are open.
        self._interrupted: list[_Interruption] = []
        self._notes: list[str] = []  # They come after the paragraph.
        self._last_break = (1, 0)

        self.feed(source)
        if not re.match(r"<[A-Za-z!/?]", self.rawdata):  # Markup that was cut short is no text.
            self.close()
        while self._interrupted:
            self._end_note()
        self._end_paragraph()

    @property
    def last_start(self) -> int:
        """Where the tag stands that opens the last paragraph, in characters, or 0."""
        line, column = self._last_break
        return len(self._source) - len(self._source.split("\n", line - 1)[-1]) + column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        name = tag.rpartition(":")[2]
        if self._hider:
            self._hider_depth += name == self._hider
        elif self._is_hidden(name):
            self._hider, self._hider_depth = name, 1
        elif name in LINE_STARTS or (name == "milestone" and ("break", "no") in attrs):
            self._start_line(is_in_word=self._joins or ("break", "no") in attrs)
        elif self._interrupts(name):
            self._interrupted.append(_Interruption(name, self._pieces, self._is_running_text))
            self._pieces, self._follows_unknown = [], False
        elif name in self._blocks or (self._adjoins_unknown(name) and not self._is_running_text):
            self._break()
            self._is_running_text = name in _RUNNING_TEXT
        elif name != "rdggrp":  # Its readings count as those of the element around it.
            self._open_inline(name)

    def _is_hidden(self, name: str) -> bool:
        if name == "del" and self._depths["restore"] and not self._depths["subst"]:
            return False
        return bool(
            name in self._hidden
            or (name == "note" and self._choices)
            or (name == "am" and self._depths["expan"])
            or (name in _RUBY_GLOSSES and self._depths["ruby"])
        )

    def _interrupts(self, name: str) -> bool:
        if name in self._asides:
            return self._is_running_text and not self._choices
        return name == "note" and name in self._blocks

    def _adjoins_unknown(self, name: str) -> bool:
        """Elements that we do not know, with no text between them, may be a record's fields."""
        return self._follows_unknown and name not in _INLINE

    def handle_endtag(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if name == "ruby" and self._hider in _RUBY_GLOSSES:  # HTML need not close those.
            self._hider = ""
        if self._hider:
            self._hider_depth -= name == self._hider
            self._hider = self._hider if self._hider_depth else ""
        elif self._interrupted and name == self._interrupted[-1].by:
            self._end_note()
        elif name in self._blocks:
            self._break()
            self._is_running_text = False
        elif name not in (*LINE_STARTS, "rdggrp"):
            self._close_inline(name)
            self._just_closed = name
            self._follows_unknown = name not in _INLINE

    def handle_data(self, data: str) -> None:
        is_between_readings = bool(self._choices) and not self._choices[-1].depth
        if self._hider or ((self._joins or is_between_readings) and data.isspace()):
            return
        self._pieces.append(data.lstrip() if self._joins else data)
        self._joins, self._just_closed = False, ""
        self._follows_unknown &= data.isspace()

    def _open_inline(self, name: str) -> None:
        parts_names = name in _NAME_PARTS and self._just_closed in _NAME_PARTS
        if name == "space" or parts_names or (self._just_closed and self._adjoins_unknown(name)):
            self.handle_data(" ")
        if name in self._depths:
            self._depths[name] += 1
        self._joins |= name == "subst"  # White space around its children only lays the XML out.
        if self._choices:
            choice = self._choices[-1]
            choice.rank = choice.rank if choice.depth else (name in UNEDITED) - (name in EDITED)
            choice.depth += 1
        if name in ALTERNATIVES:
            self._choices.append(_Choice(len(self._pieces)))

    def _close_inline(self, name: str) -> None:
        if self._depths.get(name):
            self._depths[name] -= 1
        if name == "subst":
            if not self._joins:
                self._drop_last_spaces()
            self._joins = False
        if name in ALTERNATIVES and self._choices:
            self._pieces += self._choices.pop().best
        if self._choices and (choice := self._choices[-1]).depth:
            choice.depth -= 1
            if not choice.depth:
                if choice.rank < choice.best_rank:
                    choice.best_rank, choice.best = choice.rank, self._pieces[choice.start :]
                del self._pieces[choice.start :]

    def _end_note(self) -> None:
        self._end_paragraph()
        _, self._pieces, self._is_running_text = self._interrupted.pop()

    def parse_html_declaration(self, i: int) -> int:
        """Returns its end, or -1. The parser's own way knows too little of XML, and may raise."""
        data = self.rawdata
        if data.startswith("<![CDATA[", i):
            end = data.find("]]>", i)
            self.handle_data(data[i + len("<![CDATA[") : end if end >= 0 else None])
            return end + len("]]>") if end >= 0 else len(data)
        if doctype := _DOCTYPE.match(data, i):
            return doctype.end()
        return data.find(">", i) + 1 or -1

    def _start_line(self, is_in_word: bool) -> None:
        if is_in_word:
            self._drop_last_spaces()
        if self._pieces:
            last = self._pieces[-1].rstrip()
            self._pieces[-1] = last.removesuffix(LINE_END_HYPHEN) if is_in_word else last + " "
        self._joins = is_in_word

    def _drop_last_spaces(self) -> None:
        while self._pieces and not self._pieces[-1].strip():
            self._pieces.pop()

    def _break(self) -> None:
        self._end_paragraph()
        self._follows_unknown = self._joins = False
        if not self._interrupted:
            self._last_break = self.getpos()

    def _end_paragraph(self) -> None:
        while self._choices:  # Its readings are whole paragraphs, and each is kept.
            choice = self._choices.pop()
            self._pieces[choice.start : choice.start] = choice.best
        if text := "".join(self._pieces).strip():
            (self._notes if self._interrupted else self.paragraphs).append(text)
        self._pieces.clear()
        if not self._interrupted:
            self.paragraphs += self._notes
            self._notes.clear()
