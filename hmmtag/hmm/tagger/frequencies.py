"""P(word): the factor of a tagger's emissions that no tag affects, and the kernels leave out."""

from functools import cached_property

import numpy as np

from hmmtag.hmm.tagger.spelling import Spelling
from hmmtag.kernels.arrays import Flags, Floats, log
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary


class Frequencies:
    def __init__(self, words: Vocabulary, sightings: Floats, counts: Floats) -> None:
        """`sightings` are in labelled and raw text alike. In `counts` the raw ones weigh less."""
        self._words, self.sightings = words, sightings

        # The chance of a new word is the share of words seen once, kept off 0 and 1.
        once = np.count_nonzero((sightings > 0) & (sightings < 1.5))
        self.unseen_share = float((once + 0.5) / (max(sightings.sum(), once) + 1))
        self.shares: Floats = counts * ((1 - self.unseen_share) / float(counts.sum()))

    @property
    def is_rarest(self) -> Flags:
        """The known words that are most like new ones."""
        seen = self.sightings
        return (seen > 0) & (seen < max(1, seen[seen > 0].min()) + 0.5)

    @cached_property
    def _spelling(self) -> Spelling:
        return Spelling(self._words.strings()[self.shares > 0])

    def log_shares(self, keys: Strings) -> Floats:
        """Of any words. New ones divide their share by their spelling."""
        ids = self._words.find(keys)
        logs = log(np.where(ids >= 0, self.shares[ids], 0))
        is_new = np.isinf(logs)
        if is_new.any():
            by_spelling = self._spelling.log_probabilities(keys[is_new])
            logs[is_new] = np.log(self.unseen_share) + by_spelling
        return logs
