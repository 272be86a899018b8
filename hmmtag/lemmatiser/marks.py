"""The marks that words bear and lemmas lack, such as vowel points and accents of stress.

Only the stem is evidence that a mark is dropped, since one in an ending goes with the ending.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from hmmtag.kernels.lemmatiser.beginnings import agreement
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.lemmatiser.table import Marks
from hmmtag.text.strings import map_all, or_else

_LEAST_LEMMAS = 5  # To show what becomes of a mark.
_LEAST_SHARE = 0.7  # Of the lemmas whose forms bear it, those that drop it.
_LEAST_LOSING = 0.01  # Of all words. Where fewer lose a mark, it is by a slip or an inflection.
_LEAST_MARKS = 4  # That a script must lose for its rare marks to go with them.
_MOST_WORDS = 20_000  # That are looked at closely.
_OF_ANY_SCRIPT = "COMBINING"  # How Unicode's names of such accents begin.
_LAST_SCRIPT = 0x1FFFF

Vote = tuple[str, str, bool]  # A letter, a mark on it, and whether the lemma lacks that mark.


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


def learn_marks(words: Strings, lemmas: Strings) -> Marks:
    """From words and their lemmas, both in small letters."""
    marks = _marks_among(unicodedata.normalize("NFD", "".join(_characters_of(words))))
    if not marks:
        return Marks()
    step = 1 + len(words) // _MOST_WORDS
    words, lemmas = words[::step], lemmas[::step]
    bare = Unmarker(Marks(marks)).unmarked(words)
    if np.mean(agreement(bare, lemmas) > agreement(words, lemmas)) < _LEAST_LOSING:
        return Marks()

    cluster = re.compile(f"(.)([{marks}]*)")
    pairs = zip(words.tolist(), lemmas.tolist(), strict=True)
    by_lemma = {(x, lemma) for word, lemma in pairs for x in _votes(word, lemma, cluster)}
    votes = [vote for vote, _ in by_lemma]
    on_letters = _verdicts((letter + mark, is_lost) for letter, mark, is_lost in votes)

    # A letter of the alphabet, such as ć, says nothing about the same mark on other letters.
    spared = {x for x, is_lost in on_letters.items() if not is_lost and len(_composed(x)) == 1}
    others = [(mark, is_lost) for letter, mark, is_lost in votes if letter + mark not in spared]
    ever_kept = {mark: False for _, mark, is_lost in votes if not is_lost}
    dropped = _with_rare_marks(ever_kept | _verdicts(others))
    letters = [_composed(x) for x in sorted(spared) if x[1] in dropped]
    return Marks(dropped, "".join(letters + [x.upper()[0] for x in letters]))


def _characters_of(words: Strings) -> set[str]:
    return set() if words.data.isascii() else set(join_rows(words).data.decode())


def _marks_among(characters: Iterable[str]) -> str:
    return "".join(sorted({x for x in characters if unicodedata.category(x) == "Mn"}))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _votes(word: str, lemma: str, cluster: re.Pattern[str]) -> Iterator[Vote]:
    """For as long as the word and the lemma have the same letters."""
    ours, theirs = (cluster.findall(unicodedata.normalize("NFD", x)) for x in (word, lemma))
    for (letter, marks), (other, kept) in zip(ours, theirs, strict=False):
        if letter != other:
            return
        yield from ((letter, mark, mark not in kept) for mark in marks)


def _verdicts(votes: Iterable[tuple[str, bool]]) -> dict[str, bool]:
    """Whether each is dropped, if it was seen often enough to tell."""
    counts = Counter(votes)
    totals = {name: counts[name, True] + counts[name, False] for name, _ in counts}
    return {
        name: counts[name, True] >= _LEAST_SHARE * total
        for name, total in totals.items()
        if total >= _LEAST_LEMMAS
    }


def _with_rare_marks(verdicts: dict[str, bool]) -> str:
    """Those that are dropped. One with no verdict goes too, if its script loses several."""
    counts = Counter(_script_of(mark) for mark, is_lost in verdicts.items() if is_lost)
    scripts = {x for x, count in counts.items() if count >= _LEAST_MARKS and x != _OF_ANY_SCRIPT}
    every = _marks_among(map(chr, range(_LAST_SCRIPT)) if scripts else verdicts)
    return "".join(x for x in every if verdicts.get(x, _script_of(x) in scripts))


def _script_of(mark: str) -> str:
    return unicodedata.name(mark, "").partition(" ")[0]
