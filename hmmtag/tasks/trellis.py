"""The textbook's tables for one sequence, in logs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hmmtag.hmm.recurrences import Layer, backward, forward, transition_posteriors, viterbi
from hmmtag.kernels.arrays import Floats, Ints, log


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
