"""Memory of more than one state. The longest context that fits the past says what comes next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tables.sparse import Sparse

MAX_ORDER = 10

Past = tuple[int, ...]  # States, the oldest first. The start is numbered as the end is.


class Contexts(NamedTuple):
    pasts: list[Past]
    rows: Sparse  # P(next state | each past), with a last column for the end.

    @staticmethod
    def of_first_order(transitions: Sparse, has_memory: bool = True) -> "Contexts":
        if not has_memory:
            return Contexts([()], transitions.take(np.array([transitions.height - 1])))
        return Contexts([(state,) for state in range(transitions.height)], transitions)

    @property
    def boundary(self) -> int:
        return self.rows.width - 1

    @property
    def order(self) -> int:
        return max(map(len, self.pasts))

    def rows_for(self, pasts: Sequence[Past]) -> Ints:
        """For each, the row of its longest ending that is a context, or -1."""
        return longest_endings(pasts, {past: row for row, past in enumerate(self.pasts)})

    def remembered(self) -> list[Past]:
        """The pasts that may yet matter. By their last state, so that the start's comes last."""
        pasts: set[Past] = {(state,) for state in range(self.boundary + 1)}
        pasts |= {past[:end] for past in self.pasts for end in range(2, len(past) + 1)}
        return sorted(pasts, key=lambda past: past[::-1])

    def lowered_size(self) -> int:
        """How many arcs its graph would have."""
        return int(self.rows.sizes[self.rows_for(self.remembered())].sum())

    def first_order(self) -> Sparse:
        """What it expects where only the last state, or the start, is known."""
        return self.rows.take(self.rows_for([(state,) for state in range(self.boundary + 1)]))


def longest_endings(pasts: Sequence[Past], numbers: dict[Past, int]) -> Ints:
    def number_of(past: Past) -> int:
        endings = (past[cut:] for cut in range(len(past) + 1))
        return next((numbers[ending] for ending in endings if ending in numbers), -1)

    return np.array([number_of(past) for past in pasts], np.int64)


def successors(pasts: list[Past], nodes: Ints, states: Ints, boundary: int) -> Ints:
    """For each node and next state, the longest ending of the two together that is a node."""
    number, root = {past: node for node, past in enumerate(pasts)} | {(): len(pasts)}, len(pasts)
    shorter = longest_endings([past[1:] for past in pasts], number)
    parents = np.array([number[past[:-1]] for past in pasts])
    lasts = np.array([past[-1] for past in pasts])
    children = Sparse.of_cells(
        parents, lasts, np.arange(1, root + 1, dtype=float), (root + 1, boundary + 1)
    )

    targets, waiting = np.empty(len(nodes), np.int32), np.arange(len(nodes))
    while len(waiting):  # The root has a child for every state, and for the end.
        targets[waiting] = children.at(nodes, states[waiting]) - 1
        is_left = targets[waiting] < 0
        waiting, nodes = waiting[is_left], shorter[nodes[is_left]]
    return targets
