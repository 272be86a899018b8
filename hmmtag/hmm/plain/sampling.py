"""Draws paths of states from a plain model."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hmmtag.errors import ModelError, OptionError, listed
from hmmtag.kernels.arrays import Floats, Ints, bounds_of, ranges
from hmmtag.kernels.plain.walk import draw, walk
from hmmtag.kernels.tables.sparse import Sparse

_STEPS = 1 << 16  # Drawn at a time.
_LONGEST = 100_000_000


class Walker(NamedTuple):
    """As much of a model as it takes to draw its paths."""

    moves: Sparse  # With a last row for the start and column for the end.
    names: list[str]
    has_end: bool
    has_memory: bool


def draw_paths(
    model: Walker, count: int, length: int | None, random: "np.random.Generator"
) -> Iterator[tuple[Ints, Ints]]:
    """States and the bounds between their sequences, some at a time."""
    if length is not None:
        return _paths_of_length(model, count, length, random)
    if not model.has_end:
        raise OptionError("this model has no end state", "say how long to go on, with --length N")
    return _paths(model, count, random)


def _stepper(model: Walker, moves: Sparse) -> Callable[[int, Floats, int], Ints]:
    boundary = len(model.names)

    def go(state: int, chances: Floats, restart: int) -> Ints:
        if not model.has_memory:
            return draw(moves, np.full(len(chances), boundary, np.int32), chances)
        return walk(moves, state, chances, restart)

    return go


def _paths_of_length(
    model: Walker, count: int, length: int, random: "np.random.Generator"
) -> Iterator[tuple[Ints, Ints]]:
    boundary, at_once = len(model.names), max(1, _STEPS // length)
    go = _stepper(model, model.moves.where(model.moves.columns < boundary))
    for done in range(0, count, at_once):
        sequences = min(at_once, count - done)
        states = go(boundary, random.random(sequences * length), length)
        if (states < 0).any():
            problem = f"a sequence reached a state that can only end, short of {length} symbols"
            raise OptionError(problem, "leave --length out, or give a shorter one")
        yield states, np.arange(sequences + 1) * length


def _paths(model: Walker, count: int, random: "np.random.Generator") -> Iterator[tuple[Ints, Ints]]:
    """One long walk, in which the boundary is a state like the others."""
    _require_an_end(model)
    boundary, go = len(model.names), _stepper(model, model.moves)
    states = np.zeros(0, np.int32)
    while count:
        if len(states) > _LONGEST:
            raise OptionError(
                f"a sequence has not ended after {_LONGEST:,} symbols", "give --length N"
            )
        last = int(states[-1]) if len(states) else boundary
        states = np.append(states, go(last, random.random(max(_STEPS, len(states))), 0))
        ends = np.flatnonzero(states == boundary)
        if len(ends):
            sizes = np.diff(ends, prepend=-1) - 1
            kept = np.flatnonzero(sizes)[:count]
            yield states[ranges((ends - sizes)[kept], sizes[kept])], bounds_of(sizes[kept])
            states, count = states[ends[-1] + 1 :], count - len(kept)


def _require_an_end(model: Walker) -> None:
    moves, boundary = model.moves, len(model.names)
    if not (moves.row(boundary)[0] < boundary).any():
        raise ModelError("this model gives only the empty sequence", "give some state a start")
    if not model.has_memory:
        return
    reached, ending = (
        reachable(moves.rows, moves.columns, boundary),
        reachable(moves.columns, moves.rows, boundary),
    )
    if trapped := sorted(reached - ending):
        names = dict.fromkeys(model.names[i] for i in trapped)
        problem = f"a sequence may never end once in {listed(names)}"
        raise OptionError(problem, "say how long to go on, with --length N")


def reachable(sources: Ints, targets: Ints, start: int) -> set[int]:
    """By moves from sources to targets. `start` is the boundary, and so the last state."""
    order = np.argsort(sources, kind="stable")
    following, cuts = targets[order], bounds_of(np.bincount(sources, minlength=start + 1)).tolist()

    reached, waiting = {start}, [start]
    while waiting:
        state = waiting.pop()
        new = set(following[cuts[state] : cuts[state + 1]].tolist()) - reached
        reached |= new
        waiting += new
    return reached
