"""The hidden Markov model in general: with silent states, emitting arcs or a longer memory."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmmtag.corpus.parsing.head import HEAD_BYTES
from hmmtag.hmm.k_best import Route
from hmmtag.hmm.plain.graph import Graph, of_arcs, of_states
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.view import Shares, View, ranked
from hmmtag.kernels.arrays import Floats, Ints, log, run_sums
from hmmtag.kernels.plain.walk import draw
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import Batch

_MOST_SHOWN = 8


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
            return of_arcs(self.moves, self.arcs, self.silent, self.has_end)
        if self.contexts is None:
            return of_states(self.moves, self.silent, self.has_end)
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
        return emitted + self.log_moves(states, batch.bounds)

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
        values = table.values * self.moves.at(*self.arcs.T)[table.rows]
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
            shares = ranked(self.symbols, *self.emissions_by_source.row(arc), _MOST_SHOWN)
            facts.setdefault("arc_emissions", {}).setdefault(names[source], {})[names[target]] = (
                shares
            )
        return facts

    def emit(self, sources: Ints, random: "np.random.Generator") -> Ints:
        return draw(self.emissions_by_source, sources, random.random(len(sources)))
