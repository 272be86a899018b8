"""Linear interpolation: each probability is a weighted sum of those of several plain models."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hmmtag.errors import InputError, quoted
from hmmtag.hmm.plain.chain import Chain, FirstOrderChain
from hmmtag.hmm.plain.contexts import Contexts, Past
from hmmtag.hmm.plain.file import in_silent_order
from hmmtag.hmm.plain.hmm import Hmm, hmm_of
from hmmtag.hmm.plain.markov import Markov, require_room, require_room_for_transitions
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse


class Mixture:
    """The models side by side. `transitions` and `emissions` have a row for each, over the same
    cells. For emitting arcs, `emissions` holds what is mixed: P(target and symbol | source).
    """

    def __init__(self, models: Sequence[Markov]) -> None:
        self._first = first = models[0]
        for number, model in enumerate(models[1:], 2):
            _require_alike(first, model, number)
        places = [np.array([first.view().index[x] for x in model.state_names]) for model in models]
        memories = list(map(_renumbered, (model.memory for model in models), places))
        self._pasts = _all_pasts(memories, first.hides_states)

        rows = [memory.rows_for(self._pasts) for memory in memories]
        require_room_for_transitions(
            max(int(x.rows.sizes[y].sum()) for x, y in zip(memories, rows, strict=True))
        )
        tables = [memory.rows.take(own) for memory, own in zip(memories, rows, strict=True)]
        self._cells = Sparse.of_blocks(tables[0].shape, *(table.cells for table in tables))
        self.transitions = np.array([x.at(self._cells.rows, self._cells.columns) for x in tables])

        hmms = [model for model in models if isinstance(model, Hmm)]
        self._symbols = list(dict.fromkeys(symbol for model in models for symbol in model.symbols))
        self._arcs: Ints | None = None
        self.emits = np.zeros(
            len(self._cells.values), np.bool_
        )  # Which transitions are emitting arcs.
        self.emissions: Floats = np.zeros((len(models), len(self._symbols), 0))
        if hmms:
            self._align_emissions(hmms, places)

    def _align_emissions(self, models: list[Hmm], places: list[Ints]) -> None:
        states, sources = len(self._first.states), places
        if models[0].arcs is not None:
            keys = [
                x[y.arcs] @ np.array([states + 1, 1]) for x, y in zip(places, models, strict=True)
            ]
            every = np.unique(np.concatenate(keys))
            self._arcs = np.column_stack(np.divmod(every, states + 1))
            self.emits = np.isin(self._cells.rows * (states + 1) + self._cells.columns, every)
            sources = [np.searchsorted(every, own) for own in keys]

        width = states if self._arcs is None else len(self._arcs)
        require_room(len(models) * len(self._symbols), width)
        self.emissions = np.zeros((len(models), len(self._symbols), width))
        index = {symbol: i for i, symbol in enumerate(self._symbols)}
        for table, model, columns in zip(self.emissions, models, sources, strict=True):
            chances = 1.0 if model.arcs is None else model.transitions.at(*model.arcs.T)
            rows = np.array([index[symbol] for symbol in model.symbols])
            table[rows[:, None], columns] = model.emissions * chances

    def model(self, weights: Floats) -> Markov:
        """None of the weights may be 0, so that every mixture has the same cells."""
        first, rows = self._first, self._cells.with_values(weights @ self.transitions)
        contexts = Contexts(self._pasts, rows)
        members: dict[str, Any] = {
            "states": first.states,
            "fields": first.fields,
            "provenance": {"weights": weights.tolist()},
            "symbols": self._symbols,
            "transitions": contexts.first_order(),
            "contexts": contexts if contexts.order > 1 else None,
        }
        if not isinstance(first, Hmm):
            if contexts.order == 0:
                members["transitions"] = Sparse.stacked(
                    [Sparse.empty(rows.width - 1, rows.width), rows]
                )
            if contexts.order > 1:
                return Chain(**members)
            return FirstOrderChain(order=contexts.order, **members)

        emissions = np.tensordot(weights, self.emissions, 1)
        if self._arcs is not None:
            emissions /= np.maximum(emissions.sum(0), 1e-300)
        silent = in_silent_order(list(first.silent), first.state_names, members["transitions"])
        return hmm_of(emissions=emissions, silent=silent, arcs=self._arcs, **members)


def _require_alike(first: Markov, other: Markov, number: int) -> None:
    def refuse(problem: str) -> InputError:
        return InputError(
            f"cannot mix model {number} with model 1: {problem}",
            "mix models that are alike in this",
        )

    for name in sorted(set(first.state_names) ^ set(other.state_names)):
        raise refuse(
            f"only model {1 if name in first.state_names else number} has the state {quoted(name)}"
        )
    if first.kind != other.kind:
        raise refuse("one is a chain, and the other an HMM")
    if isinstance(first, Hmm) and isinstance(other, Hmm):
        ours, theirs = ({x.state_names[state] for state in x.silent} for x in (first, other))
        for name in sorted(ours ^ theirs):
            raise refuse(f"the state {quoted(name)} is silent in only one")
        if (first.arcs is None) != (other.arcs is None):
            raise refuse("in one the states emit, and in the other the arcs")


def _renumbered(memory: Contexts, places: Ints) -> Contexts:
    number, rows = np.append(places, len(places)), memory.rows
    pasts = [tuple(number[list(past)].tolist()) for past in memory.pasts]
    return Contexts(
        pasts, Sparse.of_cells(rows.rows, number[rows.columns], rows.values, rows.shape)
    )


def _all_pasts(memories: list[Contexts], is_hidden: bool) -> list[Past]:
    """Those after which the mixture has a row of its own, the shortest first."""
    pasts = {past for memory in memories for past in memory.pasts}
    is_first_order = max(is_hidden, *map(len, pasts)) == 1
    if is_first_order or not all(() in memory.pasts for memory in memories):
        pasts = pasts - {()} | {(state,) for state in range(memories[0].boundary + 1)}
    return sorted(pasts, key=lambda past: (len(past), past))
