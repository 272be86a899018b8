"""Chooses by its neighbours among the lemmas that a word has in one state, as 's has be and have.

The features are part of the model's format.
"""

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.table import MOST_RIVALS, Rivals
from hmmtag.text.strings import overlaid

_OFFSETS = np.arange(-1, 5)  # Of the words that are looked at.
OWN_PLACE = 1  # Of the word itself among them.
_NOTHING = -2  # Beyond the sentence. An unknown word is -1.

# The columns of a word's context: the states at those offsets, the words, and a column of zeros.
_S = dict(zip(_OFFSETS.tolist(), range(len(_OFFSETS)), strict=True))
_W = {offset: column + len(_OFFSETS) for offset, column in _S.items()}
_NONE = 2 * len(_OFFSETS)
# Each is a number and up to three columns. Those that share a number share their weights, so that
# a word counts the same with an adverb or two before it.
_TEMPLATES = np.array(
    [
        (0, _NONE, _NONE, _NONE),
        (1, _W[0], _NONE, _NONE),
        (2, _W[-1], _NONE, _NONE),
        (3, _S[-1], _S[1], _NONE),
        (4, _S[1], _NONE, _NONE),
        (5, _S[1], _S[2], _NONE),
        (6, _S[1], _S[2], _S[3]),
        (7, _W[1], _NONE, _NONE),
        (8, _S[1], _W[2], _NONE),
        (9, _W[1], _W[2], _NONE),
        *[(10, _W[i], _S[i], _NONE) for i in (1, 2, 3)],
        *[(11, _S[i], _S[i + 1], _NONE) for i in (1, 2, 3)],
        *[(12, _W[i], _S[i], _S[i + 1]) for i in (1, 2)],
    ]
)


def windows(places: Ints, bounds: Ints) -> tuple[Ints, Flags]:
    """A row of neighbours for each place, and which of them are in its sentence."""
    sentences = np.searchsorted(bounds, places, "right")
    around = places[:, None] + _OFFSETS
    is_inside = (around >= bounds[sentences - 1, None]) & (around < bounds[sentences, None])
    return np.where(is_inside, around, places[:, None]), is_inside


def features(ambiguities: Ints, states: Ints, folds: Ints, is_inside: Flags) -> Ints:
    """A row of keys for each window. Every ambiguous word has weights of its own."""
    known = [np.where(is_inside, x, _NOTHING) for x in (states, folds)]
    columns = np.hstack([*known, np.zeros((len(states), 1), np.int64)]).astype(np.uint64)
    keys = (ambiguities[:, None] * len(_TEMPLATES) + _TEMPLATES[:, 0] + 1).astype(np.uint64)
    for part in _TEMPLATES.T[1:]:
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys = (keys ^ keys >> np.uint64(29)) + columns[:, part]
    top_bits: Ints = (keys * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(33)).astype(np.int32)
    return top_bits


class ContextChooser:
    def __init__(self, tagger: Tagger, rivals: Rivals) -> None:
        self._lexicon, self._states = tagger.lexicon, len(tagger.states)
        folds, states, lemmas = zip(*rivals.words, strict=True)
        spelt = Strings.of(folds)
        # One more entry, which -1 reaches.
        self._may_be_ambiguous = np.isin(np.arange(self._states + 1), states)
        self._folds = Vocabulary()
        cells = self._folds.add(spelt).astype(np.int64) * self._states + np.array(states)
        self._order = np.argsort(cells)
        self._cells = cells[self._order]

        self._lemmas = Strings.of(x for own in lemmas for x in (own * MOST_RIVALS)[:MOST_RIVALS])
        self._is_rival = np.arange(MOST_RIVALS) < np.array([[len(own)] for own in lemmas])
        self._keys = rivals.classifier.keys
        self._weights = np.vstack([rivals.classifier.weights.dense(), np.zeros(MOST_RIVALS)])

    def corrected(self, lemmas: Strings, words: Strings, states: Ints, bounds: Ints) -> Strings:
        places = np.flatnonzero(self._may_be_ambiguous[states])
        folds = self._folds.find(self._lexicon.folded(words[places])[0]).astype(np.int64)
        found = _find(self._cells, np.where(folds < 0, -1, folds * self._states + states[places]))
        places, ambiguities = places[found >= 0], self._order[found[found >= 0]]
        if not len(places):
            return lemmas

        around, is_inside = windows(places, bounds)
        neighbours = self._lexicon.folds.find(self._lexicon.folded(words[around.ravel()])[0])
        keys = features(ambiguities, states[around], neighbours.reshape(around.shape), is_inside)
        scores = self._weights[_find(self._keys, keys)].sum(1)
        best = np.where(self._is_rival[ambiguities], scores, -np.inf).argmax(1)
        is_chosen = np.zeros(len(words), np.bool_)
        is_chosen[places] = True
        return overlaid(lemmas, is_chosen, self._lemmas[ambiguities * MOST_RIVALS + best])


def _find(rising: Ints, wanted: Ints) -> Ints:
    """The place of each, or -1."""
    if not len(rising):
        return np.full(wanted.shape, -1)
    places = np.searchsorted(rising, wanted).clip(max=len(rising) - 1)
    return np.where(rising[places] == wanted, places, -1)
