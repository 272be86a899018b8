"""P(spelling) for words that a tagger has not seen: a smoothed trigram over UTF-8 bytes."""

import numpy as np

from hmmtag.hmm.tagger.smoothing import witten_bell
from hmmtag.kernels.arrays import Floats, Ints, run_sums
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings, join_rows

_EDGE = b"\xff"  # Never part of UTF-8.
_BYTES = 256


def _events(words: Strings) -> tuple[list[Ints], Ints, Ints]:
    """Each byte's context at three lengths, the bytes with an edge after each word, and bounds."""
    spelt = join_rows(words, _EDGE)
    codes = np.frombuffer(spelt.data, np.uint8).astype(np.int64)
    last = np.roll(codes, 1)
    last_two = np.where(last == _EDGE[0], last, np.roll(codes, 2)) * _BYTES + last
    return [np.zeros_like(codes), last, last_two], codes, np.append(spelt.starts, len(codes))


class Spelling:
    def __init__(self, words: Strings) -> None:
        contexts, codes, _ = _events(words)
        self._orders = [
            witten_bell(Sparse.of_cells(context, codes, 1.0, (_BYTES**order, _BYTES)), 1.0)
            for order, context in enumerate(contexts)
        ]

    def log_probabilities(self, words: Strings) -> Floats:
        contexts, codes, bounds = _events(words)
        chances = np.full(len(codes), 1 / _BYTES)
        for smoothed, context in zip(self._orders, contexts, strict=True):
            chances = smoothed.at(context, codes, chances)
        return run_sums(np.log(chances), bounds)
