"""Scores a model's lemmas, and what it makes of a treebank's text as that was written."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hmmtag.arrays import Flags, Ints
from hmmtag.batch import LEMMA, Batch
from hmmtag.corpus.parsing.columns import as_text
from hmmtag.corpus.parsing.format import format_of
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.parsing.written import Written
from hmmtag.errors import InputError, OptionError
from hmmtag.evaluation.alignment import Word, aligned, matching_spans
from hmmtag.evaluation.report import Report
from hmmtag.evaluation.scoring import ModelPredictor
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import are_equal, concatenated


class BeyondTags:
    """Watches the gold batches on their way back from being scored for tags."""

    def __init__(self, predictor: ModelPredictor, raw: bool) -> None:
        lemmas = predictor.pipeline.lemmas
        self._predictor, self._scores_lemmas, self._scores_raw = predictor, lemmas, raw
        self._right_lemmas, self._gold_lemmas = 0, 0
        self._written: list[Written] = []
        self._tags: list[Strings] = []
        self._lemmas: list[Strings] = []

    def watching(self, gold: Iterable[Batch]) -> Iterator[Batch]:
        for batch in map(Batch.without_blanks, gold):
            yield batch
            if len(batch) and self._scores_lemmas:
                self._add_lemmas(batch)
            if len(batch) and self._scores_raw:
                self._add_text(batch)

    def _add_lemmas(self, batch: Batch) -> None:
        gold = own.other_columns(batch).get("lemma") if (own := format_of(batch)) else None
        if gold is None:
            raise batch.error(0, "this has no lemmas to score", "give a file with a lemma column")
        predicted = as_text(self._predictor.last.columns[LEMMA])
        self._right_lemmas += int(_lemmas_agree(gold, predicted).sum())
        self._gold_lemmas += int((tags_in(gold).sizes > 0).sum())
        self._lemmas += [gold] * self._scores_raw

    def _add_text(self, batch: Batch) -> None:
        written = own.written(batch) if (own := format_of(batch)) else None
        if not written:
            problem = "--raw needs CoNLL-U, which records how its text was written"
            raise OptionError(
                problem, "give a treebank, or leave --raw out", batch.places_of([0])[0][0]
            )
        self._written.append(written)
        self._tags.append(batch.joined_tags())

    def added_to(self, report: Report) -> Report:
        if self._scores_lemmas and not self._gold_lemmas:
            raise InputError("the gold file has no lemmas to score", "leave --lemmas out")
        if self._scores_lemmas:
            accuracy = self._right_lemmas / report.words
            report = replace(report, lemma_accuracy=accuracy, gold_lemmas=self._gold_lemmas)
        return replace(report, raw=self._raw() if self._scores_raw else None)

    def _raw(self) -> dict[str, float]:
        gold = Written.joined(self._written)
        text = gold.text()
        ours = self._predictor.tagged(Batch.of_texts(Strings.of([text.data.decode()])))
        tokens = ours.tokens
        assert tokens is not None

        token_of = np.repeat(np.arange(len(text)), gold.sizes)
        gold_words = _words(
            gold.words, text.starts[token_of], text.ends[token_of], gold.sizes[token_of] > 1
        )
        our_words = _words(
            ours.words, tokens.starts, tokens.ends, tokens.continues | np.roll(tokens.continues, -1)
        )
        theirs, mine = np.array(list(aligned(gold_words, our_words)), np.int64).reshape(-1, 2).T

        def of_words(right: int) -> float:
            return 2 * right / (len(gold_words) + len(our_words))

        tags = ours.one_tag
        is_first, opens = ~tokens.continues, gold.opens_sentence
        figures = {
            "tokens": matching_spans(
                (text.starts, text.ends), (tokens.starts[is_first], tokens.ends[is_first])
            ),
            "sentences": matching_spans(
                (text.starts[opens], text.ends[np.roll(opens, -1)]),
                (tokens.starts[ours.opens], tokens.ends[ours.closes]),
            ),
            "words": of_words(len(theirs)),
            "tags": of_words(int(are_equal(concatenated(self._tags)[theirs], tags[mine]).sum())),
        }
        if self._scores_lemmas:
            lemmas = as_text(ours.columns[LEMMA])
            right = _lemmas_agree(concatenated(self._lemmas)[theirs], lemmas[mine])
            figures["lemmas"] = of_words(int(right.sum()))
        return figures


def _words(forms: Strings, starts: Ints, ends: Ints, is_multiword: Flags) -> list[Word]:
    return list(map(Word, forms.tolist(), starts.tolist(), ends.tolist(), is_multiword.tolist()))


def _lemmas_agree(gold: Strings, predicted: Strings) -> Flags:
    """As in the official scorer, any lemma is right where the gold file has none."""
    return are_equal(gold, predicted) | ~(tags_in(gold).sizes > 0)
