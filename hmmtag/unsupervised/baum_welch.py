"""Baum-Welch: EM for a plain HMM.

Each round sums γ and ξ over the text, then makes each row of counts a distribution again:

    a(i, j) = Σ_t ξ_t(i, j) / Σ_t γ_t(i)        b(j, v) = Σ_{t: w_t = v} γ_t(j) / Σ_t γ_t(j)

`hmmtag.hmm.recurrences.baum_welch` is one round in plain NumPy. This adds workers, labelled
counts, and frozen and tied tables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import UNKNOWN
from hmmtag.hmm.plain.training import move_counts
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.pipeline.workers import Workers
from hmmtag.unsupervised.expectation import Expected, expected_counts
from hmmtag.unsupervised.monitor import Learner
from hmmtag.unsupervised.spool import Spool

# In a model with <unk>, no cell that was possible falls below this, so new text stays possible.
_FLOOR = 1e-12
_NO_COUNTS = 1e-290


class HmmCounts(NamedTuple):
    moves: Sparse
    emissions: Floats


@dataclass
class BaumWelch(Learner):
    """Every model that it is given must have the symbols of the first."""

    spool: Spool
    workers: Workers
    symbol_of_word: Ints
    hard: bool = False
    frozen: frozenset[str] = frozenset()
    ties: Sequence[Flags] = ()
    labelled: HmmCounts | None = None
    weight: float = 1.0

    def expected(self, model: Hmm) -> Expected:
        return expected_counts(model, self.spool, self.symbol_of_word, self.workers, self.hard)

    def step(self, model: Hmm) -> tuple[float, Callable[[], Hmm]]:
        expected = self.expected(model)
        return expected.log_likelihood, lambda: self._maximise(model, expected)

    def _maximise(self, model: Hmm, expected: Expected) -> Hmm:
        is_open, (pasts, old) = UNKNOWN in model.symbols, model.memory
        moves, emissions = old.with_values(expected.moves), expected.emissions
        if self.labelled is not None:
            moves = self.labelled.moves.plus(moves.with_values(self.weight * moves.values))
            emissions = self.labelled.emissions + self.weight * emissions

        is_start = np.array([past == (len(model.states),) for past in pasts])
        is_frozen = np.where(is_start, "start" in self.frozen, "transitions" in self.frozen)
        moves = moves.where((moves.columns < len(model.states)) | model.has_end)
        moves = _move_shares(moves, old, is_frozen, is_open)
        if "emissions" not in self.frozen:
            model = replace(model, emissions=self._emissions(emissions, model.emissions, is_open))
        return model.with_moves(moves)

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


def _move_shares(counts: Sparse, old: Sparse, is_frozen: Flags, keep_possible: bool) -> Sparse:
    """Each row over its sum. One that is frozen, or has no counts, stays as it was."""
    stays = is_frozen | (counts.sums() < _NO_COUNTS)
    shares = counts.where(~stays[counts.rows]).shares()
    if keep_possible:
        floors = _FLOOR * (old.at(shares.rows, shares.columns) > 0)
        shares = shares.with_values(np.maximum(shares.values, floors)).shares()
    if stays.any():
        shares = shares.plus(old.where(stays[old.rows]))
    return shares.where(shares.values > 0)


def _shares(counts: Floats, old: Floats, keep_possible: bool) -> Floats:
    """Each column over its sum. One with no counts stays as it was."""
    totals = counts.sum(0)
    if unused := np.flatnonzero(totals < _NO_COUNTS).tolist():
        counts[:, unused] = old[:, unused]
        totals = np.maximum(counts.sum(0), 1e-300)
    counts /= totals
    if keep_possible:
        np.maximum(counts, _FLOOR, out=counts, where=old > 0)
        counts /= np.maximum(counts.sum(0), 1e-300)
    return counts


def with_labelled(model: Hmm, corpus: Labelled) -> tuple[Hmm, HmmCounts]:
    """The model with room for the corpus's words, and the corpus's counts in its terms."""
    if not model.is_first_order:
        problem = "--labelled does not go with silent states, arc_emissions or contexts"
        raise OptionError(
            problem, "leave it out; or train on the labelled file, and start from that"
        )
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
        move_counts(states, corpus.bounds, len(index), end=True),
        Sparse.of_cells(words, states, 1.0, emissions.shape).dense(),
    )
