"""Finds the sentences of a list of words in which nothing marks them."""

import numpy as np

from hmmtag.corpus.parsing.evidence import STOPS
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

STOP_TAG = "SENT"  # TreeTagger's, which writes no other sign of a sentence's end.
CLOSERS = ("''", ")", "]", "}", "”", "’", "-RRB-")
DESCRIPTION = "a sentence ending at each stop"


def after_stops(words: Strings, tags: Strings) -> Flags:
    """Which words open a sentence. Only the words up to each one decide that."""
    kinds = Vocabulary(Strings.of([*STOPS, *CLOSERS])).find(words)
    is_sure = tags.equals(STOP_TAG.encode())
    is_stop = is_sure | ((kinds >= 0) & (kinds < len(STOPS)))
    plain = np.flatnonzero((kinds < 0) & ~is_sure)

    # The first plain word after each stop.
    following = np.searchsorted(plain, np.flatnonzero(is_stop))
    has_next = following < len(plain)
    firsts = plain[following[has_next]]
    goes_on = np.array([word[:1].islower() for word in words[firsts].tolist()], np.bool_)

    opens = np.zeros(len(words), np.bool_)
    opens[firsts[is_sure[is_stop][has_next] | ~goes_on]] = True
    return opens
