"""Learns an HMM's shape: splits and merges states and drops arcs, for as long as BIC falls."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from hmmtag.errors import counted
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised import reshaping
from hmmtag.unsupervised.baum_welch import BaumWelch
from hmmtag.unsupervised.induction import RANDOM_ROUNDS
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.refinement import PATIENCE, baum_welch
from hmmtag.unsupervised.spool import Spool
from hmmtag.unsupervised.starts import Alphabet

MOST_STATES = 30
_FRUITLESS_SPLITS = 2  # One split may only prepare the way for the next.
_MOST_SPLITS, _MOST_MERGES, _MOST_FAILED_DROPS = 6, 3, 4  # To try at each size.
_TRIAL_ROUNDS, _FULL_ROUNDS = 20, 200
_SETTLED = 0.01  # A gain in log likelihood that could change no choice.
_FEWEST_TO_END = 20  # Sequences, for their ends to be worth modelling.


class _Fit(NamedTuple):
    model: Hmm
    log_likelihood: float
    parameters: int
    bic: float


class Topology(Method):
    def spool(self, raw: Iterable[Batch]) -> Spool:
        return Spool(raw, Hmm.keys_of)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        """A run for each shape that is worth a look. The lowest BIC among them wins."""
        alphabet = Alphabet(spool)
        lengths = np.concatenate([np.diff(chunk.bounds) for chunk in spool])
        first = alphabet.model(np.array([[1.0, 0], [1, 0]]), alphabet.counts[:, None].copy())
        learner = baum_welch(self.plan, first, spool, workers)
        search = _Search(learner, alphabet, lengths, np.random.default_rng(self.plan.seed))
        stopping = self.stopping(spool, RANDOM_ROUNDS, PATIENCE)

        def run_of(fit: _Fit) -> Run:
            return Run(learner, fit.model, stopping, fit.parameters)

        best = last = search.fitted(first, _TRIAL_ROUNDS)
        if not alphabet.is_small:  # Sentences do end.
            best = last = search.fitted(search.with_end(first), _TRIAL_ROUNDS)
        shapes = [best]
        while len(last.model.states) < min(len(best.model.states) + _FRUITLESS_SPLITS, MOST_STATES):
            self.announce(f"Splitting one of {counted(len(last.model.states), 'state')}")
            last = search.tidied(search.best_split(last.model))
            shapes.append(last)
            best = min(best, last, key=search.whole_bic)
            self.so_far = best.model

        self.announce("Merging states")
        for fit in (last, best):
            shapes += search.mergers(fit)
        best = min(shapes, key=search.whole_bic)
        # With an end and without, likelihoods are not of the same thing.
        alike = [
            x for x in sorted(shapes, key=search.whole_bic) if x.model.has_end == best.model.has_end
        ]
        by_size = {len(fit.model.states): fit for fit in reversed(alike)}
        yield from (run_of(by_size[size]) for size in sorted(by_size))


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
        parameters = len(model.moves.values) - (states + 1) + states * (symbols - 1)
        bic = parameters * math.log(self.lengths.sum()) - 2 * log_likelihood
        return _Fit(model, log_likelihood, parameters, bic)

    def whole_bic(self, fit: _Fit) -> float:
        """A model without an end is charged for the lengths, as if any symbol might be the last."""
        share, symbols = len(self.lengths) / self.lengths.sum(), self.lengths.sum()
        if fit.model.has_end or share == 1:
            return fit.bic
        log_lengths = symbols * (share * math.log(share) + (1 - share) * math.log1p(-share))
        return float(fit.bic - 2 * log_lengths)

    def with_end(self, model: Hmm) -> Hmm:
        moves = model.moves.dense()
        moves[:-1, -1] = len(self.lengths) / self.lengths.sum()
        return replace(model, moves=Sparse.of_dense(moves).shares())

    def _uses(self, model: Hmm) -> Floats:
        """The expected count of each move."""
        return model.moves.with_values(self.learner.expected(model).moves).dense()

    def best_split(self, model: Hmm) -> _Fit:
        busiest = np.argsort(-self._uses(model)[:, :-1].sum(0), kind="stable").tolist()
        tried = (
            self.alphabet.model(*split(*reshaping.reopened(model), state, self.random))
            for state in busiest[:_MOST_SPLITS]
            for split in reshaping.SPLITS
        )
        trials = sorted((self.fitted(x, _TRIAL_ROUNDS) for x in tried), key=lambda fit: fit.bic)
        return min(
            (self.fitted(x.model, _FULL_ROUNDS) for x in trials[:2]), key=lambda fit: fit.bic
        )

    def mergers(self, fit: _Fit) -> Iterator[_Fit]:
        """Ever smaller models, for as long as each is better than the last."""
        while len(fit.model.states) > 1:
            emissions, uses = fit.model.emissions, self._uses(fit.model)
            pairs = sorted(
                combinations(range(len(fit.model.states)), 2),
                key=lambda pair: np.abs(np.subtract(*emissions.T[list(pair)])).sum(),
            )
            tried = (
                self.alphabet.model(*reshaping.merged(uses, emissions, *x))
                for x in islice(pairs, _MOST_MERGES)
            )
            trial = min((self.fitted(x, _TRIAL_ROUNDS) for x in tried), key=lambda x: x.bic)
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

        failures, has_choice = 0, fit.model.moves.sizes > 1
        arcs = zip(fit.model.moves.rows.tolist(), fit.model.moves.columns.tolist(), strict=True)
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
        moves = fit.model.moves
        moves = moves.where(~is_dropped[moves.rows, moves.columns])
        if not moves.sizes.all():
            return None
        smaller = self.fitted(replace(fit.model, moves=moves.shares()), _TRIAL_ROUNDS)
        return (
            smaller
            if smaller.bic < fit.bic and smaller.model.has_end == fit.model.has_end
            else None
        )
