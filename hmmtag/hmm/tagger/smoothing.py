"""Smooths counts into distributions, kept as a sparse part plus a weight for a fallback."""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.settings import Settings
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

BIGRAM_BACKOFF = 2.0
_UNIGRAM_COUNT = 0.01
_LEAST_LAMBDA = 1e-4  # Keeps every tag possible after every other.


class Smoothed(NamedTuple):
    """P(column | row) = seen[row, column] + backoff[row] * fallback(column)"""

    seen: Sparse
    backoff: Floats

    def at(self, rows: Ints, columns: Ints, fallback: Floats) -> Floats:
        return self.seen.at(rows, columns) + self.backoff[rows] * fallback


def with_prior(counts: Sparse, strength: Floats | float) -> Smoothed:
    """As if `strength` more counts had been drawn from the fallback."""
    totals = counts.sums() + strength
    return Smoothed(counts.with_values(counts.values / totals[counts.rows]), strength / totals)


def witten_bell(counts: Sparse, k: float) -> Smoothed:
    kinds = counts.with_values(np.minimum(counts.values, 1)).sums()
    return with_prior(counts, k * np.maximum(kinds, 1))


def interpolated(counts: Sparse, weight: float) -> Smoothed:
    totals = counts.sums()
    seen = counts.with_values(weight * counts.values / totals[counts.rows])
    return Smoothed(seen, np.where(totals > 0, 1 - weight, 1))


def sharpened(counts: Sparse, power: float) -> Sparse:
    """Each row keeps its sum."""
    if power == 1:
        return counts
    shares = counts.with_values(counts.values**power).shares()
    return shares.with_values(shares.values * counts.sums()[counts.rows])


class Transitions(NamedTuple):
    """Everything that the tagger knows of tag sequences. The last tag is the boundary."""

    unigram: Floats
    following: Smoothed  # next(z | y), falling back on the unigram
    preceding: Smoothed  # prev(x | y), likewise
    floor: Floats
    bigram: Smoothed  # P(z | y), falling back on the floor
    pairs: Sparse  # For each y, the x seen before it, with the weight of the bigram after them.
    trigrams: Sparse  # The seen part of P(z | x, y), a row for each cell of `pairs`.


def bigram_counts(trigrams: Sparse) -> Sparse:
    size = trigrams.height
    return Sparse.of_cells(trigrams.rows, trigrams.columns % size, trigrams.values, (size, size))


def estimate_transitions(
    counts: Sparse, settings: Settings, trigram_backoff: float, too_seldom: float
) -> Transitions:
    """`counts` has a row for each middle tag y, and the column x * size + z.

    Under Witten-Bell, a pair (x, y) that was seen only `too_seldom` times falls back on y alone.
    """
    size = counts.height
    middles, (firsts, lasts) = counts.rows, np.divmod(counts.columns, size)
    starts = np.flatnonzero(np.diff(middles * size + firsts, prepend=-1))
    trigrams = Sparse(np.append(starts, len(lasts)), lasts, counts.values, size)
    pairs = Sparse(np.searchsorted(starts, counts.offsets), firsts[starts], trigrams.sums(), size)
    bigrams = bigram_counts(counts)
    unigram = bigrams.column_sums() + _UNIGRAM_COUNT
    unigram /= unigram.sum()
    following = witten_bell(bigrams, BIGRAM_BACKOFF)
    reverse = Sparse.of_cells(bigrams.columns, bigrams.rows, bigrams.values, (size, size))

    floor = unigram
    if settings.order == 0:
        bigram = trigram = with_prior(Sparse.empty(size, size), 1.0)
    elif settings.smoothing == "witten-bell":
        bigram, trigram = following, witten_bell(trigrams, trigram_backoff)
    elif settings.smoothing == "interpolated":
        one, two, three = _deleted_interpolation(trigrams, middles, bigrams, settings.order)
        bigram, trigram = interpolated(bigrams, two / (one + two)), interpolated(trigrams, three)
    else:
        floor, added = np.full(size, 1 / size), settings.add * size
        bigram = with_prior(bigrams if settings.order == 1 else Sparse.empty(size, size), added)
        trigram = with_prior(trigrams, added)
    if settings.order < 2:
        pairs, trigrams = Sparse.empty(size, size), Sparse.empty(0, size)
    else:
        is_kept = pairs.values > too_seldom
        pairs, trigrams = pairs.with_values(trigram.backoff), trigram.seen
        if settings.smoothing == "witten-bell" and not is_kept.all():
            pairs, trigrams = pairs.where(is_kept), trigrams.take(np.flatnonzero(is_kept))
    preceding = witten_bell(reverse, BIGRAM_BACKOFF)
    return Transitions(unigram, following, preceding, floor, bigram, pairs, trigrams)


def _deleted_interpolation(trigrams: Sparse, middles: Ints, bigrams: Sparse, order: int) -> Floats:
    """Brants (2000): each trigram votes for the order that predicts it best once it is left out."""

    def left_out(part: Floats, whole: Floats) -> Floats:
        return np.where(whole > 1, (part - 1) / np.maximum(whole - 1, 1e-9), 0)

    unigrams = bigrams.column_sums()
    estimates = [
        left_out(unigrams[trigrams.columns], unigrams.sum()),
        left_out(bigrams.at(middles, trigrams.columns), bigrams.sums()[middles]),
        left_out(trigrams.values, trigrams.sums()[trigrams.rows]),
    ]
    votes = np.bincount(np.argmax(estimates[: order + 1], axis=0), trigrams.values, 3)
    lambdas: Floats = votes.astype(np.float64) + _LEAST_LAMBDA * max(float(votes.sum()), 1)
    return lambdas / float(lambdas.sum())
