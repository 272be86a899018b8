"""The textbook's tables for one sequence, in NumPy and in logs: for reading, not for speed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hmmtag.arrays import Floats, Ints, log
from hmmtag.models.base import Layer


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
    names, steps = [], []
    for layer in layers:
        names.append(layer.names)
        steps.append(log(layer.entering) + log(layer.emissions))
    forward, viterbi, pointers = [np.zeros(1)], [np.zeros(1)], []
    for step in steps:
        forward.append(np.logaddexp.reduce(forward[-1][:, None] + step, axis=0))
        arrivals = viterbi[-1][:, None] + step
        viterbi.append(arrivals.max(0))
        pointers.append(np.where(np.isfinite(viterbi[-1]), arrivals.argmax(0), -1))
    backward, path = [np.zeros(1)], [0]
    for step, pointer in zip(steps[:0:-1], pointers[:0:-1], strict=True):
        backward.append(np.logaddexp.reduce(step + backward[-1], axis=1))
        path.append(int(pointer[path[-1]]))
    backward.reverse()
    pointers[0][:] = -1
    transitions = [
        np.exp(forward[t][:, None] + steps[t] + backward[t] - forward[-1])
        for t in range(1, len(steps) - 1)
    ]
    return Trellis(
        names[:-1],
        forward[1:-1],
        backward[:-1],
        viterbi[1:-1],
        pointers[:-1],
        transitions,
        path[:0:-1],
    )
