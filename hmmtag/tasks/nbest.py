"""The K best paths, for any model that can trace one.

Every path but the best leaves an earlier one at some position and is the best from there back to
the start, so it is found by one detour and one trace.
"""

import heapq
from itertools import count

import numpy as np

from hmmtag.arrays import Ints
from hmmtag.corpus.batch import Batch
from hmmtag.errors import OptionError
from hmmtag.models.base import BaseModel

MAX_PATHS = 10_000


def check_count(wanted: int) -> None:
    if not 0 <= wanted <= MAX_PATHS:
        problem = f"cannot list {wanted:,} paths: the limit is {MAX_PATHS:,}"
        raise OptionError(problem, "ask for fewer, or see every path's share with --posterior")


def best_paths(model: BaseModel, sentence: Batch, wanted: int) -> list[tuple[Ints, float]]:
    """Up to that many paths through one possible sequence, with the log of each one's share of
    the best one's probability."""
    trace, length = model.tracer(sentence), len(sentence.words)
    found: list[tuple[Ints, float]] = []
    order = count()  # Settles ties, so that arrays are never compared.
    # The loss, then the path to leave, where, and for which state.
    waiting = [(0.0, next(order), np.zeros(length, np.int32), length, 0)]
    while waiting and len(found) < wanted:
        loss, _, parent, position, state = heapq.heappop(waiting)
        path = parent.copy()
        path[position : position + 1] = state
        positions, states, losses = trace(path, position)
        found.append((path, -loss))
        room = wanted - len(found)
        for i in np.argsort(losses, kind="stable")[:room].tolist():
            detour = loss + float(losses[i]), next(order), path, int(positions[i]), int(states[i])
            heapq.heappush(waiting, detour)
        if len(waiting) > 4 * wanted:
            waiting = heapq.nsmallest(room, waiting)
    return found
