"""Scores each round's model on a development file."""

from collections.abc import Callable, Iterable

from hmmtag.evaluation.report import Scorer
from hmmtag.evaluation.scoring import ModelPredictor
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import SourceCounter
from hmmtag.models.parts import ModelParts
from hmmtag.pipeline.flow import Pipeline
from hmmtag.text.batch import Batch
from hmmtag.text.strings import distinct


def dev_scorer(dev: Iterable[Batch]) -> Callable[[BaseHmm], float]:
    """Accuracy, or many-to-one accuracy for a model that has none of the gold tags."""
    batches, counter = [], SourceCounter()
    for batch in map(Batch.without_blanks, dev):
        counter.add(batch)
        batch.require_tags()
        batches += [batch] if len(batch) else []
    counter.require_words("score")
    gold_tags = {tag for batch in batches for tag in distinct(batch.tags[0])[0]}

    def accuracy(model: BaseHmm) -> float:
        scorer, predictor = Scorer(), ModelPredictor(Pipeline(ModelParts(model)))
        for batch in batches:
            scorer.add(batch, batch.joined_tags(), predictor.predict(batch))
        is_induced = all(gold_tags.isdisjoint(state) for state in model.states)
        return scorer.many_to_one() if is_induced else scorer.accuracy()

    return accuracy
