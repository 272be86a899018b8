"""Chooses each word's tags: by the best path, by the posteriors, or by a review of those."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.batch import Batch
from hmmtag.constraints import Constraints
from hmmtag.errors import InputError, OptionError
from hmmtag.hmm.view import View
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.parts import ModelParts

Decoder = Literal["viterbi", "posterior", "review"]


def decoder_for(posterior: bool, review: bool) -> Decoder:
    if posterior and review:
        remedy = "leave one out; the review starts from the posteriors anyway"
        raise OptionError("--posterior and --review are two ways to decode", remedy)
    return "review" if review else "posterior" if posterior else "viterbi"


class Choice(NamedTuple):
    labels: list[Ints]  # For each view. An impossible sequence has -1.
    confidence: Floats | None  # Of the first view's.
    failures: list[InputError]
    states: Callable[[], Ints]  # For each word, the likeliest that has its first label.


def choose(
    model: ModelParts,
    batch: Batch,
    views: list[View],
    decoder: Decoder = "viterbi",
    confidence: bool = False,
    constraints: Constraints | None = None,
) -> Choice:
    """Each word's label on the best path or, by the other decoders, its likeliest."""
    table = None
    if decoder == "review":
        table = model.reviewer.reviewed(batch, model.hmm.marginals(batch, constraints))
    elif decoder == "posterior" or confidence:
        table = model.hmm.marginals(batch, constraints)

    if table is not None and decoder != "viterbi":
        impossible = table.sums() == 0
        labels = [np.where(impossible, -1, table.best(view.of_state)) for view in views]
        states: Callable[[], Ints] = partial(likeliest_states, table, views[0], labels[0])
    else:
        path = model.hmm.best_paths(batch, constraints)
        labels, states = [view.labels(path) for view in views], lambda: path

    sureness = None
    if table is not None and confidence:
        sureness = np.minimum(table.mass(views[0].of_state, labels[0]), 1)
        if decoder == "review":
            # What the user has ruled out is no risk.
            is_held = constraints.binds if constraints else False
            sureness = np.where(
                is_held, sureness, model.reviewer.calibrated(batch, sureness, views[0])
            )
    failures = model.hmm.failures(batch, constraints) if (labels[0] < 0).any() else {}
    return Choice(labels, sureness, list(failures.values()), states)


def likeliest_states(table: Sparse, view: View, labels: Ints) -> Ints:
    """For each word, the likeliest of the states that have its label."""
    if len(view.names) == table.width:
        return labels
    return table.where(view.of_state[table.columns] == labels[table.rows]).best()
