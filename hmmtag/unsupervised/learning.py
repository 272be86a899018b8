"""Carries out a plan: picks a method, runs its rounds and signs the best model."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

from hmmtag.evaluation.report import Scorer
from hmmtag.evaluation.scoring import ModelPredictor, to_score
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.parts import ModelParts
from hmmtag.models.training import Recipe
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.text.strings import distinct
from hmmtag.unsupervised.adaptation import adapt
from hmmtag.unsupervised.baum_welch import Mixing, refine, with_labelled
from hmmtag.unsupervised.monitor import Job, Monitor, Round, Run
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Spool
from hmmtag.unsupervised.starts import from_lexicon, induce
from hmmtag.unsupervised.topology import find_topology
from hmmtag.version import VERSION

_Method = Callable[[Job], Iterator[Run]]


class Outcome(NamedTuple):
    kept: Round
    stopped: str
    bic: float | None = None  # For an induced model: the lower, the better.


class Learning:
    def __init__(
        self,
        plan: Plan,
        watch: Callable[[Round], None] = lambda round: None,
        announce: Callable[[str], None] = lambda doing: None,
    ) -> None:
        self._plan, self._watch, self._announce = plan, watch, announce
        self.start = plan.start
        if plan.model is None and plan.labelled is not None:
            self.start = Recipe(dictionary=plan.dictionary).train(plan.labelled)
        elif plan.model is not None and plan.dictionary is not None:
            tagger = cast(Tagger, plan.model)  # As the plan has checked.
            self.start = self.whole(tagger.with_dictionary(plan.dictionary))
        self._mixing = Mixing(plan.mix) if plan.mix else None
        if self._mixing:
            self.start = ModelParts(self._mixing.start)
        self.outcomes: list[Outcome] = []  # One for each number of states.
        self._monitor: Monitor | None = None
        self._job: Job | None = None
        self._record: dict[str, object] = {}

    def run(self, raw: Iterable[Batch], dev: Iterable[Batch] | None, workers: Workers) -> Outcome:
        accuracy = None if dev is None else _dev_scorer(dev)
        method, start = self._method()
        with closing(_spooled(raw, start)) as spool:
            self._record = spool.provenance | {"options": _options_of(self._plan)}
            workers = workers if len(spool) > 1 else Workers()
            self._job = Job(self._plan, spool, workers, dev is not None, self._announce)
            for run in method(self._job):
                self.outcomes.append(self._follow(run, accuracy, spool.size))
        return self._best()

    def _method(self) -> tuple[_Method, BaseHmm | None]:
        """And the model that it starts from, unless it makes its own."""
        plan = self._plan
        if self._mixing:
            return self._mixing.runs, self._mixing.start
        if plan.lexicon is not None:
            return partial(from_lexicon, dictionary=plan.lexicon), None
        if self.start is None:
            return partial(induce, sizes=plan.states) if plan.states else find_topology, None
        if plan.is_for_tagger:
            return partial(adapt, start=cast(Tagger, self.start.hmm)), self.start.hmm
        start, labelled = cast(Hmm, self.start.hmm), None
        if plan.labelled is not None:
            start, labelled = with_labelled(start, plan.labelled)
        return partial(refine, start=start, labelled=labelled), start

    def _best(self) -> Outcome:
        best = min(self.outcomes, key=lambda outcome: outcome.bic or 0)
        return best._replace(kept=best.kept._replace(model=self._signed(best.kept)))

    def whole(self, hmm: BaseHmm) -> ModelParts:
        """EM changes the HMM alone. The other parts are those of the start."""
        return ModelParts(hmm, self.start.trained if self.start else {})

    def best_so_far(self) -> BaseHmm | None:
        """For when the run is interrupted."""
        if self.outcomes:
            return self._best().kept.model
        kept = self._monitor and self._monitor.kept
        if kept:
            return self._signed(kept)
        start = self.start.hmm if self.start else None
        return (self._job and self._job.so_far) or start

    def _signed(self, kept: Round) -> BaseHmm:
        before = kept.model.provenance
        earlier = before.get("em") if isinstance(before.get("em"), list) else None
        runs = [*(earlier or ()), self._record | {"kept_round": kept.number}]
        return replace(kept.model, provenance=before | {"made_by": f"hmmtag {VERSION}", "em": runs})

    def _follow(self, run: Run, dev: Callable[[BaseHmm], float] | None, words: int) -> Outcome:
        self._monitor = Monitor(run.stopping, dev, self._watch)
        kept, stopped = self._monitor.run(run.learner, run.start)
        if run.parameters is None:
            return Outcome(kept, stopped)
        return Outcome(kept, stopped, run.parameters * math.log(words) - 2 * kept.log_likelihood)


def _spooled(raw: Iterable[Batch], start: BaseHmm | None) -> Spool:
    if start is None:
        return Spool(raw, Markov.keys_of)
    if not start.reads_words:
        return Spool(_possible_only(raw, start), start.keys_of)
    # The labelled words come before any that an earlier run of EM added.
    tagger = cast(Tagger, start)
    return Spool(raw, tagger.keys_of, tagger.words[: tagger.lexicon.labelled_count])


def _possible_only(batches: Iterable[Batch], model: BaseHmm) -> Iterator[Batch]:
    """EM cannot raise a probability from zero, so refuse such text while its lines are known."""
    for batch in batches:
        for failure in model.failures(batch).values():
            raise failure
        yield batch


def _options_of(plan: Plan) -> dict[str, object]:
    names = ["rounds", "tolerance", "weight", "hard", "init", "restarts", "seed", "freeze", "ties"]
    options = {name: getattr(plan, name) for name in names}
    options["states"] = (
        "auto" if plan.finds_topology else plan.states and [plan.states[0], plan.states[-1]]
    )
    options["labelled"] = plan.model and plan.labelled and plan.labelled.provenance
    options["dictionary"] = plan.model and plan.dictionary and {"words": len(plan.dictionary)}
    return {name: value for name, value in options.items() if value is not None}


def _dev_scorer(dev: Iterable[Batch]) -> Callable[[BaseHmm], float]:
    """Accuracy, or many-to-one accuracy for a model that has none of the gold tags."""
    batches = []
    for batch in to_score(dev):
        batch.require_tags()
        batches.append(batch)
    gold_tags = {tag for batch in batches for tag in distinct(batch.tags[0])[0]}

    def accuracy(model: BaseHmm) -> float:
        scorer, predictor = Scorer(), ModelPredictor(Pipeline(ModelParts(model)))
        for batch in batches:
            scorer.add(batch, batch.joined_tags(), predictor.predict(batch))
        is_induced = all(gold_tags.isdisjoint(state) for state in model.states)
        return scorer.many_to_one() if is_induced else scorer.accuracy()

    return accuracy
