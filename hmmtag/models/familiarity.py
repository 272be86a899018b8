"""Tells whether text is in a tagger's language, by how many of its words are strange."""

import math
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.tagger.signs import WORD, sign_kinds
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.characters import characters

_WORDS_JUDGED = 150
# A large corpus has a few of other languages' commonest words. Where a dictionary can vouch for
# the language's own rare words, those under this share of the corpus do not count as known.
_STRAY_SHARE = 1e-4
_SHORTEST_LISTED = 3  # A dictionary has most pairs of letters, as abbreviations.
_NEW_TEXT = 1.5  # It has about so many times the new words that the training text foretells.
# Where half of all words are new, a new subject may bring many more. Another language makes at
# least this share of the remaining words strange too.
_FOREIGN_SHARE = 0.4


class Strangeness(NamedTuple):
    """Counts of words, by which to tell text in another language than a model's."""

    judged: int = 0
    strange: int = 0
    usual: float = 0.0  # How many would be strange in its own.

    def plus(self, other: "Strangeness") -> "Strangeness":
        judged, strange, usual = other
        return Strangeness(self.judged + judged, self.strange + strange, self.usual + usual)

    @property
    def is_foreign(self) -> bool:
        """Most words are strange, and more than chance or a change of subject would explain."""
        if self.judged < 3 or 2 * self.strange <= self.judged:
            return False
        variance = self.usual * max(1 - self.usual / self.judged, 0)
        margin = max(3 * math.sqrt(variance), _FOREIGN_SHARE * (self.judged - self.usual))
        return self.strange > self.usual + margin


class Familiarity:
    def __init__(self, tagger: Tagger) -> None:
        lexicon, frequencies = tagger.lexicon, tagger.frequencies
        dictionary = tagger.guesser.dictionary
        self._lexicon, self._entries = lexicon, dictionary.entries
        sightings = frequencies.sightings
        least = _STRAY_SHARE * sightings.sum() if dictionary else 0
        self._is_known = np.append(np.bincount(lexicon.fold_of_word, sightings) > least, False)
        self._usual = min(_NEW_TEXT * frequencies.unseen_share, 1.0)

    def judge(self, words: Strings) -> Strangeness:
        """By the first words, but for signs, numbers and what may be names."""
        words = words[:_WORDS_JUDGED]
        folds, are_capitalised = self._lexicon.folded(words)
        folds = folds[~are_capitalised & (sign_kinds(characters(), words) == WORD)]
        rare = folds[~self._is_known[self._lexicon.folds.find(folds)]].tolist()
        numbers = sum(not word[0].isalpha() for word in rare)
        listed = sum(
            word[0].isalpha() and len(word) >= _SHORTEST_LISTED and bool(self._entries.find(word))
            for word in rare
        )
        judged = len(folds) - numbers
        return Strangeness(judged, len(rare) - numbers - listed, self._usual * judged)
