"""Names for the kinds of array that the package passes around, and their idioms."""

from typing import Any, TypeAlias

import numpy as np

# Spelt out because importing numpy.typing would add to every start-up.
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[np.signedinteger[Any]]]
Flags: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]


def bounds_of(sizes: Ints | Flags | list[int]) -> Ints:
    """The offsets that cut consecutive runs of these sizes: one more than there are runs."""
    bounds = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=bounds[1:])
    return bounds


def runs_of(bounds: Ints) -> Ints:
    """For each item, the run that it is in."""
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """`range(start, start + size)` for each pair, end to end."""
    bounds = bounds_of(sizes)
    return np.repeat(starts - bounds[:-1], sizes) + np.arange(bounds[-1])


def neighbours(values: Ints, bounds: Ints, edge: int) -> tuple[Ints, Ints]:
    """The value before each, and the one after: `edge` beyond its run. No run may be empty."""
    before, after = np.roll(values, 1), np.roll(values, -1)
    before[bounds[:-1]] = after[bounds[1:] - 1] = edge
    return before, after


def numbered(keys: Ints, limit: int) -> tuple[Ints, Ints]:
    """The different keys in rising order, and each one's number among them."""
    if limit > 4 * len(keys) or keys.min(initial=0) < 0 or keys.max(initial=0) >= limit:
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(limit, np.bool_)  # Where they are dense, this is far quicker than sorting.
    is_used[keys] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[keys]


def run_sums(values: Floats | Flags, bounds: Ints) -> Floats:
    """The sum of each run; 0 for an empty one."""
    sums = np.zeros(len(bounds) - 1)
    filled = np.diff(bounds) > 0
    if filled.any():
        sums[filled] = np.add.reduceat(values, bounds[:-1][filled], dtype=np.float64)
    return sums


def log(values: Floats) -> Floats:
    """The natural log, with zero going quietly to minus infinity."""
    with np.errstate(divide="ignore"):
        return np.log(values)
