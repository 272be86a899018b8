"""The K best paths, for any model that can trace one.

Every path but the best leaves an earlier one at some position and is the best from there back to
the start, so it is found by one sidetrack and one trace.
"""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints

# Completes a path backwards from a position, and returns the sidetracks: see `Lattice.trace`.
Tracer = Callable[[Ints, int], tuple[Ints, Ints, Floats]]
# From a path, a place in it and another state there: the best such path, and the places, states
# and lost log scores of the sidetracks from its new part. From no path: the best of all.
Branch = Callable[[Ints | None, int, int], tuple[Ints, Ints, Ints, Floats]]


class Route(NamedTuple):
    states: Ints  # One for each symbol.
    log_joint: float
    visits: Ints | None = None  # Every state on the way, where some emit no symbol.


def branching(trace: Tracer, length: int) -> Branch:
    """For paths that have one state for each symbol."""

    def branch(parent: Ints | None, place: int, state: int) -> tuple[Ints, Ints, Ints, Floats]:
        if parent is None:
            path, place = np.zeros(length, np.int32), length
        else:
            path = parent.astype(np.int32)
            path[place] = state
        return path, *trace(path, place)

    return branch


def best_branches(branch: Branch, wanted: int) -> list[tuple[Ints, float]]:
    """Up to that many paths, with the log of each one's share of the best one's probability."""
    found: list[tuple[Ints, float]] = []
    order = count()  # Settles ties, so that arrays are never compared.
    # The loss, then the path to leave, where, and for which state.
    waiting: list[tuple[float, int, Ints | None, int, int]] = [(0.0, next(order), None, 0, 0)]
    while waiting and len(found) < wanted:
        loss, _, parent, place, state = heapq.heappop(waiting)
        path, places, states, losses = branch(parent, place, state)
        found.append((path, -loss))
        room = wanted - len(found)
        for i in np.argsort(losses, kind="stable")[:room].tolist():
            sidetrack = loss + float(losses[i]), next(order), path, int(places[i]), int(states[i])
            heapq.heappush(waiting, sidetrack)
        if len(waiting) > 4 * wanted:
            waiting = heapq.nsmallest(room, waiting)
    return found
