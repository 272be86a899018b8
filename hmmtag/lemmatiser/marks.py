"""Drops the marks that words bear and lemmas lack, such as vowel points and accents of stress."""

import unicodedata

from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.table import Marks
from hmmtag.text.strings import map_all, or_else


class Unmarker(dict[int, str]):
    """A table for `str.translate`, filled as characters are met."""

    def __init__(self, marks: Marks) -> None:
        super().__init__((ord(letter), letter) for letter in marks.spared)
        self._dropped = frozenset(marks.dropped)

    def __missing__(self, code: int) -> str:
        parts = unicodedata.normalize("NFD", chr(code))
        kept = "".join(x for x in parts if x not in self._dropped)
        self[code] = chr(code) if kept == parts else unicodedata.normalize("NFC", kept)
        return self[code]

    def unmarked(self, words: Strings) -> Strings:
        """A word that is nothing but marks keeps them."""
        if not self._dropped or not len(words):
            return words
        return or_else(map_all(words, lambda text: text.translate(self)), words)
