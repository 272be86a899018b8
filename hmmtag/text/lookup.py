"""The spelling under which a tagger files a word. What is written out is always as it was typed."""

import re
import unicodedata
from functools import cache

import numpy as np

from hmmtag.kernels.text.strings import Strings
from hmmtag.text.strings import having, map_all, map_where, replace_all

PENN_ESCAPES = {"\\/": "/", "\\*": "*"}
PENN_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}

_STRAIGHT_QUOTES = {"‘": "'", "’": "'", "ʼ": "'", "“": '"', "”": '"'}
_LOOK_ALIKES = {"´": "'", "\u00a0": " ", "\u2007": " ", "\u2009": " ", "\u202f": " "}
_LOOK_ALIKES |= {"\u2010": "-", "\u2011": "-"}
# Soft hyphens, spaces of no width, marks of direction, variation selectors and byte-order marks.
_INVISIBLE = "\xad-\xad\u034f-\u034f\u200b-\u200b\u200e-\u200f\u202a-\u202e\u2060-\u2069"
_INVISIBLE += "\ufe00-\ufe0f\ufeff-\ufeff"
_JOINERS = "\u200c-\u200d"  # Part of the spelling in the scripts from Hebrew on, and in emoji.
# Ligatures, and letters and digits that are wide, narrow, circled or mathematical. Not all of NFKC,
# which would also respell ordinary Thai, Armenian and Spanish.
_VARIANTS = "\u0132-\u0133\u017f-\u017f\u01c4-\u01cc\u24b6-\u24e9\u2f00-\u2fd5\ufb00-\ufdff"
_VARIANTS += "\ufe70-\ufefc\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\uff66-\uffdc"
_VARIANTS += "\U0001d400-\U0001d7ff"
_ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[Xx][0-9A-Fa-f]{1,6});"
_BACKTICK_FOR_APOSTROPHE = r"(?<![^A-Za-z])`(?=[A-Za-z])"
_STRETCH = r"(?s).{1,1000}(?:\n|\Z)|.{1000}"


def lookup_form(word: str) -> str:
    """Accents composed, and curly quotes straight."""
    if word.isascii():
        return word
    if not unicodedata.is_normalized("NFC", word):
        # A stretch at a time, since Python sorts a run of accents in quadratic time.
        word = re.sub(_STRETCH, lambda stretch: unicodedata.normalize("NFC", stretch[0]), word)
    return replace_all(word, _STRAIGHT_QUOTES)


def lookup_forms(words: Strings) -> Strings:
    if words.data.isascii():
        return words
    text = words.data.decode(errors="replace")
    if unicodedata.is_normalized("NFC", text) and not any(q in text for q in _STRAIGHT_QUOTES):
        return words
    return map_all(words, lookup_form)


def plain_form(word: str) -> str:
    """A look-up form without the escapes of Penn's files and of XML, or a typesetter's devices."""
    if word in PENN_BRACKETS:
        return PENN_BRACKETS[word]
    if "&" in word:
        word = re.sub(_ENTITY, _unescaped, word)
    if "`" in word:
        word = re.sub(_BACKTICK_FOR_APOSTROPHE, "'", word)
    word = replace_all(word, PENN_ESCAPES | _LOOK_ALIKES)
    if word.isascii():
        return word

    visible = re.sub(f"[{_INVISIBLE}]+|(?<![\u0590-\U0010ffff])[{_JOINERS}]+", "", word)
    plain = re.sub(f"[{_VARIANTS}]", lambda x: unicodedata.normalize("NFKC", x[0]), visible)
    return lookup_form(plain or word)


def _unescaped(entity: re.Match[str]) -> str:
    import html.entities

    is_known = entity[0][1] == "#" or entity[0][1:] in html.entities.html5
    letters = html.unescape(entity[0]) if is_known else ""
    return letters if letters.strip() else entity[0]


def plain_forms(forms: Strings) -> Strings:
    """The same object if nothing changes."""
    data = forms.data
    marks = bytes(mark for mark in b"\\`" if mark in data)
    if b"&" in data and re.search(_ENTITY.encode(), data):
        marks += b"&"
    suspects = having(forms, marks)
    if not data.isascii():
        suspects |= forms.beyond_ascii(_may_change())
    dashed = np.flatnonzero(forms.startswith(b"-"))
    suspects[dashed[forms[dashed].sizes == len("-LRB-")]] = True
    return map_where(forms, suspects, plain_form)


@cache
def _may_change() -> bytearray:
    """For each code point, whether `plain_form` might alter it."""
    spans = _INVISIBLE + _JOINERS + _VARIANTS + "".join(f"{x}-{x}" for x in _LOOK_ALIKES)
    table = bytearray(ord(max(spans)) + 1)
    for first, last in zip(map(ord, spans[::3]), map(ord, spans[2::3]), strict=True):
        table[first : last + 1] = b"\1" * (last + 1 - first)
    return table
