"""The visible Markov chain."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.arrays import Floats, Ints, bounds_of
from hmmtag.corpus.batch import Batch
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.base import Tracer
from hmmtag.models.constraints import Constraints
from hmmtag.models.plain.markov import Markov
from hmmtag.models.recurrences import Layer
from hmmtag.models.view import END, Shares, View, ranked


@dataclass(eq=False, kw_only=True)
class Chain(Markov):
    """Its states are its symbols. It stays sparse, since there may be a state for every word."""

    kind = "chain"
    hides_states = False

    order: int = 1  # At 0 only the start's row is filled, and it serves after every state too.

    @cached_property
    def has_end(self) -> bool:
        is_end = self.moves.columns == len(self.states)
        return bool((is_end & ((self.moves.rows < len(self.states)) | (self.order == 0))).any())

    @property
    def has_memory(self) -> bool:
        return self.order > 0

    def move(self, sources: Ints, targets: Ints) -> Floats:
        return super().move(
            sources if self.order else np.full_like(sources, len(self.states)), targets
        )

    def _path(self, batch: Batch) -> Ints:
        symbols, which = self.encode(batch)
        return symbols[which]

    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        path, boundary = self._path(batch), len(self.states)
        stuck = self.move(np.where(batch.opens, boundary, np.roll(path, 1)), path) == 0
        next_stuck = np.append(np.flatnonzero(stuck), len(path))
        first_stuck = next_stuck[np.searchsorted(next_stuck, batch.bounds[:-1])]
        positions = np.minimum(first_stuck, batch.bounds[1:]) - batch.bounds[:-1]
        return np.where(np.isinf(self.log_moves(path, batch.bounds)), positions, -1)

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        path = self._path(batch)
        path[np.repeat(np.isinf(self.log_moves(path, batch.bounds)), np.diff(batch.bounds))] = -1
        return path

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        path = self.best_paths(batch)
        possible = path >= 0
        table = Sparse(
            bounds_of(possible), path[possible], np.ones(possible.sum()), len(self.states)
        )
        return table, self.log_moves(path, batch.bounds)

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        return self.log_moves(np.where(states == self._path(batch), states, -1), batch.bounds)

    def tracer(self, sentence: Batch) -> Tracer:
        def trace(path: Ints, end: int) -> tuple[Ints, Ints, Floats]:
            path[:] = self._path(sentence)
            return np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0)

        return trace

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        path, names = np.append(self._path(sentence), len(self.states)), [*self.state_names, END]
        for state, chance in zip(path, self.move(np.roll(path, 1), path), strict=True):
            yield Layer([names[state]], np.array([[chance]]), np.ones(1))

    def emissions_by_tag(self, view: View) -> None:
        return None

    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]:
        row = symbol if self.has_memory else len(self.states)
        return {"after": ranked([*view.names, END], *self.moves.row(row))}

    def emit(self, states: Ints, random: "np.random.Generator") -> Ints:
        return states

    def members(self) -> dict[str, object]:
        from hmmtag.models.plain.file import encode_moves

        return encode_moves(self)
