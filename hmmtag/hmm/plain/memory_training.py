"""Counts the contexts of a model with a longer memory, one length after another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.plain.contexts import MAX_ORDER, Contexts, Past
from hmmtag.hmm.plain.markov import require_room_for_moves
from hmmtag.kernels.arrays import Flags, Floats, Ints, numbered
from hmmtag.kernels.tables.sparse import Sparse

_FEWEST_USES = 5  # A rarer context could hardly pay for its row, so no longer one is looked for.


class _Level(NamedTuple):
    """The contexts of one length."""

    pasts: Ints  # A row for each.
    parents: Ints  # Each one's number without its oldest state, in the level before.
    counts: Sparse  # Of what follows each.


def count_contexts(
    path: Ints, bounds: Ints, boundary: int, order: int | None, end: bool, fills: bool
) -> Contexts:
    """All up to that length, or without one those that matter. The rows hold counts.

    `fills` says that every cell is going to be above 0, so that too many can be refused early.
    """
    pasts, tables, cells = list[Past](), list[Sparse](), 0
    levels = _levels(path, bounds, boundary, end, _FEWEST_USES if order is None else 1)
    judge = _Judge(len(path))
    for length, level in enumerate(levels):
        is_kept = level.counts.sizes > 0 if order is not None else judge.worth_keeping(level)
        pasts += map(tuple, level.pasts[is_kept].tolist())
        tables.append(level.counts.take(np.flatnonzero(is_kept)))
        cells += tables[-1].height * boundary if fills else len(tables[-1].values)
        require_room_for_moves(cells)
        if length == (MAX_ORDER if order is None else order):
            break
    return Contexts(pasts, Sparse.stacked(tables))


def _levels(path: Ints, bounds: Ints, boundary: int, end: bool, fewest: int) -> Iterator[_Level]:
    run, size = np.insert(path, bounds, boundary).astype(np.int64), boundary + 1
    places = np.arange(1, len(run))  # Of what is to be predicted.
    places = places if end else places[run[1:] < boundary]
    context_of, pasts = np.zeros(len(places), np.int64), np.zeros((1, 0), np.int64)
    parents = np.zeros(1, np.int64)

    while len(places):
        counts = Sparse.of_cells(context_of, run[places], 1.0, (len(pasts), size))
        yield _Level(pasts, parents, counts)

        goes_on = (counts.sums() >= fewest) & ~(pasts[:, :1] == boundary).any(1)
        places, context_of = places[goes_on[context_of]], context_of[goes_on[context_of]]
        keys = context_of * size + run[places - 1 - pasts.shape[1]]
        keys, context_of = numbered(keys, len(pasts) * size)
        parents, oldest = np.divmod(keys, size)
        pasts = np.column_stack([oldest, pasts[parents]])


class _Judge:
    """Keeps a context if it beats its longest kept ending by more than BIC charges for its row."""

    def __init__(self, symbols: int) -> None:
        self._price = np.log(max(symbols, 2)) / 2  # Of one parameter.
        self._kept: Sparse | None = None
        self._row_in_use = np.zeros(1, np.int64)  # For each context of the last level.

    def worth_keeping(self, level: _Level) -> Flags:
        counts, shares = level.counts, level.counts.shares()
        if self._kept is None:
            self._kept = shares
            return np.ones(1, np.bool_)

        rows = self._row_in_use[level.parents]
        ratios: Floats = shares.values / self._kept.at(rows[counts.rows], counts.columns)
        gains = counts.with_values(counts.values * np.log(ratios)).sums()
        # Among so many long contexts some gain by chance, so each also pays for being named.
        naming = level.pasts.shape[1] * np.log(counts.width)
        is_kept: Flags = gains > self._price * (counts.sizes + 1) + naming

        rows[is_kept] = self._kept.height + np.arange(is_kept.sum())
        self._kept = Sparse.stacked([self._kept, shares.take(np.flatnonzero(is_kept))])
        self._row_in_use = rows
        return is_kept
