"""A treebank in stretches, each to be learnt from as if its own words had never been seen."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.parsing.written import Written
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.tokeniser.conventions import JOIN, SENTENCE, TOKEN
from hmmtag.tokeniser.words import Words

FOLDS = 10


class Fold(NamedTuple):
    """A stretch of the treebank, with the words of all the rest.

    With its own words, every one would be known, and the classifiers would trust that too much.
    """

    written: Written
    text: Strings
    words: Words

    def answers(self, places: Ints) -> Ints:
        """The right label of the gaps at these places in the text."""
        token = np.minimum(np.searchsorted(self.text.starts, places), len(self.text) - 1)
        labels = np.where(self.written.opens_sentence[token], SENTENCE, TOKEN)
        return np.where(self.text.starts[token] == places, labels, JOIN)


def folds_of(written: Written, words: Words) -> list[Fold]:
    firsts, vocabulary = np.flatnonzero(written.opens_sentence), Vocabulary(words.spellings)
    cuts = np.unique(firsts[np.arange(FOLDS) * len(firsts) // FOLDS]).tolist()
    folds = []
    for first, end in pairwise([*cuts, len(written.tokens)]):
        part = written.between(first, end)
        ids = vocabulary.find(plain_forms(lookup_forms(part.words)))
        counts = words.counts - np.bincount(ids[ids >= 0], minlength=len(words.counts))
        folds.append(Fold(part, part.text(), words.recounted(counts)))
    return folds
