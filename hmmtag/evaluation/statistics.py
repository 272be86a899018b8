"""The measures of a report, from a confusion table or from counts by sentence."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

RESAMPLES = 2000
PERMUTATIONS = 10_000


class TagScore(NamedTuple):
    precision: float
    recall: float
    f1: float
    support: int


def tag_scores(confusions: Sparse) -> list[TagScore]:
    """Rows are gold tags and columns predicted ones. A ratio of nothing is 0."""
    every = np.arange(confusions.height)
    right, gold, predicted = (
        confusions.at(every, every),
        confusions.sums(),
        confusions.column_sums(),
    )
    columns = (
        right / np.maximum(predicted, 1),
        right / np.maximum(gold, 1),
        2 * right / np.maximum(gold + predicted, 1),
        gold.astype(np.int64),
    )
    return [TagScore(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def many_to_one(confusions: Sparse) -> float:
    """The accuracy once each predicted tag stands for the gold tag that it meets most."""
    best = np.zeros(confusions.width)
    np.maximum.at(best, confusions.columns, confusions.values)
    return float(best.sum() / confusions.values.sum())


def v_measure(confusions: Sparse) -> float:
    gold, predicted = _entropy(confusions.sums()), _entropy(confusions.column_sums())
    shared = max(gold + predicted - _entropy(confusions.values), 0.0)
    return min(2 * shared / (gold + predicted), 1.0) if gold + predicted else 1.0


def _entropy(counts: Floats) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log(shares)).sum())


def bootstrap_interval(right: Ints, sizes: Ints, seed: int) -> tuple[float, float]:
    """The middle 95% of accuracies when sentences are drawn again, with replacement."""
    # Sentences with the same counts are interchangeable, so draw how many there are of each kind.
    kinds, counts = np.unique(np.column_stack([right, sizes]), axis=0, return_counts=True)
    draws = np.random.default_rng(seed).multinomial(len(sizes), counts / len(sizes), RESAMPLES)
    totals = draws @ kinds
    low, high = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975])
    return float(low), float(high)


def paired_p_value(differences: Ints, seed: int) -> float:
    """Two-sided: how often swapping two systems' sentences at random parts them as widely."""
    sizes, counts = np.unique(np.abs(differences), return_counts=True)
    kept = np.random.default_rng(seed).binomial(counts, 0.5, (PERMUTATIONS, len(counts)))
    as_wide = np.abs((2 * kept - counts) @ sizes) >= abs(differences.sum())
    return float((as_wide.sum() + 1) / (PERMUTATIONS + 1))
