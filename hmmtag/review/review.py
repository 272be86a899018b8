"""What a review has learnt, and how it changes a tagger's posteriors."""

import threading
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.review.features import WordFeatures
from hmmtag.kernels.review.rescoring import reviewed
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch

_LEAST_OPINION = 1e-3
_TIMES_SEEN, _CERTAIN = (1, 3, 10, 100), 0.9995
RISK_CLASSES = 2 * (len(_TIMES_SEEN) + 1)


def risk_classes(times_seen: Floats, sureness: Floats) -> Ints:
    """Words go together by how often they were seen, and by whether their tag has any rival."""
    classes: Ints = 2 * np.digitize(times_seen, _TIMES_SEEN) + (sureness >= _CERTAIN)
    return classes


class Review(NamedTuple):
    sure: float  # The posterior from which a word is left alone.
    classifier: Classifier
    parts: Sparse  # For each state, its columns of the classifier.
    # For each field and class of risk: how often a sure tag was right, over how often it should be.
    reliability: Floats
    # Where the states are many and so each is rare: a tagger of the first field alone.
    coarse: Tagger | None


class Reviewer:
    """A review at work beside its tagger."""

    def __init__(self, tagger: Tagger, review: Review) -> None:
        self._tagger, self._review, self._per_thread = tagger, review, threading.local()

    def reviewed(self, batch: Batch, posteriors: Sparse) -> Sparse:
        """The tagger's posteriors, after a second look at the doubtful words."""
        tagger, review, keys = self._tagger, self._review, self._tagger.look_up(batch)
        if not hasattr(self._per_thread, "describer"):  # It has a cache.
            self._per_thread.describer = describer_for(tagger)

        posteriors = blended(posteriors, tagger.view(), review.coarse, keys, batch.bounds)
        text = self._per_thread.describer, keys, batch.bounds, posteriors
        return reviewed(*text, review.sure, review.classifier, review.parts)

    def calibrated(self, batch: Batch, sureness: Floats, view: View) -> Floats:
        """Less the chance of what the tagger never thought of, such as a word's new use."""
        times_seen = self._tagger.times_seen(self._tagger.look_up(batch))
        shares: Floats = self._review.reliability[view.positions].prod(0)
        chances = sureness * shares[risk_classes(times_seen, sureness)]
        return chances / (1 + (self._tagger.constants.overconfidence - 1) * (1 - chances))


def describer_for(tagger: Tagger, lexicon: Lexicon | None = None) -> WordFeatures:
    """With another lexicon, it judges by that one which words are known."""
    lexicon, entries = lexicon or tagger.lexicon, tagger.guesser.dictionary.entries
    clauses = tagger.clauses.compiled(lexicon) if tagger.clauses else None
    return WordFeatures(lexicon, entries, tagger.view().of_state, clauses)


def blended(
    table: Sparse, view: View, coarse: Tagger | None, keys: Strings, bounds: Ints
) -> Sparse:
    """Posteriors in which a first field's share is a geometric mean with the coarse tagger's."""
    if coarse is None:
        return table
    own, second = (
        opinion.at(table.rows, view.of_state[table.columns]) + _LEAST_OPINION
        for opinion in (view.summed(table), coarse.lattice.posteriors(keys, bounds)[0])
    )
    return table.with_values(table.values * (second / own) ** 0.5).shares()
