"""The first-order HMM in which most states lead to most others, on the dense kernel."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.k_best import Route, best_branches, branching
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.recurrences import Layer, hmm_layers
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.plain.dense import Dense
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import Batch

# An arc costs the sparse kernel about as much as this many cells cost the dense one.
_CELLS_FOR_AN_ARC = 20
_FEW_STATES = 64


def hmm_of(**members: Any) -> Hmm:
    """An HMM on whichever kernel is the quicker for it."""
    model = Hmm(**members)
    states, arcs = len(model.states), len(model.moves.values)
    is_dense = states <= _FEW_STATES or arcs * _CELLS_FOR_AN_ARC >= states**2
    return DenseHmm(**members) if model.is_first_order and is_dense else model


@dataclass(eq=False, kw_only=True)
class DenseHmm(Hmm):
    @cached_property
    def dense_moves(self) -> Floats:
        moves = self.moves.dense()
        if not self.has_end:
            moves[:-1, -1] = 1
        return moves

    def dense_kernel(self, symbols: Ints) -> Dense:
        return Dense(self.dense_moves, self.emissions[symbols])

    def _kernel(self, batch: Batch, constraints: Constraints | None) -> tuple[Dense, Ints]:
        """A kernel for the batch's own symbols, and each word's row in it."""
        table, rows = self._emitted(batch, constraints)
        return Dense(self.dense_moves, table.dense()), rows

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        return BaseHmm.best_routes(self, batch)

    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        kernel, rows = self._kernel(batch, constraints)
        return kernel.posteriors(rows, batch.bounds)[1]

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        kernel, rows = self._kernel(batch, constraints)
        return kernel.viterbi(rows, batch.bounds)[0]

    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        kernel, rows = self._kernel(batch, constraints)
        return kernel.viterbi(rows, batch.bounds)[2]

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        kernel, rows = self._kernel(batch, constraints)
        table, log_likelihoods = kernel.posteriors(rows, batch.bounds)
        del kernel, rows  # Ten million positions should fit in well under a gigabyte.
        count, width = table.shape
        columns = np.tile(np.arange(width, dtype=np.int32), count)
        offsets = np.arange(0, table.size + 1, width)
        return Sparse(offsets, columns, table.ravel(), width), log_likelihoods

    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        kernel, rows = self._kernel(sentence, None)
        kernel.viterbi(rows, sentence.bounds)
        return [Route(*x) for x in best_branches(branching(kernel.trace, len(rows)), wanted)]

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        symbols, which = self.encode(sentence)
        return hmm_layers(self.state_names, self.dense_moves, self.emissions_of(symbols)[which])
