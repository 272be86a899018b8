"""Learns the weights of a linear interpolation, as the text's shares of the credit for each use."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from hmmtag.errors import OptionError
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.plain.mixture import Mixture
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised.expectation import Expected, expected_counts
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.monitor import Learner
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.refinement import PATIENCE, possible_only
from hmmtag.unsupervised.spool import Spool

ROUNDS = 500
_MOST_STEPS, _SETTLED = 1000, 1e-9  # Of the weights, on one round's counts.
_LEAST_WEIGHT = 1e-12


class Mixing(Method):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        models = cast(list[Markov], list(plan.mix))
        if any(model.reads_words for model in models):
            raise OptionError("a tagger cannot be mixed", "give plain HMMs, or chains")
        self._mixture = Mixture(models)
        self.start = self._mixture.model(np.full(len(models), 1 / len(models)))

    def spool(self, raw: Iterable[Batch]) -> Spool:
        return Spool(possible_only(raw, self.start), Markov.keys_of)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        if has_dev and not self.start.hides_states:
            raise OptionError("--dev does not apply to chains, which have no tags", "leave it out")
        symbols = self.start.symbol_ids(spool.words.tolist(), spool.ignores_case)
        learner = _WeightLearner(self._mixture, spool, workers, symbols)
        yield Run(learner, self.start, self.stopping(spool, ROUNDS, PATIENCE))


@dataclass
class _WeightLearner(Learner):
    mixture: Mixture
    spool: Spool
    workers: Workers
    symbol_of_word: Ints

    def step(self, model: Markov) -> tuple[float, Callable[[], Markov]]:
        expected = expected_counts(model, self.spool, self.symbol_of_word, self.workers)
        weights = np.array(model.provenance["weights"])
        return expected.log_likelihood, lambda: self.mixture.model(self._best(weights, expected))

    def _best(self, weights: Floats, expected: Expected) -> Floats:
        """λ_k ∝ Σ count(cell) λ_k p_k(cell) / Σ_j λ_j p_j(cell), until it settles."""
        mixture = self.mixture
        is_move, is_emission = (expected.moves > 0) & ~mixture.emits, expected.emissions > 0
        chances = np.hstack([mixture.moves[:, is_move], mixture.emissions[:, is_emission]])
        counts = np.concatenate([expected.moves[is_move], expected.emissions[is_emission]])
        for _ in range(_MOST_STEPS):
            credit = weights * (chances @ (counts / (weights @ chances)))
            old, weights = weights, np.maximum(credit / credit.sum(), _LEAST_WEIGHT)
            if np.abs(weights - old).max() < _SETTLED:
                break
        return weights / float(weights.sum())
