"""Lowers every plain model to one kind of graph, which the sparse kernels run.

| model          | emitting nodes                        | silent nodes      |
|----------------|---------------------------------------|-------------------|
| first-order    | its states                            | its silent states |
| emitting arcs  | its arcs                              | all its states    |
| longer memory  | the pasts that it has to tell apart   | none              |
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.plain.contexts import Automaton
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

NO_CELL = -1


class Graph(NamedTuple):
    """The emitting nodes come first, in the order of their labels. The silent ones follow, each
    after any that leads to it. The last node is both the start and the end."""

    moves: Sparse
    cells: Ints  # For each move, its cell in the model's own table of moves, or NO_CELL.
    endings: Floats  # For each node. Where the model has no end, 1 wherever it may stop.
    sources: Ints  # For each emitting node, its column of the model's emissions.
    labels: Ints  # For each node but the last, the state that users see.

    @property
    def emitting(self) -> int:
        return len(self.sources)

    def states_on(self, route: Ints) -> Ints:
        """One for each symbol."""
        return self.labels[route[route < self.emitting]]

    def without_silence(self, best: bool = False) -> Sparse:
        """The moves among the emitting nodes and the boundary, over all silent ways or the best."""
        table, boundary = self.moves, self.moves.height - 1
        while (is_silent := (table.columns >= self.emitting) & (table.columns < boundary)).any():
            direct, silent = table.where(~is_silent), table.where(is_silent)
            onward = table.take(silent.columns)
            table = gathered(
                np.concatenate([direct.rows, silent.rows[onward.rows]]),
                np.concatenate([direct.columns, onward.columns]),
                np.concatenate([direct.values, silent.values[onward.rows] * onward.values]),
                (table.height, table.width),
                best,
            )
        table = table.take(np.append(np.arange(self.emitting), boundary))
        columns = np.minimum(table.columns, self.emitting)
        return Sparse(table.offsets, columns, table.values, self.emitting + 1)


def gathered(
    rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int], best: bool
) -> Sparse:
    """As `Sparse.of_cells`, but with `best` a repeated cell takes its greatest value."""
    if best:
        order = np.argsort(-values, kind="stable")
        keys = rows[order].astype(np.int64) * shape[1] + columns[order]
        kept = order[np.unique(keys, return_index=True)[1]]
        rows, columns, values = rows[kept], columns[kept], values[kept]
    return Sparse.of_cells(rows, columns, values, shape)


def of_states(moves: Sparse, silent: Sequence[int], has_end: bool) -> Graph:
    """`silent` has each such state after any that leads to it."""
    emitting = np.setdiff1d(np.arange(moves.height - 1), silent)
    labels = np.concatenate([emitting, silent]).astype(np.int32)
    node_of = np.argsort(np.append(labels, len(labels)))
    arcs = node_of[moves.rows], node_of[moves.columns], moves.values, np.arange(len(moves.values))
    return _graph(*arcs, labels[: len(emitting)], labels, None if has_end else node_of[emitting])


def of_arcs(moves: Sparse, arcs: Ints, silent: Sequence[int], has_end: bool) -> Graph:
    """`arcs` has a row, from and to, for each that emits, in sorted order."""
    count, boundary = len(arcs), moves.height - 1
    speaking = np.setdiff1d(np.arange(boundary), silent)
    order = np.concatenate([silent, speaking]).astype(np.int64)
    node_of = count + np.argsort(np.append(order, boundary))

    number_of = Sparse.of_cells(
        arcs[:, 0], arcs[:, 1], np.arange(1, count + 1, dtype=float), (boundary + 1,) * 2
    )
    through = number_of.at(moves.rows, moves.columns).astype(np.int64) - 1
    return _graph(
        np.concatenate([node_of[moves.rows], np.arange(count)]),
        np.concatenate(
            [np.where(through >= 0, through, node_of[moves.columns]), node_of[arcs[:, 1]]]
        ),
        np.concatenate([moves.values, np.ones(count)]),
        np.concatenate([np.arange(len(moves.values)), np.full(count, NO_CELL)]),
        np.arange(count),
        np.concatenate([arcs[:, 0], order]),
        None if has_end else node_of[speaking],
    )


def of_automaton(automaton: Automaton, has_end: bool) -> Graph:
    pasts, moves, cells = automaton
    labels = np.array([past[-1] for past in pasts[:-1]])
    stops = None if has_end else np.arange(len(labels))
    return _graph(moves.rows, moves.columns, moves.values, cells, labels, labels, stops)


def _graph(
    starts: Ints,
    ends: Ints,
    chances: Floats,
    cells: Ints,
    sources: Ints,
    labels: Ints,
    stops: Ints | None,
) -> Graph:
    """From arcs in any order. `stops` are where a model without an end may stop."""
    size = len(labels) + 1
    order = np.argsort(starts.astype(np.int64) * size + ends, kind="stable")
    order = order[chances[order] > 0]
    offsets = np.searchsorted(starts[order], np.arange(size + 1))
    moves = Sparse(offsets, ends[order], chances[order], size)

    endings = moves.at(np.arange(size), np.full(size, size - 1))
    if stops is not None:
        endings[:] = 0
        endings[stops] = 1
    return Graph(moves, cells[order], endings, sources.astype(np.int32), labels.astype(np.int32))
