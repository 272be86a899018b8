"""The first-order hidden Markov model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.arrays import Floats, Ints, log, run_sums
from hmmtag.corpus.batch import Batch
from hmmtag.corpus.head import HEAD_BYTES
from hmmtag.kernels.plain.dense import Dense
from hmmtag.kernels.plain.walk import draw
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.base import Tracer
from hmmtag.models.constraints import Constraints
from hmmtag.models.plain.markov import Markov
from hmmtag.models.recurrences import Layer, hmm_layers
from hmmtag.models.view import Shares, View, ranked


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
        return hmm_layers(self.state_names, self.dense_moves, self.emissions_of(symbols)[which])

    @cached_property
    def emissions_by_state(self) -> Sparse:
        return Sparse.of_dense(self.emissions.T)

    def emissions_by_tag(self, view: View) -> tuple[Sparse, list[str]]:
        return self.emissions_by_state, self.symbols

    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]:
        return {"emissions": ranked(view.names, view.of_state, self.emissions[symbol])}

    def emit(self, states: Ints, random: "np.random.Generator") -> Ints:
        return draw(self.emissions_by_state, states, random.random(len(states)))

    def members(self) -> dict[str, object]:
        from hmmtag.models.plain.file import encode_emissions, encode_moves

        return encode_moves(self) | {"emissions": encode_emissions(self)}
