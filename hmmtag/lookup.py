"""The spelling under which a tagger files a word. What is written out is always as it was typed."""

import re
import unicodedata

from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import having, map_all, map_where

PENN_ESCAPES = {"\\/": "/", "\\*": "*"}
PENN_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}

_STRAIGHT_QUOTES = {"‘": "'", "’": "'", "ʼ": "'", "“": '"', "”": '"'}
_LOOK_ALIKES = {"´": "'", "\u00a0": " ", "\u2007": " ", "\u2009": " ", "\u202f": " "}
_ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[Xx][0-9A-Fa-f]{1,6});"
_STRETCH = r"(?s).{1,1000}(?:\n|\Z)|.{1000}"


def lookup_form(word: str) -> str:
    """Accents composed, and curly quotes straight."""
    if word.isascii():
        return word
    if not unicodedata.is_normalized("NFC", word):
        # A stretch at a time, since Python sorts a run of accents in quadratic time.
        word = re.sub(_STRETCH, lambda stretch: unicodedata.normalize("NFC", stretch[0]), word)
    for curly, straight in _STRAIGHT_QUOTES.items():
        word = word.replace(curly, straight)
    return word


def lookup_forms(words: Strings) -> Strings:
    if words.data.isascii():
        return words
    text = words.data.decode(errors="replace")
    if unicodedata.is_normalized("NFC", text) and not any(q in text for q in _STRAIGHT_QUOTES):
        return words
    return map_all(words, lookup_form)


def plain_form(word: str) -> str:
    """A look-up form with the escapes of Penn's files and of XML undone, and its spaces plain."""
    if word in PENN_BRACKETS:
        return PENN_BRACKETS[word]
    for escape, letter in (PENN_ESCAPES | _LOOK_ALIKES).items():
        word = word.replace(escape, letter)
    return lookup_form(re.sub(_ENTITY, _unescaped, word)) if "&" in word else word


def _unescaped(entity: re.Match[str]) -> str:
    import html.entities

    is_known = entity[0][1] == "#" or entity[0][1:] in html.entities.html5
    letters = html.unescape(entity[0]) if is_known else ""
    return letters if letters.strip() else entity[0]


def plain_forms(forms: Strings) -> Strings:
    """The same object if nothing changes."""
    data = forms.data
    marks = b"\\" * (b"\\" in data) + b"&" * bool(re.search(_ENTITY.encode(), data))
    suspects = having(forms, marks)
    for letter in map(str.encode, _LOOK_ALIKES) if not data.isascii() else ():
        if letter in data:
            suspects |= forms.rfind(letter[-1]) >= 0
    if re.search(rb"-[LR][RCS]B-", data):
        suspects |= forms.startswith(b"-") & (forms.sizes == len("-LRB-"))
    return map_where(forms, suspects, plain_form)
