"""Explains how a model tags each sequence, down to the textbook's tables."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from hmmtag.errors import InputError, OptionError
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.k_best import Route
from hmmtag.hmm.recurrences import Layer, backward, forward, transition_posteriors, viterbi
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Flags, Floats, Ints, log
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.pipeline.steps import no_such
from hmmtag.text.batch import Batch

MAX_PATHS = 10_000


@dataclass(frozen=True)
class Trellis:
    """Each list has an item for each position. Forward and Viterbi include the position's
    emission and leave out the end; backward covers all that follows."""

    names: list[list[str]]
    forward: list[Floats]
    backward: list[Floats]
    viterbi: list[Floats]
    pointers: list[Ints]  # Into the position before; -1 at the start and where no path comes.
    transitions: list[Floats]  # P(state here, state at the next position | sequence), not in logs.
    path: list[int]


def trellis_of(layers: Iterable[Layer]) -> Trellis:
    listed = list(layers)
    steps = [layer.step for layer in listed]
    deltas, pointers, path = viterbi([layer.best_step for layer in listed])
    pointers[0][:] = -1
    trellis = Trellis(
        [layer.names for layer in listed[:-1]],
        forward(steps)[:-1],
        backward(steps)[:-1],
        deltas[:-1],
        pointers[:-1],
        transition_posteriors(steps)[1:-1],
        path,
    )
    has_repeats = any(len(set(names)) < len(names) for names in trellis.names)
    return _by_name(trellis) if has_repeats else trellis


def _by_name(trellis: Trellis) -> Trellis:
    """With one row for the nodes that stand for one state, such as its arcs or its pasts.

    Their backward values are averaged by their forward ones, so the product is still the state's.
    """
    merged, last_group = Trellis([], [], [], [], [], [], []), np.zeros(0, np.int64)
    for t, names in enumerate(trellis.names):
        number = {name: i for i, name in enumerate(dict.fromkeys(names))}
        group = np.array([number[name] for name in names])
        belongs = np.eye(len(number))[group]
        alphas, betas, deltas = (
            table[t][:, None] + log(belongs)
            for table in (trellis.forward, trellis.backward, trellis.viterbi)
        )
        alpha, both = np.logaddexp.reduce(alphas), np.logaddexp.reduce(alphas + betas)
        is_reached = np.isfinite(alpha)
        pointers = np.where(is_reached, trellis.pointers[t][deltas.argmax(0)], -1)

        merged.names.append(list(number))
        merged.forward.append(alpha)
        merged.backward.append(np.subtract(both, alpha, out=betas.max(0), where=is_reached))
        merged.viterbi.append(deltas.max(0))
        merged.pointers.append(np.append(last_group, -1)[pointers])
        merged.path.append(int(group[trellis.path[t]]))
        if t:
            belonged = np.eye(len(merged.names[t - 1]))[last_group]
            merged.transitions.append(belonged.T @ trellis.transitions[t - 1] @ belongs)
        last_group = group
    return merged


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

    model: BaseHmm
    view: View
    words: Strings
    route: Route  # Viterbi's.
    log_likelihood: float
    find_posteriors: Callable[[], Sparse]
    name: str | None = None
    posterior_labels: Ints | None = None
    posterior_log_joint: float = 0.0
    nbest: list[Route] | None = None
    groups: dict[str, Floats] = field(default_factory=dict)
    group_states: list[Flags] = field(default_factory=list)
    trellis: Trellis | None = None

    @property
    def path(self) -> Ints:
        return self.route.states

    @cached_property
    def table(self) -> Sparse:
        """The posteriors of the states, which a plain `decode` never needs."""
        return self.find_posteriors()

    def tags(self, path: Ints) -> list[str]:
        return self.view.strings(self.view.labels(path)).tolist()

    def distributions(self, first: int, end: int) -> list[dict[str, float]]:
        """The posteriors of the tags, at some positions."""
        table = self.view.summed(self.table.take(np.arange(first, min(end, len(self.words)))))
        names = self.view.strings(table.columns).tolist()
        shares = np.minimum(table.values, 1).tolist()
        cuts = table.offsets.tolist()
        return [dict(zip(names[a:b], shares[a:b], strict=True)) for a, b in pairwise(cuts)]

    def share_of(self, labels: Ints) -> Floats:
        return self.table.mass(self.view.of_state, labels)


def states_named(model: BaseHmm, view: View, names: Sequence[str]) -> Flags:
    """Each name is a tag, or a joint state."""
    marks = np.zeros(len(model.states), np.bool_)
    for name in names:
        found = view.of_state == view.index.get(name, -1)
        found |= np.array(model.state_names) == name
        if not found.any():
            raise OptionError(*no_such("state", name, view))
        marks |= found
    return marks


def check_path_count(wanted: int) -> None:
    if not 0 <= wanted <= MAX_PATHS:
        problem = f"cannot list {wanted:,} paths: the limit is {MAX_PATHS:,}"
        raise OptionError(problem, "ask for fewer, or see every path's share with --posterior")


def explain(model: BaseHmm, batch: Batch, asked: Questions) -> Iterator[Explanation | InputError]:
    """For each sequence that is not empty, its explanation or why it is impossible."""
    batch, view = batch.without_blanks(), asked.view
    routes = list(model.best_routes(batch))
    failures = model.failures(batch) if any(x.log_joint == -math.inf for x in routes) else {}
    table = None
    if asked.posterior or asked.groups:
        table, log_likelihoods = model.posteriors(batch)
    else:
        log_likelihoods = model.log_likelihoods(batch)
    if table is not None and asked.posterior:
        labels = table.best(view.of_state)
        posterior_log_joints = model.log_joints(batch, view.likeliest_states(table, labels))

    for s, (span, route) in enumerate(zip(batch.spans(), routes, strict=True)):
        if s in failures:
            yield failures[s]
            continue
        explained = Explanation(
            model,
            view,
            batch.words[span],
            route,
            float(log_likelihoods[s]),
            partial(_posteriors, model, batch, s, table),
            batch.names[s] if batch.names else None,
        )
        if asked.posterior:
            explained.posterior_labels = labels[span]
            explained.posterior_log_joint = float(posterior_log_joints[s])
        if asked.nbest:
            found = model.next_best(batch.part(s, s + 1), asked.nbest)
            explained.nbest = [x._replace(log_joint=route.log_joint + x.log_joint) for x in found]
        for name, marks in asked.groups.items():
            explained.group_states.append(marks)
            wanted = int(marks.argmax())  # Any one of its states can stand for the group.
            group_of = np.where(marks, wanted, np.arange(len(marks)))
            explained.groups[name] = explained.table.mass(group_of, wanted)
        if asked.trellis:
            explained.trellis = trellis_of(model.layers(batch.part(s, s + 1)))
        yield explained


def _posteriors(model: BaseHmm, batch: Batch, sequence: int, table: Sparse | None) -> Sparse:
    if table is None:
        return model.marginals(batch.part(sequence, sequence + 1))
    return (
        table if len(batch) == 1 else table.take(np.arange(*batch.bounds[sequence : sequence + 2]))
    )
