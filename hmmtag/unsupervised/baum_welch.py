"""Baum-Welch: EM for a plain HMM.

Each round sums γ and ξ over the text, then makes each row of counts a distribution again:

    a(i, j) = Σ_t ξ_t(i, j) / Σ_t γ_t(i)        b(j, v) = Σ_{t: w_t = v} γ_t(j) / Σ_t γ_t(j)

`hmmtag.hmm.recurrences.baum_welch` is one round in plain NumPy. This adds workers, labelled
counts, frozen and tied tables, and mixtures of models.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.graph import NO_CELL
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import UNKNOWN, Markov
from hmmtag.hmm.plain.mixture import Mixture
from hmmtag.hmm.plain.training import transition_counts
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.plain.dense import DenseTrellis
from hmmtag.kernels.plain.trellis import GraphTrellis
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.tasks.decoding import states_named
from hmmtag.unsupervised.monitor import Job, Learner, Run
from hmmtag.unsupervised.spool import Chunk

# In a model with <unk>, no cell that was possible falls below this, so new text stays possible.
_FLOOR = 1e-12
_NO_COUNTS = 1e-290

ROUNDS = 100

MIXING_ROUNDS = 500
_MOST_STEPS, _SETTLED = 1000, 1e-9  # Of the weights, on one round's counts.
_LEAST_WEIGHT = 1e-12


class Expected(NamedTuple):
    transitions: Floats  # For each cell of the rows of the model's `memory`.
    emissions: Floats  # A row for each symbol. A chain's have no columns.
    log_likelihood: float


def expected_counts(job: Job, model: Markov, symbol_of_word: Ints) -> Expected:
    """The E-step: how often the text is expected to use each transition and emission."""
    transitions, log_likelihood = np.zeros(len(model.memory.rows.values)), 0.0
    emissions = np.zeros((len(model.symbols), len(model.source_states) * model.hides_states))
    for used, part in job.map(_expect, (model, symbol_of_word, job.plan.hard)):
        transitions += part.transitions
        emissions[used] += part.emissions
        log_likelihood += part.log_likelihood
    return Expected(transitions, emissions, float(log_likelihood))


def _expect(shared: tuple[Markov, Ints, bool], chunk: Chunk) -> tuple[Ints, Expected]:
    """The chunk's symbols, and the counts with a row of emissions for each."""
    model, symbol_of_word, hard = shared  # Hard EM counts only the best path.
    symbols = symbol_of_word[chunk.words]
    is_used = np.bincount(symbols) > 0
    used, rows = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[symbols]
    if kernel := model.dense_kernel(used, rows, chunk.bounds):
        return used, _on_dense(model, kernel, rows, chunk.bounds, hard)
    return used, _on_graph(model, model.emission_rows(used), rows, chunk.bounds, hard)


def _on_dense(
    model: Markov, kernel: DenseTrellis, rows: Ints, bounds: Ints, hard: bool
) -> Expected:
    transitions, emissions, log_likelihoods = kernel.expect()
    if hard:
        path = kernel.viterbi()[0]
        transitions = transition_counts(path, bounds, len(model.states), end=True).dense()
        emissions = Sparse.of_cells(rows, path, 1.0, emissions.shape).dense()
    return Expected(
        transitions[model.transitions.rows, model.transitions.columns],
        emissions,
        log_likelihoods.sum(),
    )


def _on_graph(model: Markov, emitted: Sparse, rows: Ints, bounds: Ints, hard: bool) -> Expected:
    graph, trellis = model.graph, GraphTrellis(model.graph, emitted, rows, bounds)
    starts, ends, boundary = graph.arcs.rows, graph.arcs.columns, graph.arcs.height - 1
    if hard:
        log_likelihoods = trellis.log_likelihoods()
        nodes, cuts, _, _ = trellis.best_routes()
        counted = transition_counts(nodes, cuts, boundary, model.has_end).at(starts, ends)
        sources = graph.sources[nodes[nodes < graph.emitting]]
        emissions = Sparse.of_cells(rows, sources, 1.0, emitted.shape)
    else:
        counted, ended, by_cell, log_likelihoods = trellis.expect()
        counted[ends == boundary] = ended[starts[ends == boundary]] * model.has_end
        emissions = emitted.with_values(by_cell)

    is_own = graph.cells != NO_CELL
    transitions = np.bincount(graph.cells[is_own], counted[is_own], len(model.memory.rows.values))
    by_symbol = emissions.dense() if model.hides_states else np.zeros((emitted.height, 0))
    return Expected(transitions.astype(np.float64), by_symbol, log_likelihoods.sum())


class HmmCounts(NamedTuple):
    transitions: Sparse
    emissions: Floats


