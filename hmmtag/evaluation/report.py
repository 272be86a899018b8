"""Gathers gold and predicted tags, batch by batch, into a report."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hmmtag.errors import InputError
from hmmtag.evaluation import statistics
from hmmtag.kernels.arrays import Flags, Floats, Ints, run_sums
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import NO_TAG, Batch, Place
from hmmtag.text.strings import or_else

_CONTEXT_WORDS = 4
_EXAMPLES = 3


class Prediction(NamedTuple):
    tags: Strings
    known: Flags | None = None
    baseline: Strings | None = None
    confidence: Floats | None = None


class Confusion(NamedTuple):
    gold: str
    predicted: str
    words: int
    examples: list[str]


class Disagreement(NamedTuple):
    file: str | None
    line: int | None
    before: str
    word: str
    after: str
    gold: str
    predicted: str
    confidence: float | None


class Comparison(NamedTuple):
    accuracy: float  # Of the other model.
    difference: float
    p_value: float


@dataclass
class Report:
    words: int
    sentences: int
    accuracy: float
    interval: tuple[float, float]
    known_words: int | None
    known_accuracy: float | None
    unknown_accuracy: float | None
    sentence_accuracy: float
    baseline_accuracy: float | None
    tags: dict[str, statistics.TagScore]  # The commonest first.
    confusions: list[Confusion]  # Likewise.
    many_to_one: float
    v_measure: float
    foreign_share: float  # Of gold words, those whose tag the other side never uses.
    signature: str = ""
    against: Comparison | None = None
    errors: list[Disagreement] | None = None
    folds: list[float] | None = None
    lemma_accuracy: float | None = None
    gold_lemmas: int | None = None  # How many words have one. Any lemma is right for the others.
    feats_accuracy: float | None = None  # Of words, with all their features right.
    raw: dict[str, float] | None = None  # F1, from the text as it was written.
    failures: list[InputError] = field(default_factory=list)
    warning: str = ""

    @property
    def has_other_tag_set(self) -> bool:
        return self.foreign_share > 0.15 and self.many_to_one > self.accuracy

    def matrix(self, most: int) -> tuple[list[str], list[str], Floats]:
        """The commonest gold tags, the commonest predicted ones, and the words in each cell."""
        cells = Counter({(c.gold, c.predicted): c.words for c in self.confusions})
        cells.update({(tag, tag): round(x.recall * x.support) for tag, x in self.tags.items()})
        golds = guesses = [tag for tag, score in self.tags.items() if score.support][:most]
        if self.has_other_tag_set:
            guesses = list(dict.fromkeys(guess for (_, guess), n in cells.most_common() if n))[
                :most
            ]
        return golds, guesses, np.array([[cells[a, b] for b in guesses] for a in golds], float)

    def as_json(self) -> dict[str, Any]:
        plain = (
            "words sentences accuracy interval known_accuracy unknown_accuracy sentence_accuracy "
            "baseline_accuracy many_to_one v_measure signature"
        )
        data = {key: getattr(self, key) for key in plain.split()}
        data["interval"] = list(self.interval)
        data["tags"] = {tag: score._asdict() for tag, score in self.tags.items()}
        data["confusions"] = [
            {"gold": c.gold, "predicted": c.predicted, "count": c.words, "examples": c.examples}
            for c in self.confusions
        ]
        if self.against:
            data["against"] = self.against._asdict()
        if self.errors is not None:
            data["errors"] = [error._asdict() for error in self.errors]
        for key in ("folds", "lemma_accuracy", "gold_lemmas", "feats_accuracy", "raw"):
            if getattr(self, key) is not None:
                data[key] = getattr(self, key)
        return data


class Scorer:
    def __init__(self, most_errors: int | None = None) -> None:
        self._tags, self._most_errors = Vocabulary(), most_errors
        self._pairs: Counter[tuple[int, int]] = Counter()
        self._missed: defaultdict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        self._counts: Counter[str] = Counter()
        self._sizes: list[Ints] = []
        self._right: list[Floats] = []
        self._rival_right: list[Floats] = []
        self._errors: list[Disagreement] = []

    def add(
        self, batch: Batch, gold: Strings, predicted: Prediction, rival: Strings | None = None
    ) -> float:
        """Returns the batch's own accuracy. It must have words, and no empty sentence."""
        tags = or_else(predicted.tags, NO_TAG)
        gold_ids, ids = self._tags.add(gold), self._tags.add(tags)
        right = gold_ids == ids
        pairs, counts = np.unique(gold_ids.astype(np.int64) << 32 | ids, return_counts=True)
        self._pairs.update(
            {divmod(p, 1 << 32): n for p, n in zip(pairs.tolist(), counts.tolist(), strict=True)}
        )
        wrong = np.flatnonzero(~right)
        misses = zip(
            gold_ids[wrong].tolist(), ids[wrong].tolist(), batch.words[wrong].tolist(), strict=True
        )
        for gold_id, id, word in misses:
            self._missed[gold_id, id][word] += 1
        self._sizes.append(np.diff(batch.bounds))
        self._right.append(run_sums(right, batch.bounds))
        if predicted.known is not None:
            self._counts.update(
                known=predicted.known.sum(), known_right=right[predicted.known].sum()
            )
        if predicted.baseline is not None:
            self._counts.update(baseline=(self._tags.find(predicted.baseline) == gold_ids).sum())
        if rival is not None:
            self._rival_right.append(run_sums(self._tags.find(rival) == gold_ids, batch.bounds))
        if self._most_errors:
            sureness = predicted.confidence
            surest = (
                wrong if sureness is None else wrong[np.argsort(-sureness[wrong], kind="stable")]
            )
            surest = surest[: self._most_errors]
            self._errors += [
                _disagreement(batch, i, place, gold, tags, sureness)
                for i, place in zip(surest.tolist(), batch.places_of(surest), strict=True)
            ]
            self._errors.sort(key=lambda error: -(error.confidence or 0))
            del self._errors[self._most_errors :]
        return float(right.mean())

    def _table(self) -> Sparse:
        rows, columns = np.array(list(self._pairs)).T
        counts = np.array(list(self._pairs.values()), np.float64)
        return Sparse.of_cells(rows, columns, counts, (len(self._tags), len(self._tags)))

    def accuracy(self) -> float:
        return sum(n for (gold, id), n in self._pairs.items() if gold == id) / self._pairs.total()

    def many_to_one(self) -> float:
        return statistics.many_to_one(self._table())

    def report(self, seed: int, tag_set: list[str] | None = None) -> Report:
        """`tag_set` is every tag that could have been predicted, if that is known."""
        names, counts = self._tags.strings().tolist(), self._counts
        table = self._table()
        sizes, right = np.concatenate(self._sizes), np.concatenate(self._right).astype(np.int64)
        words, total_right = int(sizes.sum()), int(right.sum())
        scores = sorted(
            zip(names, statistics.tag_scores(table), strict=True),
            key=lambda x: (-x[1].support, x[0]),
        )
        confusions = [
            Confusion(
                names[gold], names[id], seen.total(), [w for w, _ in seen.most_common(_EXAMPLES)]
            )
            for (gold, id), seen in self._missed.items()
        ]
        usable = set(tag_set or (names[id] for id in table.columns))
        has_known = "known" in counts
        report = Report(
            words=words,
            sentences=len(sizes),
            accuracy=self.accuracy(),
            interval=statistics.bootstrap_interval(right, sizes, seed),
            known_words=int(counts["known"]) if has_known else None,
            known_accuracy=_ratio(counts["known_right"], counts["known"]),
            unknown_accuracy=_ratio(
                total_right - counts["known_right"], has_known * (words - counts["known"])
            ),
            sentence_accuracy=float((right == sizes).mean()),
            baseline_accuracy=_ratio(counts["baseline"], words) if "baseline" in counts else None,
            tags=dict(scores),
            confusions=sorted(confusions, key=lambda c: (-c.words, c.gold, c.predicted)),
            many_to_one=self.many_to_one(),
            v_measure=statistics.v_measure(table),
            foreign_share=sum(score.support for tag, score in scores if tag not in usable) / words,
            errors=None if self._most_errors is None else self._errors,
        )
        if self._rival_right:
            ahead = right - np.concatenate(self._rival_right).astype(np.int64)
            gap = int(ahead.sum())
            report.against = Comparison(
                (total_right - gap) / words, gap / words, statistics.paired_p_value(ahead, seed)
            )
        return report


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _disagreement(
    batch: Batch,
    word: int,
    place: Place,
    gold: Strings,
    predicted: Strings,
    confidence: Floats | None,
) -> Disagreement:
    sentence = np.searchsorted(batch.bounds, word, "right")
    first = max(batch.bounds[sentence - 1], word - _CONTEXT_WORDS)
    end = min(batch.bounds[sentence], word + 1 + _CONTEXT_WORDS)
    name, line = place
    return Disagreement(
        name and os.fsencode(name).decode(errors="backslashreplace"),  # It need not be UTF-8.
        line,
        " ".join(batch.words[first:word].tolist()),
        batch.words.item(word),
        " ".join(batch.words[word + 1 : end].tolist()),
        gold.item(word),
        predicted.item(word),
        None if confidence is None else float(confidence[word]),
    )
