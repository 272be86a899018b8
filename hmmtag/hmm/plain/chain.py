"""The visible Markov chain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.k_best import Route
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.view import END, Shares, View, ranked
from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import Batch


@dataclass(eq=False, kw_only=True)
class Chain(Markov):
    """Its states are its symbols. It stays sparse, since there may be a state for every word."""

    kind = "chain"
    hides_states = False

    def emission_rows(self, symbols: Ints) -> Sparse:
        is_known = symbols >= 0
        return Sparse(
            bounds_of(is_known), symbols[is_known], np.ones(is_known.sum()), len(self.states)
        )

    def emissions_by_tag(self, view: View) -> None:
        return None

    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]:
        row = symbol if self.has_memory else len(self.states)
        return {"after": ranked([*view.names, END], *self.transitions.row(row))}

    def emit(self, sources: Ints, random: "np.random.Generator") -> Ints:
        return sources


@dataclass(eq=False, kw_only=True)
class FirstOrderChain(Chain):
    """Its one path can be read off the symbols, so it needs no graph."""

    order: int = 1  # At 0 only the start's row is filled, and it serves after every state too.

    @property
    def has_memory(self) -> bool:
        return self.order > 0

    def transition(self, sources: Ints, targets: Ints) -> Floats:
        return super().transition(
            sources if self.order else np.full_like(sources, len(self.states)), targets
        )

    def _path(self, batch: Batch) -> Ints:
        symbols, which = self.encode(batch)
        return symbols[which]

    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        path, boundary = self._path(batch), len(self.states)
        stuck = self.transition(np.where(batch.opens, boundary, np.roll(path, 1)), path) == 0
        next_stuck = np.append(np.flatnonzero(stuck), len(path))
        first_stuck = next_stuck[np.searchsorted(next_stuck, batch.bounds[:-1])]
        positions = np.minimum(first_stuck, batch.bounds[1:]) - batch.bounds[:-1]
        return np.where(np.isinf(self.log_transitions(path, batch.bounds)), positions, -1)

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        path = self._path(batch)
        path[
            np.repeat(np.isinf(self.log_transitions(path, batch.bounds)), np.diff(batch.bounds))
        ] = -1
        return path

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        path = self.best_paths(batch)
        return self.emission_rows(path), self.log_transitions(path, batch.bounds)

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        return self.log_transitions(np.where(states == self._path(batch), states, -1), batch.bounds)

    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        return self.log_transitions(self._path(batch), batch.bounds)

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        return BaseHmm.best_routes(self, batch)

    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        return [Route(self._path(sentence), 0.0)]

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        path, names = np.append(self._path(sentence), len(self.states)), [*self.state_names, END]
        for state, chance in zip(path, self.transition(np.roll(path, 1), path), strict=True):
            yield Layer([names[state]], np.array([[chance]]), np.ones(1))
