"""What the ways of learning have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hmmtag.hmm.base import BaseHmm
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised.monitor import Learner, Stopping
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Spool

TOLERANCE = 1e-7  # Of log likelihood, for each word.


class Run(NamedTuple):
    """Rounds of EM, ready to begin."""

    learner: Learner
    start: BaseHmm
    stopping: Stopping
    parameters: int | None = None  # How many are free, where runs compete by BIC.


class Method(ABC):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # Is told of the work that comes before the rounds.
        self.announce: Callable[[str], None] = lambda doing: None
        self.so_far: BaseHmm | None = None  # The best that such work has found.

    @abstractmethod
    def spool(self, raw: Iterable[Batch]) -> Spool: ...

    @abstractmethod
    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]: ...

    def stopping(self, spool: Spool, rounds: int, patience: int) -> Stopping:
        """With these defaults, where the plan is silent."""
        tolerance = TOLERANCE if self.plan.tolerance is None else self.plan.tolerance
        rounds = rounds if self.plan.rounds is None else self.plan.rounds
        # A given HMM has yet to obey the ties, and to learn from the labelled sentences.
        is_unfit = self.plan.ties or (self.plan.model and self.plan.labelled)
        return Stopping(rounds, tolerance * spool.size, patience, not is_unfit)
