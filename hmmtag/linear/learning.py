"""Learns a linear model from examples: a classifier of few labels or of many, or a ranker."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Floats, Ints, bounds_of, ranges
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.linear.learner import Learner
from hmmtag.kernels.tables.index import Index
from hmmtag.kernels.tables.sparse import Sparse

_STEPS_AT_ONCE = 1 << 16  # So that Ctrl-C is answered.
_OFTEN = 1000  # Examples, beyond which a feature is no more useful for being commoner.
_LEAST_PRIOR = -5.0  # A log probability. A wrong candidate below it needs no weights against it.


class Examples(NamedTuple):
    keys: Ints  # The features of them all, end to end.
    sizes: Ints  # How many each has.
    candidates: Sparse  # A row for each: the labels that it may take, with their priors.
    answers: Ints

    @staticmethod
    def joined(found: list["Examples"]) -> "Examples":
        keys, sizes, tables, answers = zip(*found, strict=True)
        candidates = Sparse.stacked(tables)
        return Examples(
            np.concatenate(keys), np.concatenate(sizes), candidates, np.concatenate(answers)
        )


class Choices(NamedTuple):
    """Examples whose candidates each have features of their own."""

    keys: Ints  # The features of all the candidates, end to end.
    sizes: Ints  # How many each candidate has.
    is_right: Flags  # One candidate of each example is.
    counts: Ints  # How many candidates each example has.


class Schedule(NamedTuple):
    rounds: int
    rate: float
    penalty: float
    least_weight: float  # Smaller ones are dropped, to keep the model file small.
    trust: float = 0.0  # In the priors, at the start.
    most_weights: int | None = None


def fit_labels(examples: Examples, schedule: Schedule) -> Classifier:
    """For a few labels, so that every feature has a weight for each."""
    index, labels = Index(), examples.candidates.width
    rows = index.add(examples.keys)
    pattern = Sparse.of_dense(np.ones((len(index), labels)))
    weights, trust = _fit(examples, rows, Sparse.of_dense(np.eye(labels)), pattern, schedule)

    # Adding one number to a whole row changes nothing, so let the middle weight be 0.
    weights = weights.reshape(-1, labels)
    weights = weights - np.sort(weights, axis=1)[:, [(labels - 1) // 2]]
    return _pruned(index.keys_by_id(), pattern.with_values(weights.ravel()), trust, schedule)


def fit_candidates(examples: Examples, parts: Sparse, schedule: Schedule) -> Classifier:
    """For many labels, each the sum of its row of `parts`, of which an example may take a few.

    A feature has weights only for the parts in question where it is met, and none if met once.
    """
    index = Index()
    rows = index.add(examples.keys)
    is_common = np.bincount(rows, minlength=len(index)) > 1
    is_kept = is_common[rows]
    rows = (np.cumsum(is_common, dtype=np.int32) - 1)[rows[is_kept]]
    bounds = bounds_of(is_kept)[bounds_of(examples.sizes)]
    examples = examples._replace(sizes=np.diff(bounds))

    pattern = _cells_in_use(examples, rows, parts, int(is_common.sum()))
    weights, trust = _fit(examples, rows, parts, pattern, schedule)
    useful = _most_useful(pattern.with_values(weights), np.bincount(rows), schedule)
    return _pruned(index.keys_by_id()[is_common], useful, trust, schedule)


def fit_ranker(choices: Choices, schedule: Schedule) -> Classifier:
    """Each feature has one weight, and the candidate whose weights add up highest wins."""
    index, counts = Index(), choices.counts
    rows, places = index.add(choices.keys), ranges(np.zeros_like(counts), counts)
    candidates = Sparse(bounds_of(counts), places, np.zeros(len(places)), counts.max(initial=1))
    examples = Examples(choices.keys, choices.sizes, candidates, places[choices.is_right])

    parts, pattern = (Sparse.of_dense(np.ones((x, 1))) for x in (candidates.width, len(index)))
    weights, trust = _fit(examples, rows, parts, pattern, schedule)
    return _pruned(index.keys_by_id(), pattern.with_values(weights), trust, schedule)


def _cells_in_use(examples: Examples, rows: Ints, parts: Sparse, features: int) -> Sparse:
    """For each feature, the parts of the candidates that are in question where it is met."""
    from scipy.sparse import csr_array

    def marks(columns: Ints, offsets: Ints, width: int) -> csr_array:
        return csr_array((np.ones(len(columns), bool), columns, offsets), (len(offsets) - 1, width))

    candidates = examples.candidates
    is_answer = candidates.columns == examples.answers[candidates.rows]
    likely = candidates.where(is_answer | (candidates.values > _LEAST_PRIOR))
    of_example, of_label = (marks(x.columns, x.offsets, x.width) for x in (likely, parts))
    met = marks(rows, bounds_of(examples.sizes), features)
    cells = (met.T @ (of_example @ of_label)).tocsr().sorted_indices()
    return Sparse(cells.indptr, cells.indices, np.ones(cells.nnz), parts.width)


def _most_useful(weights: Sparse, times_met: Ints, schedule: Schedule) -> Sparse:
    """A common feature's small weight decides more cases than a rare one's large weight."""
    weights = weights.where(np.abs(weights.values.round(2)) >= schedule.least_weight)
    if not schedule.most_weights or len(weights.values) <= schedule.most_weights:
        return weights
    worth = np.abs(weights.values) * np.minimum(times_met[weights.rows], _OFTEN) ** 0.25
    return weights.where(worth > np.sort(worth)[-1 - schedule.most_weights])


def _fit(
    examples: Examples, rows: Ints, parts: Sparse, pattern: Sparse, schedule: Schedule
) -> tuple[Floats, float]:
    """The weights of the pattern's cells, and the trust in the priors."""
    answers = examples.answers.astype(np.int32)
    learner = Learner(
        *(rows, bounds_of(examples.sizes), examples.candidates, answers, parts, pattern),
        *(schedule.rate, schedule.penalty, schedule.trust),
    )
    for number in range(schedule.rounds):
        order = shuffled(len(answers), number)
        for start in range(0, len(order), _STEPS_AT_ONCE):
            learner.learn_from(order[start : start + _STEPS_AT_ONCE])
    return np.asarray(learner.weights), learner.trust


def shuffled(count: int, seed: int) -> Ints:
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
