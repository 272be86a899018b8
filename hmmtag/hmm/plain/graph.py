"""Lowers every plain model to one kind of graph, which the sparse kernels run.

| model          | emitting nodes                        | silent nodes      |
|----------------|---------------------------------------|-------------------|
| first-order    | its states                            | its silent states |
| emitting arcs  | its arcs                              | all its states    |
| longer memory  | the pasts that it has to tell apart   | none              |
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.errors import InputError
from hmmtag.hmm.plain.contexts import Contexts, successors
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.view import END
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

NO_CELL = -1

_MOST_LISTED = 300  # Nodes. A larger graph shows only those that a path can reach.
_MOST_CELLS = 50_000_000


class Graph(NamedTuple):
    """The emitting nodes come first, in the order of their labels. The silent ones follow, each
    after any that leads to it. The last node is both the start and the end."""

    arcs: Sparse
    cells: Ints  # For each arc, its cell in the model's own table of transitions, or NO_CELL.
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
        """The arcs among the emitting nodes and the boundary, over all silent ways or the best."""
        table, boundary = self.arcs, self.arcs.height - 1
        while (is_silent := (table.columns >= self.emitting) & (table.columns < boundary)).any():
            direct, silent = table.where(~is_silent), table.where(is_silent)
            ways, targets, chances = table.take(silent.columns).cells
            rows = np.append(direct.rows, silent.rows[ways])
            columns = np.append(direct.columns, targets)
            values = np.append(direct.values, silent.values[ways] * chances)
            kept = _greatest_of_each(rows * table.width + columns, values) if best else slice(None)
            table = Sparse.of_cells(rows[kept], columns[kept], values[kept], table.shape)
        table = table.take(np.append(np.arange(self.emitting), boundary))
        columns = np.minimum(table.columns, self.emitting)
        return Sparse(table.offsets, columns, table.values, self.emitting + 1)


def _greatest_of_each(keys: Ints, values: Floats) -> Ints:
    """Where each key has its greatest value."""
    order = np.argsort(-values, kind="stable")
    return order[np.unique(keys[order], return_index=True)[1]]


def of_states(transitions: Sparse, silent: Sequence[int], has_end: bool) -> Graph:
    """`silent` has each such state after any that leads to it."""
    emitting = np.setdiff1d(np.arange(transitions.height - 1), silent)
    labels = np.concatenate([emitting, silent]).astype(np.int32)
    node_of = np.argsort(np.append(labels, len(labels)))
    arcs = (
        node_of[transitions.rows],
        node_of[transitions.columns],
        transitions.values,
        np.arange(len(transitions.values)),
    )
    return _graph(*arcs, labels[: len(emitting)], labels, None if has_end else node_of[emitting])


def of_arcs(transitions: Sparse, arcs: Ints, silent: Sequence[int], has_end: bool) -> Graph:
    """`arcs` has a row, from and to, for each that emits, in sorted order."""
    count, boundary = len(arcs), transitions.height - 1
    speaking = np.setdiff1d(np.arange(boundary), silent)
    order = np.concatenate([silent, speaking]).astype(np.int64)
    node_of = count + np.argsort(np.append(order, boundary))

    number_of = Sparse.of_cells(
        arcs[:, 0], arcs[:, 1], np.arange(1, count + 1, dtype=float), (boundary + 1,) * 2
    )
    through = number_of.at(transitions.rows, transitions.columns).astype(np.int64) - 1
    return _graph(
        np.concatenate([node_of[transitions.rows], np.arange(count)]),
        np.concatenate(
            [np.where(through >= 0, through, node_of[transitions.columns]), node_of[arcs[:, 1]]]
        ),
        np.concatenate([transitions.values, np.ones(count)]),
        np.concatenate([np.arange(len(transitions.values)), np.full(count, NO_CELL)]),
        np.arange(count),
        np.concatenate([arcs[:, 0], order]),
        None if has_end else node_of[speaking],
    )


def of_contexts(contexts: Contexts, has_end: bool) -> Graph:
    """Each node remembers as much of the past as may yet matter."""
    pasts = contexts.remembered()
    rows = contexts.rows_for(pasts)
    nodes, states, chances = contexts.rows.take(rows).cells
    targets = successors(pasts, nodes, states, contexts.boundary)
    labels = np.array([past[-1] for past in pasts[:-1]])
    stops = None if has_end else np.arange(len(labels))
    return _graph(nodes, targets, chances, contexts.rows.cells_of(rows), labels, labels, stops)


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
    arcs = Sparse(offsets, ends[order], chances[order], size)

    endings = arcs.at(np.arange(size), np.full(size, size - 1))
    if stops is not None:
        endings[:] = 0
        endings[stops] = 1
    return Graph(arcs, cells[order], endings, sources.astype(np.int32), labels.astype(np.int32))


def graph_layers(
    graph: Graph, emitted: Sparse, names: list[str], hides_states: bool
) -> Iterator[Layer]:
    """`emitted` has a row for each symbol of the sequence. Silent nodes lie between the layers."""
    graph = _ending_by_arcs(graph)
    summed, best = graph.without_silence(), graph.without_silence(best=True)
    shows_all = hides_states and graph.emitting <= _MOST_LISTED
    boundary = previous = np.array([graph.emitting])
    cells = 0

    def layer(labels: list[str], nodes: Ints, emissions: Floats) -> Layer:
        pairs = np.repeat(previous, len(nodes)), np.tile(nodes, len(previous))
        entering, best_entering = (
            x.at(*pairs).reshape(len(previous), len(nodes)) for x in (summed, best)
        )
        return Layer(labels, entering, emissions, best_entering)

    for position in range(emitted.height):
        nodes = np.arange(graph.emitting)
        emissions = emitted.at(np.full(len(nodes), position), graph.sources)
        if not shows_all:
            nodes = np.intersect1d(summed.take(previous).columns, nodes[emissions > 0])
        cells += len(previous) * len(nodes)
        if cells > _MOST_CELLS:
            problem = f"this trellis has over {_MOST_CELLS:,} moves"
            raise InputError(problem, "give a shorter sequence, or use --posterior in its place")

        labels = [names[label] for label in graph.labels[nodes]]
        yield layer(labels, nodes, emissions[nodes])
        previous = nodes

    yield layer([END], boundary, np.ones(1))


def _ending_by_arcs(graph: Graph) -> Graph:
    """Where a model has no end, stopping becomes an arc that is certain."""
    end, stops = graph.arcs.height - 1, np.flatnonzero(graph.endings)
    inner = graph.arcs.where(graph.arcs.columns < end)
    return graph._replace(
        arcs=Sparse.of_blocks(inner.shape, inner.cells, (stops, end, graph.endings[stops]))
    )
