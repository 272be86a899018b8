"""Learns an HMM's shape: splits and merges states and drops arcs, for as long as BIC falls."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hmmtag.errors import counted
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.unsupervised.baum_welch import BaumWelch
from hmmtag.unsupervised.monitor import Job, Run
from hmmtag.unsupervised.starts import RANDOM_ROUNDS, Alphabet

MOST_STATES = 30
_FRUITLESS_SPLITS = 2  # One split may only prepare the way for the next.
_MOST_SPLITS, _MOST_MERGES, _MOST_FAILED_DROPS = 6, 3, 4  # To try at each size.
_TRIAL_ROUNDS, _FULL_ROUNDS = 20, 200
_SETTLED = 0.01  # A gain in log likelihood that could change no choice.
_FEWEST_TO_END = 20  # Sequences, for their ends to be worth modelling.

# What splitting or merging states gives: counts of transitions and of emissions, which have yet to
# be made distributions. The last row and column of the first are the boundary.
Shape = tuple[Floats, Floats]

_SECOND_CHANCE = 0.01  # For the arcs that were dropped, in all.
_LIKENESS = 8.0  # The higher, the less two halves of a state differ at first.


class _Fit(NamedTuple):
    model: Hmm
    log_likelihood: float
    parameters: int
    bic: float


def find_topology(job: Job) -> Iterator[Run]:
    """A run for each shape that is worth a look. The lowest BIC among them wins."""
    alphabet = Alphabet(job.spool)
    lengths = np.concatenate([np.diff(chunk.bounds) for chunk in job.spool])
    first = alphabet.model(np.array([[1.0, 0], [1, 0]]), alphabet.counts[:, None].copy())
    learner = BaumWelch(job, first)
    search = _Search(learner, alphabet, lengths, np.random.default_rng(job.plan.seed))
    stopping = job.stopping(RANDOM_ROUNDS)

    best = last = search.fitted(first, _TRIAL_ROUNDS)
    if not alphabet.is_small:  # Sentences do end.
        best = last = search.fitted(search.with_end(first), _TRIAL_ROUNDS)
    shapes = [best]
    while len(last.model.states) < min(len(best.model.states) + _FRUITLESS_SPLITS, MOST_STATES):
        job.announce(f"Splitting one of {counted(len(last.model.states), 'state')}")
        last = search.tidied(search.best_split(last.model))
        shapes.append(last)
        best = min(best, last, key=search.whole_bic)
        job.so_far = best.model

    job.announce("Merging states")
    for fit in (last, best):
        shapes += search.mergers(fit)
    best = min(shapes, key=search.whole_bic)
    # With an end and without, likelihoods are not of the same thing.
    alike = [
        x for x in sorted(shapes, key=search.whole_bic) if x.model.has_end == best.model.has_end
    ]
    by_size = {len(fit.model.states): fit for fit in reversed(alike)}
    for size in sorted(by_size):
        yield Run(learner, by_size[size].model, stopping, by_size[size].parameters)


@dataclass
class _Search:
    learner: BaumWelch
    alphabet: Alphabet
    lengths: Ints
    random: np.random.Generator

    def fitted(self, model: Hmm, rounds: int) -> _Fit:
        log_likelihood, maximise = self.learner.step(model)
        for _ in range(rounds if math.isfinite(log_likelihood) else 0):
            model, before = maximise(), log_likelihood
            log_likelihood, maximise = self.learner.step(model)
            if log_likelihood - before < _SETTLED:
                break

        states, symbols = len(model.states), int(np.count_nonzero(self.alphabet.counts))
        parameters = len(model.transitions.values) - (states + 1) + states * (symbols - 1)
        bic = parameters * math.log(self.lengths.sum()) - 2 * log_likelihood
        return _Fit(model, log_likelihood, parameters, bic)

    def _ranked(self, models: Iterable[Hmm], rounds: int) -> list[_Fit]:
        return sorted((self.fitted(x, rounds) for x in models), key=lambda fit: fit.bic)

    def whole_bic(self, fit: _Fit) -> float:
        """A model without an end is charged for the lengths, as if any symbol might be the last."""
        share, symbols = len(self.lengths) / self.lengths.sum(), self.lengths.sum()
        if fit.model.has_end or share == 1:
            return fit.bic
        log_lengths = symbols * (share * math.log(share) + (1 - share) * math.log1p(-share))
        return float(fit.bic - 2 * log_lengths)

    def with_end(self, model: Hmm) -> Hmm:
        transitions = model.transitions.dense()
        transitions[:-1, -1] = len(self.lengths) / self.lengths.sum()
        return replace(model, transitions=Sparse.of_dense(transitions).shares())

    def _uses(self, model: Hmm) -> Floats:
        """The expected count of each transition."""
        return model.transitions.with_values(self.learner.expected(model).transitions).dense()

    def best_split(self, model: Hmm) -> _Fit:
        busiest = np.argsort(-self._uses(model)[:, :-1].sum(0), kind="stable").tolist()
        tried = (
            self.alphabet.model(*split(*reopened(model), state, self.random))
            for state in busiest[:_MOST_SPLITS]
            for split in SPLITS
        )
        trials = self._ranked(tried, _TRIAL_ROUNDS)
        return self._ranked((x.model for x in trials[:2]), _FULL_ROUNDS)[0]

    def mergers(self, fit: _Fit) -> Iterator[_Fit]:
        """Ever smaller models, for as long as each is better than the last."""
        while len(fit.model.states) > 1:
            emissions, uses = fit.model.emissions, self._uses(fit.model)
            pairs = sorted(
                combinations(range(len(fit.model.states)), 2),
                key=lambda pair: np.abs(np.subtract(*emissions.T[list(pair)])).sum(),
            )
            tried = (
                self.alphabet.model(*merged(uses, emissions, *x)) for x in pairs[:_MOST_MERGES]
            )
            trial = self._ranked(tried, _TRIAL_ROUNDS)[0]
            smaller = self.tidied(self.fitted(trial.model, _FULL_ROUNDS))
            if self.whole_bic(smaller) >= self.whole_bic(fit):
                return
            yield (fit := smaller)

    def tidied(self, fit: _Fit) -> _Fit:
        """Without the arcs that do not pay, and with an end if that does.

        Where the sequences are few or all of one length they were cut, and did not end.
        """
        fits = [self._pruned(fit)]
        may_end = len(self.lengths) >= _FEWEST_TO_END and np.ptp(self.lengths) > 0
        if may_end and not fit.model.has_end:
            fits.append(self._pruned(self.fitted(self.with_end(fit.model), _FULL_ROUNDS)))
        return min(fits, key=self.whole_bic)

    def _pruned(self, fit: _Fit) -> _Fit:
        uses = self._uses(fit.model)
        fit = self._without(fit, uses < 0.1) or fit

        failures, has_choice = 0, fit.model.transitions.sizes > 1
        arcs = zip(
            fit.model.transitions.rows.tolist(), fit.model.transitions.columns.tolist(), strict=True
        )
        for arc in sorted((x for x in arcs if has_choice[x[0]]), key=lambda arc: uses[arc]):
            is_dropped = np.zeros(uses.shape, np.bool_)
            is_dropped[arc] = True
            if smaller := self._without(fit, is_dropped):
                fit = smaller
            elif (failures := failures + 1) == _MOST_FAILED_DROPS:
                break
        return fit

    def _without(self, fit: _Fit, is_dropped: Flags) -> _Fit | None:
        """None unless that lowers BIC."""
        transitions = fit.model.transitions
        transitions = transitions.where(~is_dropped[transitions.rows, transitions.columns])
        if not transitions.sizes.all():
            return None
        smaller = self.fitted(replace(fit.model, transitions=transitions.shares()), _TRIAL_ROUNDS)
        is_better = smaller.bic < fit.bic and smaller.model.has_end == fit.model.has_end
        return smaller if is_better else None


def reopened(model: Hmm) -> Shape:
    """With every arc possible again, since one that was useless may suit a new state."""
    transitions = model.transitions.dense() + _SECOND_CHANCE / len(model.states)
    transitions[:, -1] *= model.has_end
    usual = model.emissions.mean(1, keepdims=True)
    return transitions, model.emissions + _SECOND_CHANCE * usual


def _doubled(
    transitions: Floats, emissions: Floats, state: int, random: np.random.Generator
) -> Shape:
    """With a copy of the state just after it. They share the ways in, and differ by chance."""
    old = np.insert(np.arange(len(transitions)), state, state)
    transitions, emissions = transitions[np.ix_(old, old)], emissions[:, old[:-1]]
    transitions[:, state : state + 2] /= 2
    emissions[:, state : state + 2] *= random.gamma(_LIKENESS, size=(len(emissions), 2)) / _LIKENESS
    return transitions, emissions


def side_by_side(
    transitions: Floats, emissions: Floats, state: int, random: np.random.Generator
) -> Shape:
    """Two states with long runs of each, as two dice have."""
    transitions, emissions = _doubled(transitions, emissions, state, random)
    transitions[state : state + 2, state : state + 2] *= [[1.85, 0.15], [0.15, 1.85]]
    return transitions, emissions


def in_a_row(
    transitions: Floats, emissions: Floats, state: int, random: np.random.Generator
) -> Shape:
    """Two states of which the first is entered, and leads to the second."""
    transitions, emissions = _doubled(transitions, emissions, state, random)
    leave = 1 - 2 * transitions[state, state] / transitions[state].sum()
    stay = np.clip(1 - 2 * leave, 0.3, 0.9)  # Each half is to take half as long.
    transitions[:, state : state + 2] *= [1.9, 0.1]
    transitions[state] *= 0.05
    transitions[state, state : state + 2] = stay, 1 - stay
    transitions[state + 1, state : state + 2] = transitions[state + 1, state : state + 2][
        ::-1
    ].copy()
    return transitions, emissions


def at_random(
    transitions: Floats, emissions: Floats, state: int, random: np.random.Generator
) -> Shape:
    """Two states that differ in their neighbours."""
    transitions, emissions = _doubled(transitions, emissions, state, random)
    transitions[state : state + 2] *= random.gamma(1.0, size=(2, len(transitions))) + 0.05
    transitions[:, state : state + 2] *= random.gamma(1.0, size=(len(transitions), 2)) + 0.05
    return transitions, emissions


SPLITS = side_by_side, in_a_row, at_random


def merged(uses: Floats, emissions: Floats, kept: int, gone: int) -> Shape:
    """`uses` has the expected count of each transition. `kept` comes before `gone`."""
    belongs = np.delete(np.eye(len(uses)), gone, axis=1)
    belongs[gone, kept] = 1
    visits = uses[:, :-1].sum(0) + _SECOND_CHANCE
    transitions = belongs.T @ uses @ belongs
    transitions[:, :-1] += _SECOND_CHANCE
    return transitions, emissions * visits @ belongs[:-1, :-1]
