"""Baum-Welch: EM for a plain HMM.

Each round sums γ and ξ over the text, then makes each row of counts a distribution again:

    a(i, j) = Σ_t ξ_t(i, j) / Σ_t γ_t(i)        b(j, v) = Σ_{t: w_t = v} γ_t(j) / Σ_t γ_t(j)

`hmmtag.models.recurrences.baum_welch` is one round in plain NumPy. This adds workers, labelled
counts, and frozen and tied tables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints
from hmmtag.errors import InputError, listed, quoted
from hmmtag.kernels.plain.dense import Dense
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.labelled import Labelled
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.plain.markov import UNKNOWN
from hmmtag.models.plain.training import move_counts
from hmmtag.tasks.workers import Workers
from hmmtag.unsupervised.spool import Chunk, Spool

# In a model with <unk>, no cell that was possible falls below this, so new text stays possible.
_FLOOR = 1e-12


class HmmCounts(NamedTuple):
    moves: Floats
    emissions: Floats


class _Shared(NamedTuple):
    moves: Floats
    emissions: Floats
    symbol_of_word: Ints
    hard: bool


def _expect(shared: _Shared, chunk: Chunk) -> tuple[Ints, HmmCounts, float]:
    """The chunk's symbols, the counts with a row of emissions for each, and the log likelihood."""
    symbols = shared.symbol_of_word[chunk.words]
    is_used = np.bincount(symbols) > 0
    used, rows = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[symbols]
    kernel = Dense(shared.moves, shared.emissions[used])
    moves, emissions, log_likelihoods = kernel.expect(rows, chunk.bounds)
    if shared.hard:
        path = kernel.viterbi(rows, chunk.bounds)[0]
        moves = move_counts(path, chunk.bounds, emissions.shape[1], end=True).dense()
        emissions = Sparse.of_cells(rows, path, 1.0, emissions.shape).dense()
    return used, HmmCounts(moves, emissions), float(log_likelihoods.sum())


@dataclass
class BaumWelch:
    """Every model that it is given must have the symbols of the first."""

    spool: Spool
    workers: Workers
    symbol_of_word: Ints
    hard: bool = False
    frozen: frozenset[str] = frozenset()
    ties: Sequence[Flags] = ()
    labelled: HmmCounts | None = None
    weight: float = 1.0

    def step(self, model: Hmm) -> tuple[float, Callable[[], Hmm]]:
        shared = _Shared(model.dense_moves, model.emissions, self.symbol_of_word, self.hard)
        moves, emissions = np.zeros_like(shared.moves), np.zeros_like(shared.emissions)
        log_likelihood = 0.0
        for used, counts, part in self.workers.map(_expect, shared, self.spool):
            moves += counts.moves
            emissions[used] += counts.emissions
            log_likelihood += part
        if self.labelled is not None:
            moves = self.labelled.moves + self.weight * moves
            emissions = self.labelled.emissions + self.weight * emissions
        return log_likelihood, lambda: self._maximise(model, moves, emissions)

    def _maximise(self, model: Hmm, moves: Floats, emissions: Floats) -> Hmm:
        is_open, old_moves = UNKNOWN in model.symbols, model.moves.dense()
        if not model.has_end:
            moves[:, -1] = 0
        moves = _shares(moves.T, old_moves.T, is_open).T
        if "start" in self.frozen:
            moves[-1] = old_moves[-1]
        if "transitions" in self.frozen:
            moves[:-1] = old_moves[:-1]
        if "emissions" not in self.frozen:
            model = replace(model, emissions=self._emissions(emissions, model.emissions, is_open))
        return replace(model, moves=Sparse.of_dense(moves))

    def _emissions(self, emissions: Floats, old: Floats, is_open: bool) -> Floats:
        for tied in self.ties:
            old = np.where(tied, old[:, tied].mean(1, keepdims=True), old)
            emissions[:, tied] = emissions[:, tied].sum(1, keepdims=True)
        if not is_open:
            return _shares(emissions, old, False)
        # The text says nothing of symbols that it lacks, such as <unk>: they keep their share.
        absent = emissions.sum(1) == 0
        new: Floats = _shares(emissions, np.where(absent[:, None], 0, old), True) * (
            1 - old[absent].sum(0)
        )
        new[absent] = old[absent]
        return new


def _shares(counts: Floats, old: Floats, keep_possible: bool) -> Floats:
    """Each column over its sum. One with no counts stays as it was."""
    totals = counts.sum(0)
    if unused := np.flatnonzero(totals < 1e-290).tolist():
        counts[:, unused] = old[:, unused]
        totals = np.maximum(counts.sum(0), 1e-300)
    counts /= totals
    if keep_possible:
        np.maximum(counts, _FLOOR, out=counts, where=old > 0)
        counts /= np.maximum(counts.sum(0), 1e-300)
    return counts


def with_labelled(model: Hmm, corpus: Labelled) -> tuple[Hmm, HmmCounts]:
    """The model with room for the corpus's words, and the corpus's counts in its terms."""
    index = model.view().index
    for tag, *others in corpus.states:
        if tag not in index or others:
            problem = (
                f"the labelled file has the tag {quoted(tag)}, and the model has no such state"
            )
            raise InputError(problem, f"use the model's states: {listed(index)}")
    symbols = list(dict.fromkeys([*model.symbols, *corpus.words]))
    new_rows = np.zeros((len(symbols) - len(model.symbols), len(index)))
    if UNKNOWN in model.symbols:  # The new words take half of what they had as <unk>.
        unknown = model.symbols.index(UNKNOWN)
        new_rows += model.emissions[unknown] / (2 * max(len(new_rows), 1))
    emissions = np.vstack([model.emissions, new_rows])
    if UNKNOWN in model.symbols:
        emissions[unknown] -= new_rows.sum(0)
    model = replace(model, symbols=symbols, emissions=emissions)
    states = np.array([index[tag] for (tag,) in corpus.states])[corpus.state_ids]
    words = model.symbol_ids(corpus.words)[corpus.word_ids]
    return model, HmmCounts(
        move_counts(states, corpus.bounds, len(index), end=True).dense(),
        Sparse.of_cells(words, states, 1.0, emissions.shape).dense(),
    )
