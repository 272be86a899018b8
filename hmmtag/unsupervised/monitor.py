"""Runs the rounds of EM, decides when to stop, and remembers the best model so far."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

from hmmtag.hmm.base import BaseHmm
from hmmtag.pipeline.workers import Workers
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Chunk, Spool

TOLERANCE = 1e-7  # Of log likelihood, for each word.
PATIENCE = 15

_Shared = TypeVar("_Shared")
_Result = TypeVar("_Result")


class Round(NamedTuple):
    number: int  # 0 is the starting model.
    log_likelihood: float
    dev_accuracy: float | None
    model: BaseHmm


class Learner(Protocol):
    def step(self, model: Any) -> tuple[float, Callable[[], BaseHmm]]:
        """The E-step: the model's log likelihood, and the M-step, in case it is wanted."""

    def log_likelihood(self, model: Any) -> float:
        """For the last round, whose counts nobody needs."""
        return self.step(model)[0]


@dataclass(frozen=True)
class Stopping:
    rounds: int
    least_change: float  # In log likelihood. 0 runs every round.
    patience: int  # Rounds without a new best on the development file.
    start_will_do: bool = True  # Whether to keep it sooner than anything less likely.


class Monitor:
    def __init__(
        self,
        stopping: Stopping,
        dev: Callable[[BaseHmm], float] | None = None,
        watch: Callable[[Round], None] = lambda round: None,
    ) -> None:
        self._stopping, self._dev, self._watch = stopping, dev, watch
        self.kept: Round | None = None

    def run(self, learner: Learner, model: BaseHmm) -> tuple[Round, str]:
        """The round to keep, and why it stopped."""
        previous, number, improved, least = None, 0, 0, -math.inf
        while True:
            if number < self._stopping.rounds:
                log_likelihood, maximise = learner.step(model)
            else:
                log_likelihood = learner.log_likelihood(model)
            this = Round(number, log_likelihood, self._dev(model) if self._dev else None, model)
            best = -1.0 if self.kept is None else self.kept.dev_accuracy or 0
            if (this.dev_accuracy or 0) > best:
                improved = number
            if number == 0 and self._stopping.start_will_do and not self._dev:
                least = log_likelihood
            if self.kept is None or ((this.dev_accuracy or 0) >= best and log_likelihood >= least):
                self.kept = this
            self._watch(this)
            if reason := self._reason(this, previous, number - improved):
                return self.kept, reason
            model, previous, number = maximise(), log_likelihood, number + 1

    def _reason(self, this: Round, previous: float | None, stale: int) -> str | None:
        stopping = self._stopping
        if stopping.least_change and previous is not None:
            if abs(this.log_likelihood - previous) < stopping.least_change:
                return "converged"
            if self._dev and stale >= stopping.patience:
                return "no gain on dev"
        return "round limit" if this.number >= stopping.rounds else None


class Run(NamedTuple):
    """Rounds of EM, ready to begin."""

    learner: Learner
    start: BaseHmm
    stopping: Stopping
    parameters: int | None = None  # How many are free, where runs compete by BIC.


@dataclass
class Job:
    """What every method of learning works with. A method is a function from a job to its runs."""

    plan: Plan
    spool: Spool
    workers: Workers
    has_dev: bool
    announce: Callable[[str], None]  # Is told of the work that comes before the rounds.
    so_far: BaseHmm | None = None  # The best that such work has found.

    def map(self, work: Callable[[_Shared, Chunk], _Result], shared: _Shared) -> Iterator[_Result]:
        """Over the chunks of the text, in order."""
        return self.workers.map(work, shared, self.spool)

    def stopping(self, rounds: int, patience: int = PATIENCE) -> Stopping:
        """With these defaults, where the plan is silent."""
        tolerance = TOLERANCE if self.plan.tolerance is None else self.plan.tolerance
        rounds = rounds if self.plan.rounds is None else self.plan.rounds
        # A given HMM has yet to obey the ties, and to learn from the labelled sentences.
        is_unfit = self.plan.ties or (self.plan.model and self.plan.labelled)
        return Stopping(rounds, tolerance * self.spool.size, patience, not is_unfit)
