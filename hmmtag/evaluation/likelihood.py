"""How probable a model finds some text."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hmmtag.errors import InputError
from hmmtag.evaluation.tag_sets import fields_holding
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import SourceCounter
from hmmtag.kernels.arrays import Floats, run_sums
from hmmtag.kernels.tables.constraints import NO_RULE
from hmmtag.pipeline.constraining import given_constraints
from hmmtag.pipeline.fields import Fields
from hmmtag.text.batch import Batch


class SequenceScore(NamedTuple):
    words: int
    log_likelihood: float
    log_joint: float | None  # Where every word has a tag.
    log2_odds: float | None
    opening: str  # Its name, or its first words.


@dataclass
class Likelihood:
    sequences: list[SequenceScore] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)

    @property
    def words(self) -> int:
        return sum(sequence.words for sequence in self.sequences)

    @property
    def log_likelihood(self) -> float:
        return math.fsum(sequence.log_likelihood for sequence in self.sequences)

    @property
    def log2_odds(self) -> float | None:
        odds = [sequence.log2_odds for sequence in self.sequences if sequence.log2_odds is not None]
        return sum(odds) if odds else None

    @property
    def perplexity(self) -> float:
        per_word = -self.log_likelihood / self.words
        return math.exp(per_word) if per_word < 700 else math.inf


def score_text(
    batches: Iterable[Batch], model: BaseHmm, chosen: Fields | None, rival: BaseHmm | None
) -> Likelihood:
    result, counter = Likelihood(), SourceCounter()
    for batch in map(Batch.without_blanks, batches):
        counter.add(batch)
        likelihoods, joints = _logs(model, batch, chosen, result.failures)
        odds: list[float | None] = [None] * len(batch)
        if rival is not None:
            is_alike = rival.fields == model.fields  # Or the tags are not the rival's to read.
            same_text = batch if is_alike else replace(batch, tags=())
            others = _logs(rival, same_text, chosen, result.failures)[0]
            with np.errstate(invalid="ignore"):
                odds = ((likelihoods - others) / np.log(2)).tolist()
        columns = (
            np.diff(batch.bounds).tolist(),
            likelihoods.tolist(),
            joints,
            odds,
            _openings(batch),
        )
        result.sequences += [SequenceScore(*row) for row in zip(*columns, strict=True)]
    counter.require_words("score")
    return result


def _openings(batch: Batch) -> Iterator[str]:
    if batch.names:
        return iter(batch.names)
    return (" ".join(batch.words[span][:8].tolist()) for span in batch.spans())


def _logs(
    model: BaseHmm, batch: Batch, chosen: Fields | None, failures: list[InputError]
) -> tuple[Floats, list[float | None]]:
    joints: list[float | None] = [None] * len(batch)
    constraints = None
    if model.hides_states and any(column.sizes.any() for column in batch.tags):
        fields = fields_holding(model, batch, chosen)
        constraints = given_constraints(model, fields, batch.tags, exactly=True)
        is_tagged = run_sums(constraints.rule_of_word == NO_RULE, batch.bounds) == 0
        is_foreign = (
            run_sums(constraints.allowed.sizes[constraints.rule_of_word] == 0, batch.bounds) > 0
        )
        logs = np.where(is_foreign, -np.inf, model.log_likelihoods(batch, constraints))
        joints = [x if tagged else None for x, tagged in zip(logs.tolist(), is_tagged, strict=True)]
    # The gold tags join the candidates, so that the likelihood covers the gold path.
    likelihoods = model.log_likelihoods(batch, constraints and constraints._replace(widen=True))
    if np.isinf(likelihoods).any():
        failures += model.failures(batch).values()
    return likelihoods, joints
