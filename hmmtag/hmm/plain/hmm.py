"""The hidden Markov model: with silent states, emitting arcs or a longer memory, or with none."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmmtag.corpus.parsing.head import HEAD_BYTES
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.k_best import Route, best_branches, branching
from hmmtag.hmm.plain.graph import Graph, of_arcs, of_states
from hmmtag.hmm.plain.markov import MOST_SHOWN, Markov
from hmmtag.hmm.recurrences import Layer, hmm_layers
from hmmtag.hmm.view import Shares, View, ranked
from hmmtag.kernels.arrays import Floats, Ints, log, run_sums
from hmmtag.kernels.plain.dense import DenseTrellis
from hmmtag.kernels.plain.walk import draw
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import Batch

# An arc costs the sparse kernel about as much as this many cells cost the dense one.
_CELLS_FOR_AN_ARC = 20
_FEW_STATES = 64


@dataclass(eq=False, kw_only=True)
class Hmm(Markov):
    kind = "hmm"

    emissions: Floats  # A row for each symbol, and a column for each state or else for each arc.
    silent: tuple[int, ...] = ()  # Each after any that leads to it.
    arcs: Ints | None = None  # If they emit: a row for each, from and to, in sorted order.

    @property
    def is_first_order(self) -> bool:
        return self.contexts is None and not self.silent and self.arcs is None

    @cached_property
    def graph(self) -> Graph:
        if self.arcs is not None:
            return of_arcs(self.transitions, self.arcs, self.silent, self.has_end)
        if self.contexts is None:
            return of_states(self.transitions, self.silent, self.has_end)
        return super().graph

    @property
    def source_states(self) -> Ints:
        return super().source_states if self.arcs is None else self.arcs[:, 0]

    @property
    def block_bytes(self) -> int:
        """Less for more states, since posteriors take a number for each symbol and state."""
        return max(HEAD_BYTES, super().block_bytes // len(self.states))

    def emissions_of(self, symbols: Ints) -> Floats:
        return np.where(symbols[:, None] >= 0, self.emissions[symbols], 0)

    def emission_rows(self, symbols: Ints) -> Sparse:
        return Sparse.of_dense(self.emissions_of(symbols))

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        if not self.is_first_order:
            return super().log_joints(batch, states)
        symbols, which = self.encode(batch)
        emitted = run_sums(log(self.emissions_of(symbols))[which, states], batch.bounds)
        return emitted + self.log_transitions(states, batch.bounds)

    def _route(self, nodes: Ints, log_joint: float) -> Route:
        route = super()._route(nodes, log_joint)
        if self.arcs is not None:
            return route._replace(visits=self.graph.labels[nodes[nodes >= self.graph.emitting]])
        return route._replace(visits=self.graph.labels[nodes]) if self.silent else route

    @cached_property
    def emissions_by_source(self) -> Sparse:
        return Sparse.of_dense(self.emissions.T)

    @cached_property
    def _emissions_by_state(self) -> Sparse:
        """For emitting arcs: of the symbol on leaving each state, wherever to."""
        table = self.emissions_by_source
        if self.arcs is None:
            return table
        values = table.values * self.transitions.at(*self.arcs.T)[table.rows]
        shape = len(self.states), len(self.symbols)
        table = Sparse.of_cells(self.source_states[table.rows], table.columns, values, shape)
        return table.where(table.values > 0).shares()

    def emissions_by_tag(self, view: View) -> tuple[Sparse, list[str]]:
        return self._emissions_by_state, self.symbols

    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]:
        states = np.arange(len(self.states))
        shares = self._emissions_by_state.at(states, np.full(len(states), symbol))
        return {"emissions": ranked(view.names, view.of_state, shares)}

    def structure(self) -> dict[str, Any]:
        facts, names = super().structure(), self.state_names
        if self.silent:
            facts["silent"] = [names[state] for state in sorted(self.silent)]
        for arc, (source, target) in enumerate(() if self.arcs is None else self.arcs.tolist()):
            shares = ranked(self.symbols, *self.emissions_by_source.row(arc), MOST_SHOWN)
            by_target = facts.setdefault("arc_emissions", {}).setdefault(names[source], {})
            by_target[names[target]] = shares
        return facts

    def emit(self, sources: Ints, random: "np.random.Generator") -> Ints:
        return draw(self.emissions_by_source, sources, random.random(len(sources)))


@dataclass(eq=False, kw_only=True)
class DenseHmm(Hmm):
    """A first-order one in which most states lead to most others, on the dense kernel."""

    @cached_property
    def dense_transitions(self) -> Floats:
        transitions = self.transitions.dense()
        if not self.has_end:
            transitions[:-1, -1] = 1
        return transitions

    def dense_kernel(self, symbols: Ints, rows: Ints, bounds: Ints) -> DenseTrellis:
        return DenseTrellis(self.dense_transitions, self.emissions[symbols], rows, bounds)

    def _kernel(self, batch: Batch, constraints: Constraints | None) -> DenseTrellis:
        table, rows = self._emitted(batch, constraints)
        return DenseTrellis(self.dense_transitions, table.dense(), rows, batch.bounds)

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        return BaseHmm.best_routes(self, batch)

    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        return self._kernel(batch, constraints).posteriors()[1]

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        return self._kernel(batch, constraints).viterbi()[0]

    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        return self._kernel(batch, constraints).viterbi()[2]

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        table, log_likelihoods = self._kernel(batch, constraints).posteriors()
        count, width = table.shape
        columns = np.tile(np.arange(width, dtype=np.int32), count)
        offsets = np.arange(0, table.size + 1, width)
        return Sparse(offsets, columns, table.ravel(), width), log_likelihoods

    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        kernel = self._kernel(sentence, None)
        branch = branching(kernel.trace, len(kernel.viterbi()[0]))
        return [Route(*x) for x in best_branches(branch, wanted)]

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        symbols, which = self.encode(sentence)
        return hmm_layers(
            self.state_names, self.dense_transitions, self.emissions_of(symbols)[which]
        )


def hmm_of(**members: Any) -> Hmm:
    """An HMM on whichever kernel is the quicker for it."""
    model = Hmm(**members)
    states, arcs = len(model.states), len(model.transitions.values)
    is_dense = states <= _FEW_STATES or arcs * _CELLS_FOR_AN_ARC >= states**2
    return DenseHmm(**members) if model.is_first_order and is_dense else model
