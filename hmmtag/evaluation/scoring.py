"""Scores a model, or another tagger's output, against gold batches; and text against a model."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from hmmtag.corpus.sources.reader import map_tags
from hmmtag.errors import InputError, OptionError, counted, listed, quoted
from hmmtag.evaluation.beyond_tags import BeyondTags
from hmmtag.evaluation.report import RESAMPLES, Prediction, Report, Scorer
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import Labelled, SourceCounter
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Floats, run_sums
from hmmtag.kernels.tables.constraints import NO_RULE
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.file import encode_model
from hmmtag.models.training import Recipe
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.steps import Fields, fields_for, given_constraints
from hmmtag.text.batch import CONFIDENCE, Batch
from hmmtag.text.strings import distinct
from hmmtag.version import VERSION


class ModelPredictor:
    def __init__(
        self, pipeline: Pipeline, tag_map: Mapping[str, str] | None = None, raw: bool = False
    ) -> None:
        """`raw` also scores what the model makes of the gold's text, as that was written."""
        assert pipeline.model is not None
        self._pipeline, self._model, self._tag_map = pipeline, pipeline.model, tag_map
        self._beyond_tags = BeyondTags([x for x in pipeline.columns if x != CONFIDENCE], raw)
        self._failures: list[InputError] = []

    def _tagged(self, batch: Batch) -> Batch:
        """In the fields of the last gold batch."""
        batch = self._pipeline.run(batch, {"tag": self._view})
        return batch.with_tags({"tag": map_tags(batch.one_tag, self._tag_map)})

    def predict(self, gold: Batch) -> Prediction:
        hmm = self._model.hmm
        self._fields = fields_holding(hmm, gold, self._pipeline.field, self._tag_map)
        self._view = hmm.view(*self._fields)
        ours, baseline = self._tagged(gold), hmm.commonest_labels(gold, self._view)
        self._failures += ours.failures
        self._beyond_tags.add(gold, ours)
        return Prediction(
            ours.one_tag,
            hmm.knows(gold),
            None if baseline is None else map_tags(self._view.strings(baseline), self._tag_map),
            cast(Floats | None, ours.columns.get(CONFIDENCE)),
        )

    @property
    def tag_set(self) -> list[str]:
        return _tag_set(self._view, self._tag_map)

    def finish(self, report: Report) -> dict[str, str]:
        """Adds to the report what it alone knows, and returns its part of the signature."""
        self._beyond_tags.add_to(report, self._tagged)
        report.failures += self._failures
        asked = self._pipeline
        return {
            "model": _fingerprint(encode_model(self._model)),
            "field": ",".join(self._fields),
            "decoding": "review" if asked.review else "posterior" if asked.posterior else "viterbi",
        }


def _tag_set(view: View, tag_map: Mapping[str, str] | None) -> list[str]:
    return map_tags(Strings.of(view.names), tag_map).tolist()


def _fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


class PredictedFile:
    """Another tagger's output. Its words must be the gold words; its sentences need not be."""

    tag_set = None  # Only the tags that it used are known.

    def __init__(self, name: str, read: Callable[[Batch], Iterable[Batch]]) -> None:
        """`read` gives its batches, and may look at the first gold one to tell their columns."""
        self._name, self._read, self._digest = name, read, hashlib.sha256()
        self._batch, self._used, self._words = Batch.of([]), 0, Vocabulary()

    def predict(self, gold: Batch) -> Prediction:
        if not len(self._words):  # This is the first gold batch.
            self._batches = (batch for batch in self._read(gold) if len(batch.words))
        wanted, done, parts = self._words.add(gold.keys), 0, []
        while done < len(wanted):
            if not self._has_more():
                problem = f"{self._name} ends before the word {quoted(gold.words.item(done))}"
                raise gold.error(done, problem, "tag the whole gold file")
            span = slice(self._used, self._used + len(wanted) - done)
            found = self._words.find(self._batch.keys[span])
            differs = found != wanted[done : done + len(found)]
            if differs.any():
                at = int(differs.argmax())
                raise self._mismatch(gold, done + at, span.start + at)
            parts.append(join_rows(self._batch.joined_tags()[span], b"\n").data)
            done, self._used = done + len(found), self._used + len(found)
        lines = b"".join(parts)
        self._digest.update(lines)
        return Prediction(Strings.of(lines.decode().split("\n")[:-1]))

    def _has_more(self) -> bool:
        if self._used == len(self._batch.words) and (batch := next(self._batches, None)):
            self._batch, self._used = batch, 0
            if not batch.tags:
                batch.require_tags()
        return self._used < len(self._batch.words)

    def _mismatch(self, gold: Batch, gold_word: int, word: int) -> InputError:
        name, line = self._batch.places_of([word])[0]
        problem = (
            f"the gold word is {quoted(gold.words.item(gold_word))}, "
            f"but {name}:{line} has {quoted(self._batch.words.item(word))}"
        )
        remedy = (
            "tag the gold words as they are split; 'hmmtag convert GOLD --to tokens' lists them"
        )
        return gold.error(gold_word, problem, remedy)

    def finish(self, report: Report) -> dict[str, str]:
        if self._has_more():
            problem = f"the gold words end before {quoted(self._batch.words.item(self._used))}"
            raise self._batch.error(self._used, problem, "score against the file that was tagged")
        return {"predicted": self._digest.hexdigest()[:12]}


