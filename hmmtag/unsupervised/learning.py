"""Carries out a plan: spools the text, picks a start and a learner, and runs the rounds."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags
from hmmtag.corpus.batch import Batch
from hmmtag.errors import OptionError
from hmmtag.evaluation.report import Scorer
from hmmtag.evaluation.scoring import ModelPredictor
from hmmtag.models.base import BaseModel
from hmmtag.models.labelled import SourceCounter
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.models.tagger.training import train_tagger
from hmmtag.strings import distinct
from hmmtag.tasks.decoding import states_named
from hmmtag.tasks.workers import Workers
from hmmtag.unsupervised import adaptation, starts
from hmmtag.unsupervised.baumwelch import BaumWelch, HmmCounts, with_labelled
from hmmtag.unsupervised.monitor import Learner, Monitor, Round, Stopping
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Spool
from hmmtag.version import VERSION

TOLERANCE = 1e-7  # Of log likelihood, for each word.
TAGGER_ROUNDS, TAGGER_ROUNDS_WITH_DEV, TAGGER_PATIENCE = 2, 10, 2
HMM_ROUNDS, HMM_PATIENCE = 100, 15
# From clusters, likelihood goes on rising long after the states are closest to parts of speech.
CLUSTERED_ROUNDS, RANDOM_ROUNDS = 6, 500
RANDOM_RESTARTS, TRIAL_ROUNDS = 6, 25


class Outcome(NamedTuple):
    kept: Round
    stopped: str
    bic: float | None = None  # For an induced model: the lower, the better.


class Learning:
    def __init__(self, plan: Plan, watch: Callable[[Round], None] = lambda round: None) -> None:
        self._plan, self._watch = plan, watch
        self.start = plan.model
        if plan.model is None and plan.labelled is not None:
            self.start = train_tagger(plan.labelled, Settings())
        self.outcomes: list[Outcome] = []  # One for each number of states.
        self._monitor: Monitor | None = None
        self._record: dict[str, object] = {}

    def run(self, raw: Iterable[Batch], dev: Iterable[Batch] | None, workers: Workers) -> Outcome:
        plan, start, labelled = self._plan, self.start, None
        self._dev = None if dev is None else _dev_scorer(dev)
        if isinstance(start, Hmm):
            if plan.labelled is not None:
                start, labelled = with_labelled(start, plan.labelled)
            raw = _possible_only(raw, start)
        first = adaptation.labelled_words(start) if isinstance(start, Tagger) else None
        with closing(Spool(raw, plan.is_for_tagger, first)) as spool:
            self._spool, self._workers = spool, workers if len(spool) > 1 else Workers()
            self._record = spool.provenance | {"options": _options_of(plan)}
            if isinstance(start, Tagger):
                self._adapt(start)
            elif isinstance(start, Hmm):
                self._refine(start, labelled)
            elif plan.dictionary is not None:
                alphabet = starts.Alphabet(spool, plan.dictionary)
                self._refine(starts.dictionary_start(alphabet, plan.dictionary), None)
            else:
                self._induce(starts.Alphabet(spool))
        best = min(self.outcomes, key=lambda outcome: outcome.bic or 0)
        return best._replace(kept=best.kept._replace(model=self._signed(best.kept)))

    def best_so_far(self) -> BaseModel | None:
        """For when the run is interrupted."""
        if self.outcomes:
            return self._signed(min(self.outcomes, key=lambda outcome: outcome.bic or 0).kept)
        kept = self._monitor and self._monitor.kept
        return self._signed(kept) if kept else self.start

    def _signed(self, kept: Round) -> BaseModel:
        before = self.start.provenance if self.start else {}
        earlier = before.get("em") if isinstance(before.get("em"), list) else None
        runs = [*(earlier or ()), self._record | {"kept_round": kept.number}]
        return replace(kept.model, provenance=before | {"made_by": f"hmmtag {VERSION}", "em": runs})

    def _stopping(self, rounds: int, patience: int) -> Stopping:
        plan = self._plan
        tolerance = TOLERANCE if plan.tolerance is None else plan.tolerance
        return Stopping(
            rounds if plan.rounds is None else plan.rounds, tolerance * self._spool.size, patience
        )

    def _follow(self, learner: Learner, start: BaseModel, stopping: Stopping) -> Outcome:
        self._monitor = Monitor(stopping, self._dev, self._watch)
        return Outcome(*self._monitor.run(learner, start))

    def _adapt(self, start: Tagger) -> None:
        weight = self._plan.weight
        if weight is None:
            weight = adaptation.default_weight(start, self._spool.size)
        learner = adaptation.Adaptation(self._spool, self._workers, weight, self._plan.hard)
        rounds = TAGGER_ROUNDS_WITH_DEV if self._dev else TAGGER_ROUNDS
        self.outcomes.append(self._follow(learner, start, self._stopping(rounds, TAGGER_PATIENCE)))

    def _learner(self, start: Hmm, labelled: HmmCounts | None) -> BaumWelch:
        plan, spool = self._plan, self._spool
        return BaumWelch(
            spool,
            self._workers,
            start.symbol_ids(spool.words.tolist(), spool.ignores_case),
            plan.hard,
            frozenset(plan.freeze),
            _tied_states(start, plan.ties),
            labelled,
            1.0 if plan.weight is None else plan.weight,
        )

    def _refine(self, start: Hmm, labelled: HmmCounts | None) -> None:
        stopping = self._stopping(HMM_ROUNDS, HMM_PATIENCE)
        self.outcomes.append(self._follow(self._learner(start, labelled), start, stopping))

    def _induce(self, alphabet: starts.Alphabet) -> None:
        is_random = self._plan.init == "random" or (not self._plan.init and alphabet.is_small)
        stopping = self._stopping(RANDOM_ROUNDS if is_random else CLUSTERED_ROUNDS, HMM_PATIENCE)
        trial = replace(stopping, rounds=min(stopping.rounds, TRIAL_ROUNDS))
        starts_for = self._start_maker(alphabet, is_random)
        for states in self._plan.states or ():
            tried = starts_for(states, np.random.default_rng([self._plan.seed, states]))
            learner, start = self._learner(tried[0], None), tried[0]
            if len(tried) > 1:  # A few rounds each show which start is worth all the rounds.
                start = max(
                    tried, key=lambda one: Monitor(trial).run(learner, one)[0].log_likelihood
                )
            outcome = self._follow(learner, start, stopping)
            penalty = _parameters(start, alphabet) * math.log(self._spool.size)
            self.outcomes.append(outcome._replace(bic=penalty - 2 * outcome.kept.log_likelihood))

    def _start_maker(
        self, alphabet: starts.Alphabet, is_random: bool
    ) -> Callable[[int, np.random.Generator], list[Hmm]]:
        plan = self._plan
        if is_random:
            return lambda states, random: [
                starts.random_start(
                    alphabet, states, random, sticky=alphabet.is_small and i % 2 == 0
                )
                for i in range(plan.restarts or RANDOM_RESTARTS)
            ]
        from hmmtag.unsupervised.clustering import Clusterer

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


def _options_of(plan: Plan) -> dict[str, object]:
    names = ["rounds", "tolerance", "weight", "hard", "init", "restarts", "seed", "freeze", "ties"]
    options = {name: getattr(plan, name) for name in names}
    options["states"] = plan.states and [plan.states[0], plan.states[-1]]
    options["labelled"] = plan.model and plan.labelled and plan.labelled.provenance
    return {name: value for name, value in options.items() if value is not None}


def _tied_states(model: Hmm, ties: Sequence[Sequence[str]]) -> list[Flags]:
    groups = [states_named(model, model.view(), names) for names in ties]
    if groups and np.sum(groups, axis=0).max() > 1:
        raise OptionError("a state is in two --tie groups", "join them into one, as in --tie A,B,C")
    return groups


def _possible_only(batches: Iterable[Batch], model: Hmm) -> Iterator[Batch]:
    """EM cannot raise a probability from zero, so refuse such text while its lines are known."""
    for batch in batches:
        for failure in model.failures(batch).values():
            raise failure
        yield batch


def _dev_scorer(dev: Iterable[Batch]) -> Callable[[BaseModel], float]:
    """Accuracy, or many-to-one accuracy for a model that has none of the gold tags."""
    batches, counter = [], SourceCounter()
    for batch in map(Batch.without_blanks, dev):
        counter.add(batch)
        batch.require_tags()
        batches += [batch] if len(batch) else []
    counter.require_words("score")
    gold_tags = {tag for batch in batches for tag in distinct(batch.tags[0])[0]}

    def accuracy(model: BaseModel) -> float:
        scorer, predictor = Scorer(), ModelPredictor(model)
        for batch in batches:
            scorer.add(batch, batch.joined_tags(), predictor.predict(batch))
        is_induced = all(gold_tags.isdisjoint(state) for state in model.states)
        return scorer.many_to_one() if is_induced else scorer.accuracy()

    return accuracy
