"""Scores a model, or another tagger's output, against gold batches."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Protocol, cast

import numpy as np

from hmmtag.corpus.sources.reader import map_tags
from hmmtag.errors import InputError, OptionError, counted, quoted
from hmmtag.evaluation.report import Prediction, Report, Scorer
from hmmtag.evaluation.statistics import RESAMPLES
from hmmtag.evaluation.tag_sets import fields_holding, mismatch_warning, tag_counts
from hmmtag.hmm.labelled import Labelled, SourceCounter
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Floats
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.file import encode_model
from hmmtag.models.training import Recipe
from hmmtag.pipeline.fields import Fields
from hmmtag.pipeline.flow import Pipeline
from hmmtag.text.batch import CONFIDENCE, Batch
from hmmtag.version import VERSION


class Predictor(Protocol):
    """Whatever is being scored."""

    failures: list[InputError]

    def predict(self, gold: Batch) -> Prediction: ...
    def finish(self) -> tuple[dict[str, str], list[str] | None]:
        """Its part of the signature, and its tag set if that is known."""


class ModelPredictor:
    def __init__(self, pipeline: Pipeline, tag_map: Mapping[str, str] | None = None) -> None:
        assert pipeline.model is not None
        self.pipeline, self.model, self._tag_map = pipeline, pipeline.model, tag_map
        self.failures: list[InputError] = []
        self._fields: Fields = ()

    def _mapped(self, tags: Strings) -> Strings:
        return map_tags(tags, self._tag_map)

    @property
    def _view(self) -> View:
        return self.model.hmm.view(*self._fields)

    def tagged(self, batch: Batch) -> Batch:
        """In the fields of the last gold batch."""
        batch = self.pipeline.run(batch, {"tag": self._view})
        return batch.with_tags({"tag": self._mapped(batch.one_tag)})

    def predict(self, gold: Batch) -> Prediction:
        self._fields = fields_holding(self.model.hmm, gold, self.pipeline.field, self._tag_map)
        view, self.last = self._view, self.tagged(gold)
        self.failures += self.last.failures
        baseline = self.model.hmm.commonest_labels(gold, view)
        return Prediction(
            self.last.one_tag,
            self.model.hmm.knows(gold),
            None if baseline is None else self._mapped(view.strings(baseline)),
            cast(Floats | None, self.last.columns.get(CONFIDENCE)),
        )

    def finish(self) -> tuple[dict[str, str], list[str] | None]:
        posterior, review = self.pipeline.posterior, self.pipeline.review
        decoder = "review" if review else "posterior" if posterior else "viterbi"
        signed = {
            "model": fingerprint(encode_model(self.model)),
            "field": ",".join(self._fields),
            "decoding": decoder,
        }
        return signed, self._mapped(Strings.of(self._view.names)).tolist()


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


class PredictedFile:
    """Another tagger's output. Its words must be the gold words; its sentences need not be."""

    def __init__(self, name: str, read: Callable[[Batch], Iterable[Batch]]) -> None:
        """`read` gives its batches, and may look at the first gold one to tell their columns."""
        self.failures: list[InputError] = []
        self._name, self._digest = name, hashlib.sha256()
        self._read = read
        self._batches: Iterator[Batch] = iter(())
        self._batch, self._used, self._words = Batch.of([]), 0, Vocabulary()

    def _has_more(self) -> bool:
        if self._used == len(self._batch.words) and (batch := next(self._batches, None)):
            self._batch, self._used = batch, 0
            if not batch.tags:
                batch.require_tags()
        return self._used < len(self._batch.words)

    def predict(self, gold: Batch) -> Prediction:
        if not len(self._words):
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
                raise self._mismatch(
                    gold, done + int(differs.argmax()), span.start + int(differs.argmax())
                )
            parts.append(join_rows(self._batch.joined_tags()[span], b"\n").data)
            done, self._used = done + len(found), self._used + len(found)
        lines = b"".join(parts)
        self._digest.update(lines)
        return Prediction(Strings.of(lines.decode().split("\n")[:-1]))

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

    def finish(self) -> tuple[dict[str, str], list[str] | None]:
        if self._has_more():
            problem = f"the gold words end before {quoted(self._batch.words.item(self._used))}"
            raise self._batch.error(self._used, problem, "score against the file that was tagged")
        return {"predicted": self._digest.hexdigest()[:12]}, None


def score(
    gold: Iterable[Batch],
    predictor: Predictor,
    rival: Predictor | None = None,
    most_errors: int | None = None,
    seed: int = 0,
    maps: Mapping[str, Mapping[str, str] | None] | None = None,
) -> Report:
    """`maps` are those that the tags went through, for the signature to pin."""
    scorer, counter, fields = Scorer(most_errors), SourceCounter(), ""
    used = Counter[str](), Counter[str](), Counter[str]()  # By the gold, and by the two sides.
    for batch in map(Batch.without_blanks, gold):
        counter.add(batch)
        if not len(batch):
            continue
        batch.require_tags()
        tags, prediction, others = batch.joined_tags(), predictor.predict(batch), None
        if rival:
            others = rival.predict(batch).tags
            for counts, column in zip(used, (tags, prediction.tags, others), strict=True):
                counts.update(tag_counts(column))
        scorer.add(batch, tags, prediction, others)
        fields = ",".join(batch.fields)
    counter.require_words("score")

    signed, tag_set = predictor.finish()
    report = scorer.report(seed, tag_set)
    if rival:
        rival_signed, rival_tag_set = rival.finish()
        report.warning = mismatch_warning(used[0], used[1:], (tag_set, rival_tag_set))
        signed["against"] = rival_signed["model"]
    signed["tag"] = fields
    for name, tag_map in (maps or {}).items():
        signed |= {name: fingerprint(repr(sorted(tag_map.items())).encode())} if tag_map else {}
    report.signature = _signature(signed, seed)
    report.failures = predictor.failures + (rival.failures if rival else [])
    return report


def _signature(parts: dict[str, str], seed: int) -> str:
    every = {"hmmtag": VERSION} | parts | {"resamples": str(RESAMPLES), "seed": str(seed)}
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
    signed = {
        "folds": str(folds),
        "recipe": fingerprint(recipe.spelt()),
        "tag": corpus.fields[0],
    }
    report = scorer.report(0, [state[0] for state in corpus.states])
    return replace(report, folds=accuracies, signature=_signature(signed, 0))
