"""Gathers gold and predicted tags, batch by batch, into a report, and works out its measures."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec
import numpy as np

from hmmtag.errors import InputError
from hmmtag.kernels.arrays import Flags, Floats, Ints, run_sums
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import NO_TAG, Batch
from hmmtag.text.strings import or_else

_CONTEXT_WORDS = 4
_EXAMPLES = 3
_NOT_IN_JSON = "known_words", "foreign_share", "failures", "warning"
_MAY_BE_NULL = "known_accuracy", "unknown_accuracy", "baseline_accuracy"  # Others are left out.

RESAMPLES = 2000
PERMUTATIONS = 10_000


class Prediction(NamedTuple):
    tags: Strings
    known: Flags | None = None
    baseline: Strings | None = None
    confidence: Floats | None = None


@dataclass
class TagScore:
    precision: float
    recall: float
    f1: float
    support: int


@dataclass
class Confusion:
    gold: str
    predicted: str
    count: int
    examples: list[str]


@dataclass
class Disagreement:
    file: str | None
    line: int | None
    before: str
    word: str
    after: str
    gold: str
    predicted: str
    confidence: float | None


@dataclass
class Comparison:
    accuracy: float  # Of the other model.
    difference: float
    p_value: float


@dataclass
class Report:
    """Its members are the keys of its JSON, in their order."""

    words: int
    sentences: int
    accuracy: float
    interval: tuple[float, float]
    known_words: int
    known_accuracy: float | None
    unknown_accuracy: float | None
    sentence_accuracy: float
    baseline_accuracy: float | None
    many_to_one: float
    v_measure: float
    signature: str
    tags: dict[str, TagScore]  # The commonest first.
    confusions: list[Confusion]  # Likewise.
    foreign_share: float  # Of gold words, those whose tag the other side never uses.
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
        cells = Counter({(c.gold, c.predicted): c.count for c in self.confusions})
        cells.update({(tag, tag): round(x.recall * x.support) for tag, x in self.tags.items()})
        golds = guesses = [tag for tag, score in self.tags.items() if score.support][:most]
        if self.has_other_tag_set:
            guesses = list(dict.fromkeys(guess for (_, guess), n in cells.most_common() if n))[
                :most
            ]
        return golds, guesses, np.array([[cells[a, b] for b in guesses] for a in golds], float)

    def as_json(self) -> dict[str, Any]:
        members = msgspec.to_builtins(self, enc_hook=str) | {"interval": list(self.interval)}
        return {
            key: value
            for key, value in members.items()
            if key not in _NOT_IN_JSON and (value is not None or key in _MAY_BE_NULL)
        }


class Scorer:
    def __init__(self, most_errors: int | None = None) -> None:
        self._tags, self._most_errors = Vocabulary(), most_errors
        self._pairs: Counter[tuple[int, int]] = Counter()
        self._missed: defaultdict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        self._words, self._hits = Counter[str](), Counter[str]()  # By the kind of word.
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
            self._count("known", right[predicted.known])
            self._count("unknown", right[~predicted.known])
        if predicted.baseline is not None:
            self._count("baseline", self._tags.find(predicted.baseline) == gold_ids)
        if rival is not None:
            self._rival_right.append(run_sums(self._tags.find(rival) == gold_ids, batch.bounds))
        if self._most_errors:
            self._add_errors(batch, gold, tags, predicted.confidence, wrong)
        return float(right.mean())

    def _count(self, kind: str, right: Flags) -> None:
        self._words[kind] += len(right)
        self._hits[kind] += int(right.sum())

    def _add_errors(
        self, batch: Batch, gold: Strings, tags: Strings, confidence: Floats | None, wrong: Ints
    ) -> None:
        """Keeps the surest so far."""
        if confidence is not None:
            wrong = wrong[np.argsort(-confidence[wrong], kind="stable")]
        wrong = wrong[: self._most_errors]
        for word, (name, line) in zip(wrong.tolist(), batch.places_of(wrong), strict=True):
            sentence = np.searchsorted(batch.bounds, word, "right")
            first = max(batch.bounds[sentence - 1], word - _CONTEXT_WORDS)
            end = min(batch.bounds[sentence], word + 1 + _CONTEXT_WORDS)
            error = Disagreement(
                name and os.fsencode(name).decode(errors="backslashreplace"),  # Perhaps not UTF-8.
                line,
                " ".join(batch.words[first:word].tolist()),
                batch.words.item(word),
                " ".join(batch.words[word + 1 : end].tolist()),
                gold.item(word),
                tags.item(word),
                None if confidence is None else float(confidence[word]),
            )
            self._errors.append(error)
        self._errors.sort(key=lambda error: -(error.confidence or 0))
        self._errors = self._errors[: self._most_errors]

    def accuracy(self) -> float:
        return sum(n for (gold, id), n in self._pairs.items() if gold == id) / self._pairs.total()

    def many_to_one(self) -> float:
        """The accuracy once each predicted tag stands for the gold tag that it meets most."""
        best = {id: n for (_, id), n in reversed(self._pairs.most_common())}
        return sum(best.values()) / self._pairs.total()

    def _accuracy_on(self, kind: str) -> float | None:
        return self._hits[kind] / self._words[kind] if self._words[kind] else None

    def report(self, seed: int, tag_set: list[str] | None) -> Report:
        """`tag_set` is every tag that could have been predicted, if that is known."""
        names = self._tags.strings().tolist()
        rows, columns = np.array(list(self._pairs)).T
        cells = np.array(list(self._pairs.values()), np.float64)
        table = Sparse.of_cells(rows, columns, cells, (len(names), len(names)))
        sizes, right = np.concatenate(self._sizes), np.concatenate(self._right).astype(np.int64)
        words = self._pairs.total()
        scores = sorted(
            zip(names, tag_scores(table), strict=True),
            key=lambda x: (-x[1].support, x[0]),
        )
        confusions = [
            Confusion(
                names[gold], names[id], seen.total(), [w for w, _ in seen.most_common(_EXAMPLES)]
            )
            for (gold, id), seen in self._missed.items()
        ]
        usable = set(tag_set or (names[id] for id in table.columns))
        report = Report(
            words=words,
            sentences=len(sizes),
            accuracy=self.accuracy(),
            interval=bootstrap_interval(right, sizes, seed),
            known_words=self._words["known"],
            known_accuracy=self._accuracy_on("known"),
            unknown_accuracy=self._accuracy_on("unknown"),
            sentence_accuracy=float((right == sizes).mean()),
            baseline_accuracy=self._accuracy_on("baseline"),
            signature="",
            tags=dict(scores),
            confusions=sorted(confusions, key=lambda c: (-c.count, c.gold, c.predicted)),
            many_to_one=self.many_to_one(),
            v_measure=v_measure(table),
            foreign_share=sum(score.support for tag, score in scores if tag not in usable) / words,
            errors=None if self._most_errors is None else self._errors,
        )
        if self._rival_right:
            theirs = np.concatenate(self._rival_right).astype(np.int64)
            ahead = right - theirs
            report.against = Comparison(
                int(theirs.sum()) / words, int(ahead.sum()) / words, paired_p_value(ahead, seed)
            )
        return report


def tag_scores(table: Sparse) -> list[TagScore]:
    """Rows are gold tags and columns predicted ones. A ratio of nothing is 0."""
    every, gold, predicted = np.arange(table.height), table.sums(), table.column_sums()
    right = table.at(every, every)
    columns = (
        right / np.maximum(predicted, 1),
        right / np.maximum(gold, 1),
        2 * right / np.maximum(gold + predicted, 1),
        gold.astype(np.int64),
    )
    return list(map(TagScore, *(column.tolist() for column in columns)))


def v_measure(confusions: Sparse) -> float:
    gold, predicted = _entropy(confusions.sums()), _entropy(confusions.column_sums())
    shared = max(gold + predicted - _entropy(confusions.values), 0.0)
    return min(2 * shared / (gold + predicted), 1.0) if gold + predicted else 1.0


def _entropy(counts: Floats) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log(shares)).sum())


def bootstrap_interval(right: Ints, sizes: Ints, seed: int) -> tuple[float, float]:
    """The middle 95% of accuracies when sentences are drawn again, with replacement."""
    # Sentences with the same counts are interchangeable, so draw how many there are of each kind.
    kinds, counts = np.unique(np.column_stack([right, sizes]), axis=0, return_counts=True)
    draws = np.random.default_rng(seed).multinomial(len(sizes), counts / len(sizes), RESAMPLES)
    totals = draws @ kinds
    low, high = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975])
    return float(low), float(high)


def paired_p_value(differences: Ints, seed: int) -> float:
    """Two-sided: how often swapping two systems' sentences at random parts them as widely."""
    sizes, counts = np.unique(np.abs(differences), return_counts=True)
    kept = np.random.default_rng(seed).binomial(counts, 0.5, (PERMUTATIONS, len(counts)))
    as_wide = np.abs((2 * kept - counts) @ sizes) >= abs(differences.sum())
    return float((as_wide.sum() + 1) / (PERMUTATIONS + 1))
