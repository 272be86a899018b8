"""Baum-Welch from nothing: a run for each number of states that is to be tried."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from hmmtag.errors import counted
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised import starts
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.monitor import Monitor
from hmmtag.unsupervised.refinement import PATIENCE, baum_welch
from hmmtag.unsupervised.spool import Spool

# From clusters, likelihood goes on rising long after the states are closest to parts of speech.
CLUSTERED_ROUNDS, RANDOM_ROUNDS = 6, 500
RANDOM_RESTARTS, TRIAL_ROUNDS = 6, 25


class Induction(Method):
    def spool(self, raw: Iterable[Batch]) -> Spool:
        return Spool(raw, Hmm.keys_of)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        plan, alphabet = self.plan, starts.Alphabet(spool)
        is_random = plan.init == "random" or (not plan.init and alphabet.is_small)
        stopping = self.stopping(spool, RANDOM_ROUNDS if is_random else CLUSTERED_ROUNDS, PATIENCE)
        trial = replace(stopping, rounds=min(stopping.rounds, TRIAL_ROUNDS))
        starts_for = self._start_maker(alphabet, is_random)

        for states in plan.states or ():
            tried = starts_for(states, np.random.default_rng([plan.seed, states]))
            learner, start = baum_welch(plan, tried[0], spool, workers), tried[0]
            if len(tried) > 1:  # A few rounds each show which start is worth all the rounds.
                scores = []
                for number, model in enumerate(tried, 1):
                    self.announce(
                        f"Trying start {number} of {len(tried)}, with {counted(states, 'state')}"
                    )
                    scores.append(Monitor(trial).run(learner, model)[0].log_likelihood)
                start = tried[int(np.argmax(scores))]
            yield Run(learner, start, stopping, _parameters(start, alphabet))

    def _start_maker(
        self, alphabet: starts.Alphabet, is_random: bool
    ) -> Callable[[int, np.random.Generator], list[Hmm]]:
        plan = self.plan
        if is_random:
            return lambda states, random: [
                starts.random_start(
                    alphabet, states, random, sticky=alphabet.is_small and i % 2 == 0
                )
                for i in range(plan.restarts or RANDOM_RESTARTS)
            ]
        from hmmtag.unsupervised.clustering import Clusterer

        self.announce("Clustering the words")
        pairs = alphabet.pair_counts()
        clusterer = Clusterer(pairs, alphabet.counts, max(plan.states or ()))
        return lambda states, random: [
            starts.clustered_start(
                alphabet, pairs, clusterer.classes(states, random if i else None), states
            )
            for i in range(plan.restarts or 1)
        ]


def _parameters(model: Hmm, alphabet: starts.Alphabet) -> int:
    states, symbols = len(model.states), np.count_nonzero(alphabet.counts)
    return int(states - 1 + states * (states - 1 + model.has_end) + states * (symbols - 1))
