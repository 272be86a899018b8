"""The layers of a graph's trellis, for `decode --trellis`."""

from collections.abc import Iterator

import numpy as np

from hmmtag.errors import InputError
from hmmtag.hmm.plain.graph import Graph
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.view import END
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

_MOST_LISTED = 300  # Nodes. A larger graph shows only those that a path can reach.
_MOST_CELLS = 50_000_000


def graph_layers(
    graph: Graph, emitted: Sparse, names: list[str], hides_states: bool
) -> Iterator[Layer]:
    """`emitted` has a row for each symbol of the sequence. Silent nodes lie between the layers."""
    graph = _ending_by_moves(graph)
    summed, best = graph.without_silence(), graph.without_silence(best=True)
    shows_all = hides_states and graph.emitting <= _MOST_LISTED
    boundary = previous = np.array([graph.emitting])
    cells = 0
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
        ways = (_between(table, previous, nodes) for table in (summed, best))
        yield Layer(labels, next(ways), emissions[nodes], next(ways))
        previous = nodes

    ways = (_between(table, previous, boundary) for table in (summed, best))
    yield Layer([END], next(ways), np.ones(1), next(ways))


def _ending_by_moves(graph: Graph) -> Graph:
    """Where a model has no end, stopping becomes a move that is certain."""
    size = graph.moves.height
    inner, stops = graph.moves.where(graph.moves.columns < size - 1), np.flatnonzero(graph.endings)
    moves = Sparse.of_cells(
        np.concatenate([inner.rows, stops]),
        np.concatenate([inner.columns, np.full(len(stops), size - 1)]),
        np.concatenate([inner.values, graph.endings[stops]]),
        (size, size),
    )
    return graph._replace(moves=moves)


def _between(moves: Sparse, sources: Ints, targets: Ints) -> Floats:
    chances = moves.at(np.repeat(sources, len(targets)), np.tile(targets, len(sources)))
    return chances.reshape(len(sources), len(targets))
