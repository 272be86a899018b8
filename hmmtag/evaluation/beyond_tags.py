"""Scores a model's features and lemmas, and what it makes of a treebank's raw text.

The rules are those of the CoNLL 2018 shared task, and so of the official scorer.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.parsing.format import format_of, given_column
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.parsing.token_table import as_text, plural
from hmmtag.corpus.parsing.written import Written
from hmmtag.errors import InputError, OptionError
from hmmtag.evaluation.report import Report
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import FEATS, LEMMA, NO_TAG, Batch
from hmmtag.text.strings import are_equal, concatenated, map_each

# The official scorer compares these features, and leaves out any others.
_UNIVERSAL = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)


class Word(NamedTuple):
    form: str
    start: int  # Of its token.
    end: int
    is_multiword: bool


class BeyondTags:
    def __init__(self, columns: list[str], raw: bool) -> None:
        self._columns, self._scores_raw = columns, raw
        self._right, self._given = Counter[str](), Counter[str]()
        self._written: list[Written] = []
        self._gold = defaultdict[str, list[Strings]](list)  # Kept only for the raw text.

    def add(self, gold: Batch, ours: Batch) -> None:
        for name in self._columns:
            self._add_column(gold, name, _predicted(ours, name))
        if self._scores_raw:
            self._add_text(gold)

    def _add_column(self, batch: Batch, name: str, predicted: Strings) -> None:
        gold = given_column(batch, name)
        if gold is None:
            problem = f"this has no {plural(name)} to score"
            raise batch.error(0, problem, f"give a file with a {name} column")
        agree = _lemmas_agree if name == LEMMA else _feats_agree
        self._right[name] += int(agree(gold, predicted).sum())
        self._given[name] += int((tags_in(gold).sizes > 0).sum())
        self._gold[name] += [gold] * self._scores_raw

    def _add_text(self, batch: Batch) -> None:
        written = own.written(batch) if (own := format_of(batch)) else None
        if not written:
            problem = "--raw needs CoNLL-U, which records how its text was written"
            raise OptionError(
                problem, "give a treebank, or leave --raw out", batch.places_of([0])[0][0]
            )
        self._written.append(written)
        self._gold["tags"].append(batch.joined_tags())

    def add_to(self, report: Report, tagged: Callable[[Batch], Batch]) -> None:
        """`tagged` runs the model."""
        for name in self._columns:
            if not self._given[name]:
                problem = f"the gold file has no {plural(name)} to score"
                raise InputError(problem, f"leave --{plural(name)} out")
        if LEMMA in self._columns:
            report.lemma_accuracy = self._right[LEMMA] / report.words
            report.gold_lemmas = self._given[LEMMA]
        if FEATS in self._columns:
            report.feats_accuracy = self._right[FEATS] / report.words
        if self._scores_raw:
            report.raw = self._raw(tagged)

    def _raw(self, tagged: Callable[[Batch], Batch]) -> dict[str, float]:
        gold = Written.joined(self._written)
        text = gold.text()
        ours = tagged(Batch.of_texts(Strings.of([text.data.decode()])))
        tokens = ours.tokens
        assert tokens is not None

        token_of = np.repeat(np.arange(len(text)), gold.sizes)
        gold_words = _words(
            gold.words, text.starts[token_of], text.ends[token_of], gold.sizes[token_of] > 1
        )
        our_words = _words(
            ours.words, tokens.starts, tokens.ends, tokens.continues | np.roll(tokens.continues, -1)
        )
        theirs, mine = np.array(list(_aligned(gold_words, our_words)), np.int64).reshape(-1, 2).T

        def f1(name: str, predicted: Strings, agree: Callable[[Strings, Strings], Flags]) -> float:
            right = agree(concatenated(self._gold[name])[theirs], predicted[mine])
            return 2 * int(right.sum()) / words

        words = len(gold_words) + len(our_words)
        is_first, opens = ~tokens.continues, gold.opens_sentence
        figures = {
            "tokens": _matching_spans(
                (text.starts, text.ends), (tokens.starts[is_first], tokens.ends[is_first])
            ),
            "sentences": _matching_spans(
                (text.starts[opens], text.ends[np.roll(opens, -1)]),
                (tokens.starts[ours.opens], tokens.ends[ours.closes]),
            ),
            "words": 2 * len(theirs) / words,
            "tags": f1("tags", ours.one_tag, are_equal),
        }
        for name in self._columns:
            agree = _lemmas_agree if name == LEMMA else partial(_feats_agree, only_universal=True)
            figures[plural(name)] = f1(name, _predicted(ours, name), agree)
        return figures


def _words(*columns: Strings | Ints | Flags) -> list[Word]:
    return list(map(Word, *(column.tolist() for column in columns)))


def _predicted(batch: Batch, name: str) -> Strings:
    """The features may be among the tags."""
    return as_text({**batch.named_tags, **batch.columns}[name])


def _feats_agree(gold: Strings, predicted: Strings, only_universal: bool = False) -> Flags:
    """In whatever order they are written."""

    def in_order(feats: str) -> str:
        kept = (
            x for x in feats.split("|") if not only_universal or x.partition("=")[0] in _UNIVERSAL
        )
        return "|".join(sorted(kept)) or NO_TAG.decode()

    return are_equal(map_each(gold, in_order), map_each(predicted, in_order))


def _lemmas_agree(gold: Strings, predicted: Strings) -> Flags:
    """As in the official scorer, any lemma is right where the gold file has none."""
    return are_equal(gold, predicted) | ~(tags_in(gold).sizes > 0)


def _matching_spans(gold: tuple[Ints, Ints], ours: tuple[Ints, Ints]) -> float:
    """F1, from each side's starts and ends."""
    _, theirs, mine = np.intersect1d(gold[0], ours[0], return_indices=True)
    return 2 * int((gold[1][theirs] == ours[1][mine]).sum()) / (len(gold[0]) + len(ours[0]))


