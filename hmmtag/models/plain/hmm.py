"""The first-order hidden Markov model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.arrays import Floats, Ints, log, run_sums
from hmmtag.corpus.batch import Batch
from hmmtag.corpus.head import HEAD_BYTES
from hmmtag.kernels.plain.dense import Dense
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.base import Layer, Tracer
from hmmtag.models.constraints import Constraints
from hmmtag.models.plain.markov import END, Markov


@dataclass(eq=False, kw_only=True)
class Hmm(Markov):
    kind = "hmm"

    emissions: Floats  # A row for each symbol.

    @cached_property
    def dense_moves(self) -> Floats:
        moves = self.moves.dense()
        if not self.has_end:
            moves[:-1, -1] = 1
        return moves

    @property
    def block_bytes(self) -> int:
        """Less for more states, since posteriors take a number for each symbol and state."""
        return max(HEAD_BYTES, super().block_bytes // len(self.states))

    def emissions_of(self, symbols: Ints) -> Floats:
        return np.where(symbols[:, None] >= 0, self.emissions[symbols], 0)

    def _kernel(self, batch: Batch, constraints: Constraints | None) -> tuple[Dense, Ints]:
        """A kernel for the batch's own symbols, and each word's row in it."""
        symbols, which = self.encode(batch)
        emissions = self.emissions_of(symbols)
        if constraints is not None and not constraints.widen:
            # A word under a rule is a new symbol, which only the allowed states emit.
            masks = np.vstack([constraints.allowed.dense() > 0, np.ones(len(self.states))])
            masks[~masks.any(1)] = 1
            keys = which.astype(np.int64) * len(masks) + constraints.rule_of_word % len(masks)
            keys, which = np.unique(keys, return_inverse=True)
            emissions = emissions[keys // len(masks)] * masks[keys % len(masks)]
        return Dense(self.dense_moves, emissions), which.astype(np.int32, copy=False)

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

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        symbols, which = self.encode(batch)
        emitted = run_sums(log(self.emissions_of(symbols))[which, states], batch.bounds)
        return emitted + self.log_moves(states, batch.bounds)

    def tracer(self, sentence: Batch) -> Tracer:
        kernel, rows = self._kernel(sentence, None)
        kernel.viterbi(rows, sentence.bounds)
        return kernel.trace

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        symbols, which = self.encode(sentence)
        moves = self.dense_moves
        for position, emissions in enumerate(self.emissions_of(symbols)[which]):
            yield Layer(
                self.state_names, moves[:-1, :-1] if position else moves[-1:, :-1], emissions
            )
        yield Layer([END], moves[:-1, -1:], np.ones(1))
