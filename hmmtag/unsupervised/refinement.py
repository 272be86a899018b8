"""Baum-Welch from a plain HMM: one that was given, or one made from a dictionary."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hmmtag.errors import OptionError
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import Markov
from hmmtag.kernels.arrays import Flags
from hmmtag.pipeline.workers import Workers
from hmmtag.tasks.decoding import states_named
from hmmtag.text.batch import Batch
from hmmtag.unsupervised import starts
from hmmtag.unsupervised.baum_welch import BaumWelch, HmmCounts, with_labelled
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Spool

ROUNDS, PATIENCE = 100, 15
# From a lexicon, accuracy peaks early and then falls, while likelihood goes on rising.
LEXICON_ROUNDS, LEXICON_PATIENCE = 2, 3


class Refinement(Method):
    def __init__(self, plan: Plan, start: Hmm) -> None:
        super().__init__(plan)
        self._start = start
        self._labelled: HmmCounts | None = None
        if plan.labelled is not None:
            self._start, self._labelled = with_labelled(start, plan.labelled)

    def spool(self, raw: Iterable[Batch]) -> Spool:
        return Spool(possible_only(raw, self._start), Hmm.keys_of)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        learner = baum_welch(self.plan, self._start, spool, workers, self._labelled)
        yield Run(learner, self._start, self.stopping(spool, ROUNDS, PATIENCE))


class FromLexicon(Method):
    def spool(self, raw: Iterable[Batch]) -> Spool:
        return Spool(raw, Hmm.keys_of)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        dictionary = self.plan.lexicon
        assert dictionary is not None
        start = starts.dictionary_start(starts.Alphabet(spool, dictionary), dictionary)
        learner = baum_welch(self.plan, start, spool, workers)
        rounds = ROUNDS if has_dev else LEXICON_ROUNDS
        yield Run(learner, start, self.stopping(spool, rounds, LEXICON_PATIENCE))


def baum_welch(
    plan: Plan, start: Hmm, spool: Spool, workers: Workers, labelled: HmmCounts | None = None
) -> BaumWelch:
    return BaumWelch(
        spool,
        workers,
        start.symbol_ids(spool.words.tolist(), spool.ignores_case),
        plan.hard,
        frozenset(plan.freeze),
        _tied_states(start, plan.ties),
        labelled,
        1.0 if plan.weight is None else plan.weight,
    )


def _tied_states(model: Hmm, ties: Sequence[Sequence[str]]) -> list[Flags]:
    groups = [states_named(model, model.view(), names) for names in ties if names]
    if groups and (model.arcs is not None or np.any(groups, axis=0)[list(model.silent)].any()):
        problem = "only states that emit can share their emissions, not silent ones or arcs"
        raise OptionError(problem, "leave those out of --tie")
    if groups and np.sum(groups, axis=0).max() > 1:
        raise OptionError("a state is in two --tie groups", "join them into one, as in --tie A,B,C")
    return groups


def possible_only(batches: Iterable[Batch], model: Markov) -> Iterator[Batch]:
    """EM cannot raise a probability from zero, so refuse such text while its lines are known."""
    for batch in batches:
        for failure in model.failures(batch).values():
            raise failure
        yield batch