def _aligned(gold: list[Word], ours: list[Word]) -> Iterator[tuple[int, int]]:
    """Words pair up by place; but around a multiword token, on either side, by their forms."""
    g = o = 0
    while g < len(gold) and o < len(ours):
        theirs, mine = gold[g], ours[o]
        if theirs.is_multiword or mine.is_multiword:
            leader = theirs if theirs.is_multiword else mine
            # A plain word that starts before that token has no part in it.
            g += not theirs.is_multiword and theirs.start < leader.start
            o += not mine.is_multiword and mine.start < leader.start
            g_end, o_end = _end_of_tangle(gold, ours, g, o, leader.end)
            yield from ((g + i, o + j) for i, j in _common(gold[g:g_end], ours[o:o_end]))
            g, o = g_end, o_end
        elif (theirs.start, theirs.end) == (mine.start, mine.end):
            yield g, o
            g, o = g + 1, o + 1
        elif theirs.start <= mine.start:
            g += 1
        else:
            o += 1


def _end_of_tangle(gold: list[Word], ours: list[Word], g: int, o: int, end: int) -> tuple[int, int]:
    """Past the words up to `end`, which grows with each multiword token that overlaps it."""

    def is_inside(words: list[Word], i: int) -> bool:
        if i >= len(words):
            return False
        return words[i].start < end if words[i].is_multiword else words[i].end <= end

    while is_inside(gold, g) or is_inside(ours, o):
        if o == len(ours) or (g < len(gold) and gold[g].start <= ours[o].start):
            word, g = gold[g], g + 1
        else:
            word, o = ours[o], o + 1
        if word.is_multiword:
            end = max(end, word.end)
    return g, o


def _common(gold: list[Word], ours: list[Word]) -> Iterator[tuple[int, int]]:
    """A longest common subsequence of their forms, whatever their case and spaces."""
    first, second = (["".join(word.form.split()).lower() for word in x] for x in (gold, ours))
    longest = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    for i in reversed(range(len(first))):
        for j in reversed(range(len(second))):
            diagonal = longest[i + 1][j + 1] + (first[i] == second[j])
            longest[i][j] = max(diagonal, longest[i + 1][j], longest[i][j + 1])

    i = j = 0
    while i < len(first) and j < len(second):
        if first[i] == second[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
