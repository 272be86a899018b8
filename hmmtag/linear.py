"""Fits the linear classifier that the splitter and the contractions share."""

from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Ints, bounds_of
from hmmtag.kernels.linear.classifier import Classifier, Fitting
from hmmtag.kernels.tables.index import Index
from hmmtag.kernels.tables.sparse import Sparse

_STEPS_AT_ONCE = 1 << 16  # So that Ctrl-C is answered.


class Examples(NamedTuple):
    keys: Ints  # The features of them all, end to end.
    sizes: Ints  # How many each has.
    candidates: Sparse  # A row for each: the labels that it may take, with their priors.
    answers: Ints


class Schedule(NamedTuple):
    rounds: int
    rate: float
    penalty: float
    least_weight: float  # Smaller ones are dropped, to keep the model file small.
    trust: float = 0.0  # In the priors, at the start.


def fit_labels(examples: Examples, schedule: Schedule) -> Classifier:
    """For a few labels, so that every feature has a weight for each."""
    index, labels = Index(), examples.candidates.width
    rows = index.add(examples.keys)
    pattern = Sparse.of_dense(np.ones((len(index), labels)))
    fitted = _fit(examples, rows, Sparse.of_dense(np.eye(labels)), pattern, schedule)

    # Adding one number to a whole row changes nothing, so let the middle weight be 0.
    weights = fitted.weights.reshape(-1, labels)
    weights = weights - np.sort(weights, axis=1)[:, [(labels - 1) // 2]]
    return _pruned(index.keys_by_id(), pattern.with_values(weights.ravel()), fitted.trust, schedule)


def _fit(
    examples: Examples, rows: Ints, parts: Sparse, pattern: Sparse, schedule: Schedule
) -> Fitting:
    answers = examples.answers.astype(np.int32)
    fitting = Fitting(
        *(rows, bounds_of(examples.sizes), examples.candidates, answers, parts, pattern),
        *(schedule.rate, schedule.penalty, schedule.trust),
    )
    for number in range(schedule.rounds):
        order = _shuffled(len(answers), number)
        for start in range(0, len(order), _STEPS_AT_ONCE):
            fitting.learn_from(order[start : start + _STEPS_AT_ONCE])
    return fitting


def _shuffled(count: int, seed: int) -> Ints:
    """By a hash, since NumPy's generators may change and a model's bytes should not."""
    keys = (np.arange(count, dtype=np.uint64) + np.uint64(seed * count)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    keys = (keys ^ (keys >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.argsort(keys, kind="stable").astype(np.int64)


def _pruned(keys: Ints, weights: Sparse, trust: float, schedule: Schedule) -> Classifier:
    """With its keys in rising order, and only those that still have a weight."""
    weights = weights.with_values(weights.values.round(2))
    weights = weights.where(np.abs(weights.values) >= schedule.least_weight)
    kept, rows = np.unique(keys[weights.rows], return_inverse=True)
    table = Sparse.of_cells(rows, weights.columns, weights.values, (len(kept), weights.width))
    return Classifier(kept, table, round(trust, 3))
