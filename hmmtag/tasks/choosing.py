"""Chooses each word's tags: by the best path, or by the posteriors."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.corpus.batch import Batch
from hmmtag.errors import InputError
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.base import BaseModel
from hmmtag.models.constraints import Constraints
from hmmtag.models.view import View


class Choice(NamedTuple):
    labels: list[Ints]  # For each view. An impossible sequence has -1.
    confidence: Floats | None  # Of the first view's.
    failures: list[InputError]
    states: Callable[[], Ints]  # For each word, the likeliest that has its first label.


def choose(
    model: BaseModel,
    batch: Batch,
    views: list[View],
    posterior: bool = False,
    confidence: bool = False,
    constraints: Constraints | None = None,
) -> Choice:
    """Each word's label on the best path or, with `posterior`, its likeliest."""
    table = model.marginals(batch, constraints) if posterior or confidence else None
    if table is not None and posterior:
        impossible = table.sums() == 0
        labels = [np.where(impossible, -1, table.best(view.of_state)) for view in views]
        states: Callable[[], Ints] = partial(likeliest_states, table, views[0], labels[0])
    else:
        path = model.best_paths(batch, constraints)
        labels, states = [view.labels(path) for view in views], lambda: path
    sureness = None
    if table is not None and confidence:
        sureness = np.minimum(table.mass(views[0].of_state, labels[0]), 1)
    failures = model.failures(batch, constraints) if (labels[0] < 0).any() else {}
    return Choice(labels, sureness, list(failures.values()), states)


def likeliest_states(table: Sparse, view: View, labels: Ints) -> Ints:
    """For each word, the likeliest of the states that have its label."""
    if len(view.names) == table.width:
        return labels
    return table.where(view.of_state[table.columns] == labels[table.rows]).best()
