"""Scores a model, or another tagger's output, against gold batches."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from hmmtag.batch import Batch
from hmmtag.corpus.sources.reader import map_tags
from hmmtag.errors import InputError, OptionError, counted, quoted
from hmmtag.evaluation.report import Prediction, Report, Scorer
from hmmtag.evaluation.statistics import RESAMPLES
from hmmtag.evaluation.tag_sets import fields_holding, require_comparable, tag_counts
from hmmtag.hmm.labelled import Labelled, SourceCounter
from hmmtag.hmm.view import View
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.file import encode_model
from hmmtag.models.parts import REVIEW, ModelParts
from hmmtag.models.training import Recipe
from hmmtag.tasks.choosing import Decoder, choose
from hmmtag.tasks.fields import Fields
from hmmtag.version import VERSION


class Predictor(Protocol):
    """Whatever is being scored."""

    failures: list[InputError]

    def predict(self, gold: Batch) -> Prediction: ...
    def finish(self) -> tuple[dict[str, str], list[str] | None]:
        """Its part of the signature, and its tag set if that is known."""


@dataclass
class ModelPredictor:
    model: ModelParts
    chosen: Fields | None = None
    decoder: Decoder = "viterbi"
    confidence: bool = False
    tag_map: Mapping[str, str] | None = None
    failures: list[InputError] = field(default_factory=list)
    _fields: Fields = ()

    def __post_init__(self) -> None:
        if self.decoder == "review":
            self.model.require(REVIEW)

    def _mapped(self, tags: Strings) -> Strings:
        return map_tags(tags, self.tag_map)

    @property
    def _view(self) -> View:
        return self.model.hmm.view(*self._fields)

    def tags_and_lemmas(self, batch: Batch, lemmas: bool) -> tuple[Strings, Strings | None]:
        """In the fields of the last gold batch."""
        choice = choose(self.model, batch, [self._view], self.decoder)
        tags = self._mapped(self._view.strings(choice.labels[0]))
        return tags, self.model.lemmatiser.lemmas(batch, choice.states()) if lemmas else None

    def predict(self, gold: Batch) -> Prediction:
        self._fields = fields_holding(self.model.hmm, gold, self.chosen, self.tag_map)
        view = self._view
        choice = choose(self.model, gold, [view], self.decoder, self.confidence)
        self.failures += choice.failures
        baseline = self.model.hmm.commonest_labels(gold, view)
        return Prediction(
            self._mapped(view.strings(choice.labels[0])),
            self.model.hmm.knows(gold),
            None if baseline is None else self._mapped(view.strings(baseline)),
            choice.confidence,
        )

    def finish(self) -> tuple[dict[str, str], list[str] | None]:
        signed = {
            "model": fingerprint(encode_model(self.model)),
            "field": ",".join(self._fields),
            "decoding": self.decoder,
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
    settings: dict[str, str] | None = None,
) -> Report:
    """`settings` are any others that the signature should pin."""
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
    if rival:
        rival_signed, rival_tag_set = rival.finish()
        require_comparable(used[0], used[1:], (tag_set, rival_tag_set))
        signed["against"] = rival_signed["model"]
    report = scorer.report(seed, tag_set)
    report.signature = _signature(signed | {"tag": fields} | (settings or {}), seed)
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
        predictor = ModelPredictor(
            recipe.train(corpus.select(fold_of != fold)),
            None,
            "review" if recipe.review else "viterbi",
        )
        accuracies.append(scorer.add(held_out, held_out.tags[0], predictor.predict(held_out)))
    signed = {
        "folds": str(folds),
        "recipe": fingerprint(recipe.spelt()),
        "tag": corpus.fields[0],
    }
    report = scorer.report(0, [state[0] for state in corpus.states])
    return replace(report, folds=accuracies, signature=_signature(signed, 0))
