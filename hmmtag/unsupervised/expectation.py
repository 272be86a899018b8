"""The E-step of a plain model: how often the text is expected to use each move and emission."""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.plain.graph import NO_CELL
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.plain.training import move_counts
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.plain import sums
from hmmtag.kernels.plain.dense import Dense
from hmmtag.kernels.plain.routes import best_routes
from hmmtag.kernels.plain.trellis import Trellis
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.pipeline.workers import Workers
from hmmtag.unsupervised.spool import Chunk, Spool


class Expected(NamedTuple):
    moves: Floats  # For each cell of the rows of the model's `memory`.
    emissions: Floats  # A row for each symbol. A chain's have no columns.
    log_likelihood: float


class _Shared(NamedTuple):
    model: Markov
    symbol_of_word: Ints
    hard: bool  # Whether to count only the best path.


def expected_counts(
    model: Markov, spool: Spool, symbol_of_word: Ints, workers: Workers, hard: bool = False
) -> Expected:
    moves, log_likelihood = np.zeros(len(model.memory.rows.values)), 0.0
    emissions = np.zeros((len(model.symbols), len(model.source_states) * model.hides_states))
    for used, part in workers.map(_expect, _Shared(model, symbol_of_word, hard), spool):
        moves += part.moves
        emissions[used] += part.emissions
        log_likelihood += part.log_likelihood
    return Expected(moves, emissions, float(log_likelihood))


def _expect(shared: _Shared, chunk: Chunk) -> tuple[Ints, Expected]:
    """The chunk's symbols, and the counts with a row of emissions for each."""
    model, symbols = shared.model, shared.symbol_of_word[chunk.words]
    is_used = np.bincount(symbols) > 0
    used, rows = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[symbols]
    if kernel := model.dense_kernel(used):
        return used, _on_dense(model, kernel, rows, chunk.bounds, shared.hard)
    return used, _on_graph(model, model.emission_rows(used), rows, chunk.bounds, shared.hard)


def _on_dense(model: Markov, kernel: Dense, rows: Ints, bounds: Ints, hard: bool) -> Expected:
    moves, emissions, log_likelihoods = kernel.expect(rows, bounds)
    if hard:
        path = kernel.viterbi(rows, bounds)[0]
        moves = move_counts(path, bounds, len(model.states), end=True).dense()
        emissions = Sparse.of_cells(rows, path, 1.0, emissions.shape).dense()
    return Expected(moves[model.moves.rows, model.moves.columns], emissions, log_likelihoods.sum())


def _on_graph(model: Markov, emitted: Sparse, rows: Ints, bounds: Ints, hard: bool) -> Expected:
    graph, trellis = model.graph, Trellis(model.graph, emitted)
    starts, ends, boundary = graph.moves.rows, graph.moves.columns, graph.moves.height - 1
    if hard:
        log_likelihoods = sums.log_likelihoods(trellis, rows, bounds)
        nodes, cuts, _, _ = best_routes(trellis, rows, bounds)
        moved = move_counts(nodes, cuts, boundary, model.has_end).at(starts, ends)
        sources = graph.sources[nodes[nodes < graph.emitting]]
        emissions = Sparse.of_cells(rows, sources, 1.0, (emitted.height, emitted.width))
    else:
        moved, ended, by_cell, log_likelihoods = sums.expect(trellis, rows, bounds)
        moved[ends == boundary] = ended[starts[ends == boundary]] * model.has_end
        emissions = emitted.with_values(by_cell)

    is_own = graph.cells != NO_CELL
    moves = np.bincount(graph.cells[is_own], moved[is_own], len(model.memory.rows.values))
    by_symbol = emissions.dense() if model.hides_states else np.zeros((emitted.height, 0))
    return Expected(moves.astype(np.float64), by_symbol, log_likelihoods.sum())
