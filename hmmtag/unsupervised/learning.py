"""Carries out a plan: picks a method, runs its rounds and signs the best model."""

import math
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple, cast

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.parts import ModelParts
from hmmtag.models.training import Recipe
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised.adaptation import Adaptation
from hmmtag.unsupervised.development import dev_scorer
from hmmtag.unsupervised.induction import Induction
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.mixing import Mixing
from hmmtag.unsupervised.monitor import Monitor, Round
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.refinement import FromLexicon, Refinement
from hmmtag.unsupervised.topology import Topology
from hmmtag.version import VERSION

_METHOD_FOR_KIND: dict[str, Callable[[Plan, Any], Method]] = {
    "tagger": Adaptation,
    "hmm": Refinement,
}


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
        self._mixing = Mixing(plan) if plan.mix else None
        if self._mixing:
            self.start = ModelParts(self._mixing.start)
        self.outcomes: list[Outcome] = []  # One for each number of states.
        self._monitor: Monitor | None = None
        self._running: Method | None = None
        self._record: dict[str, object] = {}

    def run(self, raw: Iterable[Batch], dev: Iterable[Batch] | None, workers: Workers) -> Outcome:
        accuracy = None if dev is None else dev_scorer(dev)
        method = self._running = self._method()
        method.announce = self._announce
        with closing(method.spool(raw)) as spool:
            self._record = spool.provenance | {"options": _options_of(self._plan)}
            for run in method.runs(
                spool, workers if len(spool) > 1 else Workers(), dev is not None
            ):
                self.outcomes.append(self._follow(run, accuracy, spool.size))

        best = min(self.outcomes, key=lambda outcome: outcome.bic or 0)
        return best._replace(kept=best.kept._replace(model=self._signed(best.kept)))

    def _method(self) -> Method:
        if self._mixing:
            return self._mixing
        if self._plan.finds_topology:
            return Topology(self._plan)
        if self.start is not None:
            return _METHOD_FOR_KIND[self.start.hmm.kind](self._plan, self.start.hmm)
        return Induction(self._plan) if self._plan.lexicon is None else FromLexicon(self._plan)

    def whole(self, hmm: BaseHmm) -> ModelParts:
        """EM changes the HMM alone. The other parts are those of the start."""
        return ModelParts(hmm, self.start.trained if self.start else {})

    def best_so_far(self) -> BaseHmm | None:
        """For when the run is interrupted."""
        if self.outcomes:
            return self._signed(min(self.outcomes, key=lambda outcome: outcome.bic or 0).kept)
        kept = self._monitor and self._monitor.kept
        if kept:
            return self._signed(kept)
        start = self.start.hmm if self.start else None
        return (self._running and self._running.so_far) or start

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


def _options_of(plan: Plan) -> dict[str, object]:
    names = ["rounds", "tolerance", "weight", "hard", "init", "restarts", "seed", "freeze", "ties"]
    options = {name: getattr(plan, name) for name in names}
    options["states"] = (
        "auto" if plan.finds_topology else plan.states and [plan.states[0], plan.states[-1]]
    )
    options["labelled"] = plan.model and plan.labelled and plan.labelled.provenance
    options["dictionary"] = plan.model and plan.dictionary and {"words": len(plan.dictionary)}
    return {name: value for name, value in options.items() if value is not None}