def to_score(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Without their blank lines. There must be some words."""
    counter = SourceCounter()
    for batch in map(Batch.without_blanks, batches):
        counter.add(batch)
        if len(batch):
            yield batch
    counter.require_words("score")


def score(
    gold: Iterable[Batch],
    predictor: ModelPredictor | PredictedFile,
    rival: ModelPredictor | None = None,
    most_errors: int | None = None,
    seed: int = 0,
    maps: Mapping[str, Mapping[str, str] | None] | None = None,
) -> Report:
    """`maps` are those that the tags went through, for the signature to pin."""
    scorer = Scorer(most_errors)
    used = Counter[str](), Counter[str](), Counter[str]()  # By the gold, and by the two sides.
    for batch in to_score(gold):
        batch.require_tags()
        tags, prediction, others = batch.joined_tags(), predictor.predict(batch), None
        if rival:
            others = rival.predict(batch).tags
            for counts, column in zip(used, (tags, prediction.tags, others), strict=True):
                counts.update(_tag_counts(column))
        scorer.add(batch, tags, prediction, others)

    report = scorer.report(seed, predictor.tag_set)
    signed = predictor.finish(report)
    if rival:
        signed["against"] = rival.finish(report)["model"]
        report.warning = _mismatch_warning(used[0], used[1:], (predictor.tag_set, rival.tag_set))
    signed["tag"] = ",".join(batch.fields)
    for name, tag_map in (maps or {}).items():
        if tag_map:
            signed[name] = _fingerprint(repr(sorted(tag_map.items())).encode())
    report.signature = _signature(signed, seed)
    return report


def _signature(parts: dict[str, str], seed: int) -> str:
    every = {"hmmtag": VERSION} | parts | {"resamples": RESAMPLES, "seed": seed}
    return "|".join(f"{key}:{value}" for key, value in every.items())


def cross_validate(corpus: Labelled, recipe: Recipe, folds: int) -> Report:
    """Each fold is a run of neighbouring sentences, so that most documents stay in one piece."""
    sentences = len(corpus.bounds) - 1
    if sentences < folds:
        raise OptionError(
            f"cannot make {folds} folds of {counted(sentences, 'sentence')}", "use fewer --folds"
        )
    fold_of, scorer, accuracies = np.arange(sentences) * folds // sentences, Scorer(), []
    for fold in range(folds):
        held_out = corpus.select(fold_of == fold).batch()
        model = recipe.train(corpus.select(fold_of != fold))
        predictor = ModelPredictor(Pipeline(model, review=recipe.review))
        accuracies.append(scorer.add(held_out, held_out.tags[0], predictor.predict(held_out)))
    signed = {"folds": str(folds), "recipe": _fingerprint(recipe.spelt()), "tag": corpus.fields[0]}
    report = scorer.report(0, [state[0] for state in corpus.states])
    return replace(report, folds=accuracies, signature=_signature(signed, 0))


def _tag_counts(tags: Strings) -> Counter[str]:
    names, which = distinct(tags)
    counts = Counter(dict(zip(names, np.bincount(which).tolist(), strict=True)))
    del counts[""]
    return counts


def _share_among(tags: Counter[str], tag_set: Iterable[str]) -> float:
    return sum(tags[tag] for tag in set(tag_set)) / max(tags.total(), 1)


def fields_holding(
    model: BaseHmm, gold: Batch, chosen: Fields | None, tag_map: Mapping[str, str] | None = None
) -> Fields:
    """The model's field for each of the gold's.

    Few files say which tag set they hold, and CoNLL-X has Penn's tags where CoNLL-U has UPOS. So
    unless the user has chosen, a field that has the gold tags wins over one that lacks them.
    """
    usual = fields_for(model, gold.fields, chosen)
    if chosen is not None or len(model.fields) == 1 or len(gold.tags) != 1:
        return usual

    tags = _tag_counts(gold.tags[0])
    shares = {x: _share_among(tags, _tag_set(model.view(x), tag_map)) for x in model.fields}
    best = max(shares, key=shares.__getitem__)
    return (best,) if shares[usual[0]] < 0.25 and shares[best] >= 0.5 else usual


def _mismatch_warning(
    gold: Counter[str], predicted: Sequence[Counter[str]], tag_sets: Sequence[list[str] | None]
) -> str:
    """Of the two sides of --against. A test of significance says nothing across tag sets."""
    known = [set(tags or used) for tags, used in zip(tag_sets, predicted, strict=True)]
    sides = zip(("the first tagger", "--against"), predicted, known, reversed(known), strict=True)
    for name, used, own, others in sides:
        covered = _share_among(gold, own)
        # A model that learnt from little lacks some tags too, but has none that are strange.
        is_strange = _share_among(used, others.union(gold)) < 0.95
        if covered < 0.1 or (covered < 0.85 and is_strange):
            ours, theirs = (listed((tag for tag, _ in x.most_common()), 4) for x in (gold, used))
            return (
                f"{name} has another tag set ({theirs}) than the gold ({ours}), "
                "so the comparison says nothing; "
                "choose the tags with --tag or --field, or map them with --map and --map-predicted"
            )
    return ""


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
