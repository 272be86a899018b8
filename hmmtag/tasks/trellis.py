"""The textbook's tables for one sequence, in logs."""

from collections.abc import Iterable
from dataclasses import dataclass

from hmmtag.arrays import Floats, Ints
from hmmtag.models.recurrences import Layer, backward, forward, move_posteriors, viterbi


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
    deltas, pointers, path = viterbi(steps)
    pointers[0][:] = -1
    return Trellis(
        [layer.names for layer in listed[:-1]],
        forward(steps)[:-1],
        backward(steps)[:-1],
        deltas[:-1],
        pointers[:-1],
        move_posteriors(steps)[1:-1],
        path,
    )