class BaumWelch(Learner):
    """Every model that it is given must have the symbols of `start`."""

    def __init__(self, job: Job, start: Hmm, labelled: HmmCounts | None = None) -> None:
        self._job, self._labelled = job, labelled
        self._symbol_of_word = start.symbol_ids(job.spool.words.tolist(), job.spool.ignores_case)
        self._ties = _tied_states(start, job.plan.ties)

    def expected(self, model: Hmm) -> Expected:
        return expected_counts(self._job, model, self._symbol_of_word)

    def step(self, model: Hmm) -> tuple[float, Callable[[], Hmm]]:
        expected = self.expected(model)
        return expected.log_likelihood, lambda: self._maximise(model, expected)

    def _maximise(self, model: Hmm, expected: Expected) -> Hmm:
        is_open, (pasts, old) = UNKNOWN in model.symbols, model.memory
        transitions, emissions = old.with_values(expected.transitions), expected.emissions
        plan = self._job.plan
        if self._labelled is not None:
            weight = 1.0 if plan.weight is None else plan.weight
            transitions = self._labelled.transitions.plus(
                transitions.with_values(weight * transitions.values)
            )
            emissions = self._labelled.emissions + weight * emissions

        is_start = np.array([past == (len(model.states),) for past in pasts])
        is_frozen = np.where(is_start, "start" in plan.freeze, "transitions" in plan.freeze)
        transitions = transitions.where((transitions.columns < len(model.states)) | model.has_end)
        transitions = _transition_shares(transitions, old, is_frozen, is_open)
        if "emissions" not in plan.freeze:
            model = replace(model, emissions=self._emissions(emissions, model.emissions, is_open))
        return model.with_transitions(transitions)

    def _emissions(self, emissions: Floats, old: Floats, is_open: bool) -> Floats:
        for tied in self._ties:
            old = np.where(tied, old[:, tied].mean(1, keepdims=True), old)
            emissions[:, tied] = emissions[:, tied].sum(1, keepdims=True)
        if not is_open:
            return _shares(emissions, old, False)
        # The text says nothing of symbols that it lacks, such as <unk>: they keep their share.
        absent = emissions.sum(1) == 0
        new = _shares(emissions, np.where(absent[:, None], 0, old), True)
        new *= 1 - old[absent].sum(0)
        new[absent] = old[absent]
        return new


def _transition_shares(
    counts: Sparse, old: Sparse, is_frozen: Flags, keep_possible: bool
) -> Sparse:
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
    emissions = np.pad(model.emissions, ((0, len(symbols) - len(model.symbols)), (0, 0)))
    if UNKNOWN in model.symbols:  # The new words take half of what they had as <unk>.
        unknown, new_rows = emissions[symbols.index(UNKNOWN)], emissions[len(model.symbols) :]
        new_rows += unknown / (2 * max(len(new_rows), 1))
        unknown -= new_rows.sum(0)
    model = replace(model, symbols=symbols, emissions=emissions)
    states = np.array([index[tag] for (tag,) in corpus.states])[corpus.state_ids]
    words = model.symbol_ids(corpus.words)[corpus.word_ids]
    return model, HmmCounts(
        transition_counts(states, corpus.bounds, len(index), end=True),
        Sparse.of_cells(words, states, 1.0, emissions.shape).dense(),
    )


def refine(job: Job, start: Hmm, labelled: HmmCounts | None) -> Iterator[Run]:
    yield Run(BaumWelch(job, start, labelled), start, job.stopping(ROUNDS))


def _tied_states(model: Hmm, ties: Sequence[Sequence[str]]) -> list[Flags]:
    groups = [states_named(model, model.view(), names) for names in ties if names]
    if groups and (model.arcs is not None or np.any(groups, axis=0)[list(model.silent)].any()):
        problem = "only states that emit can share their emissions, not silent ones or arcs"
        raise OptionError(problem, "leave those out of --tie")
    if groups and np.sum(groups, axis=0).max() > 1:
        raise OptionError("a state is in two --tie groups", "join them into one, as in --tie A,B,C")
    return groups


class Mixing(Learner):
    """Learns the weights of a linear interpolation, as shares of the credit for each use."""

    def __init__(self, models: Sequence[BaseHmm]) -> None:
        if any(model.reads_words for model in models):
            raise OptionError("a tagger cannot be mixed", "give plain HMMs, or chains")
        self.mixture = Mixture(cast(Sequence[Markov], models))
        self.start = self.mixture.model(np.full(len(models), 1 / len(models)))

    def runs(self, job: Job) -> Iterator[Run]:
        if job.has_dev and not self.start.hides_states:
            raise OptionError("--dev does not apply to chains, which have no tags", "leave it out")
        self._job = job
        self._symbols = self.start.symbol_ids(job.spool.words.tolist(), job.spool.ignores_case)
        yield Run(self, self.start, job.stopping(MIXING_ROUNDS))

    def step(self, model: Markov) -> tuple[float, Callable[[], Markov]]:
        expected = expected_counts(self._job, model, self._symbols)
        weights = np.array(model.provenance["weights"])
        return expected.log_likelihood, lambda: self.mixture.model(self._best(weights, expected))

    def _best(self, weights: Floats, expected: Expected) -> Floats:
        """λ_k ∝ Σ count(cell) λ_k p_k(cell) / Σ_j λ_j p_j(cell), until it settles."""
        mixture = self.mixture
        is_transition, is_emission = (
            (expected.transitions > 0) & ~mixture.emits,
            expected.emissions > 0,
        )
        chances = np.hstack(
            [mixture.transitions[:, is_transition], mixture.emissions[:, is_emission]]
        )
        counts = np.concatenate(
            [expected.transitions[is_transition], expected.emissions[is_emission]]
        )
        for _ in range(_MOST_STEPS):
            credit = weights * (chances @ (counts / (weights @ chances)))
            old, weights = weights, np.maximum(credit / credit.sum(), _LEAST_WEIGHT)
            if np.abs(weights - old).max() < _SETTLED:
                break
        return weights / float(weights.sum())
