"""How probable a model finds some text."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtag.errors import InputError
from hmmtag.evaluation.scoring import fields_holding, to_score
from hmmtag.hmm.base import BaseHmm
from hmmtag.kernels.arrays import Floats, run_sums
from hmmtag.kernels.tables.constraints import NO_RULE
from hmmtag.pipeline.constraints import given_constraints
from hmmtag.pipeline.fields import Fields
from hmmtag.text.batch import Batch


class SequenceScore(NamedTuple):
    words: int
    log_likelihood: float
    log_joint: float | None  # Where every word has a tag.
    log2_odds: float | None
    opening: str  # Its name, or its first words.


class Likelihood(NamedTuple):
    sequences: list[SequenceScore]
    totals: dict[str, float]
    failures: list[InputError]


def score_text(
    batches: Iterable[Batch], model: BaseHmm, chosen: Fields | None, rival: BaseHmm | None
) -> Likelihood:
    sequences, failures = list[SequenceScore](), list[InputError]()
    for batch in to_score(batches):
        likelihoods, joints = _logs(model, batch, chosen, failures)
        odds = [None] * len(batch)
        if rival is not None:
            is_alike = rival.fields == model.fields  # Or the tags are not the rival's to read.
            same_text = batch if is_alike else replace(batch, tags=())
            others = _logs(rival, same_text, chosen, failures)[0]
            with np.errstate(invalid="ignore"):
                odds = ((likelihoods - others) / np.log(2)).tolist()
        sizes = np.diff(batch.bounds).tolist()
        openings = batch.names or (" ".join(batch.words[x][:8].tolist()) for x in batch.spans())
        sequences += map(SequenceScore, sizes, likelihoods.tolist(), joints, odds, openings)

    words, log = sum(x.words for x in sequences), math.fsum(x.log_likelihood for x in sequences)
    perplexity = math.exp(-log / words) if -log / words < 700 else math.inf
    totals = {"words": words, "log_likelihood": log, "perplexity": perplexity}
    if rival is not None:
        totals["log2_odds"] = sum(x.log2_odds or 0.0 for x in sequences)
    return Likelihood(sequences, totals, failures)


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
