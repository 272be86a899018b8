"""Explains how a model tags each sequence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints
from hmmtag.corpus.batch import Batch
from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import BaseModel
from hmmtag.models.view import View
from hmmtag.tasks import nbest
from hmmtag.tasks.choosing import likeliest_states
from hmmtag.tasks.trellis import Trellis, trellis_of


@dataclass(frozen=True)
class Questions:
    view: View
    posterior: bool = False
    nbest: int = 0
    groups: Mapping[str, Flags] = field(default_factory=dict)  # Each marks its states.
    trellis: bool = False


@dataclass
class Explanation:
    """Paths are of states; the view turns them into tags."""

    model: BaseModel
    view: View
    words: Strings
    path: Ints
    log_joint: float
    log_likelihood: float
    table: Sparse  # The posteriors of the states.
    name: str | None = None
    posterior_labels: Ints | None = None
    posterior_log_joint: float = 0.0
    nbest: list[tuple[Ints, float]] | None = None
    groups: dict[str, Floats] = field(default_factory=dict)
    group_states: list[Flags] = field(default_factory=list)
    trellis: Trellis | None = None

    def tags(self, path: Ints) -> list[str]:
        return self.view.strings(self.view.labels(path)).tolist()

    def distributions(self, first: int, end: int) -> list[dict[str, float]]:
        """The posteriors of the tags, at some positions."""
        table = self.view.summed(rows_between(self.table, first, min(end, len(self.words))))
        names, shares = (
            self.view.strings(table.columns).tolist(),
            np.minimum(table.values, 1).tolist(),
        )
        cuts = table.offsets.tolist()
        return [dict(zip(names[a:b], shares[a:b], strict=True)) for a, b in pairwise(cuts)]

    def share_of(self, labels: Ints) -> Floats:
        return self.table.mass(self.view.of_state, labels)


def rows_between(table: Sparse, first: int, end: int) -> Sparse:
    if (first, end) == (0, table.height):
        return table
    offsets = table.offsets[first : end + 1]
    cells = slice(offsets[0], offsets[-1])
    return Sparse(offsets - offsets[0], table.columns[cells], table.values[cells], table.width)


def states_named(model: BaseModel, view: View, names: Sequence[str]) -> Flags:
    """Each name is a tag, or a joint state."""
    marks = np.zeros(len(model.states), np.bool_)
    for name in names:
        found = view.of_state == view.index.get(name, -1)
        found |= np.array(model.state_names) == name
        if not found.any():
            raise OptionError(
                f"the model has no state {quoted(name)}", f"it has {listed(view.names, 20)}"
            )
        marks |= found
    return marks


def explain(model: BaseModel, batch: Batch, asked: Questions) -> Iterator[Explanation | InputError]:
    """For each sequence that is not empty, its explanation or why it is impossible."""
    batch, view = batch.without_blanks(), asked.view
    path = model.best_paths(batch)
    failures = model.failures(batch) if (path < 0).any() else {}
    log_joints = model.log_joints(batch, path)
    table, log_likelihoods = model.posteriors(batch)
    if asked.posterior:
        labels = table.best(view.of_state)
        posterior_log_joints = model.log_joints(batch, likeliest_states(table, view, labels))
    for s, span in enumerate(batch.spans()):
        if s in failures:
            yield failures[s]
            continue
        explained = Explanation(
            model,
            view,
            batch.words[span],
            path[span],
            float(log_joints[s]),
            float(log_likelihoods[s]),
            rows_between(table, span.start, span.stop),
            batch.names[s] if batch.names else None,
        )
        if asked.posterior:
            explained.posterior_labels = labels[span]
            explained.posterior_log_joint = float(posterior_log_joints[s])
        if asked.nbest:
            paths = nbest.best_paths(model, batch.part(s, s + 1), asked.nbest)
            explained.nbest = [(states, explained.log_joint + share) for states, share in paths]
        for name, marks in asked.groups.items():
            explained.group_states.append(marks)
            wanted = int(marks.argmax())  # Any one of its states can stand for the group.
            explained.groups[name] = explained.table.mass(
                np.where(marks, wanted, np.arange(len(marks))), wanted
            )
        if asked.trellis:
            explained.trellis = trellis_of(model.layers(batch.part(s, s + 1)))
        yield explained
