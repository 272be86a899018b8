"""Scores a model's features and lemmas, and what it makes of a treebank's raw text."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hmmtag.corpus.parsing.columns import as_text, plural
from hmmtag.corpus.parsing.format import format_of, given_column
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.parsing.written import Written
from hmmtag.errors import InputError, OptionError
from hmmtag.evaluation.alignment import Word, aligned, matching_spans
from hmmtag.evaluation.report import Report
from hmmtag.evaluation.scoring import ModelPredictor
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import FEATS, LEMMA, NO_TAG, Batch
from hmmtag.text.strings import are_equal, concatenated, map_each

# The official scorer compares these features, and leaves out any others.
_UNIVERSAL = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)


class BeyondTags:
    """Watches the gold batches on their way back from being scored for tags."""

    def __init__(self, predictor: ModelPredictor, raw: bool) -> None:
        pipeline = predictor.pipeline
        self._predictor, self._scores_raw = predictor, raw
        self._columns = [FEATS] * pipeline.feats + [LEMMA] * pipeline.lemmas
        self._right, self._given = Counter[str](), Counter[str]()
        self._written: list[Written] = []
        self._tags: list[Strings] = []
        self._gold: dict[str, list[Strings]] = {name: [] for name in self._columns}

    def watching(self, gold: Iterable[Batch]) -> Iterator[Batch]:
        for batch in map(Batch.without_blanks, gold):
            yield batch
            for name in self._columns if len(batch) else ():
                self._add_column(batch, name)
            if len(batch) and self._scores_raw:
                self._add_text(batch)

    def _add_column(self, batch: Batch, name: str) -> None:
        gold = given_column(batch, name)
        if gold is None:
            problem = f"this has no {plural(name)} to score"
            raise batch.error(0, problem, f"give a file with a {name} column")
        agree = _lemmas_agree if name == LEMMA else _feats_agree
        self._right[name] += int(agree(gold, _predicted(self._predictor.last, name)).sum())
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
        self._tags.append(batch.joined_tags())

    def added_to(self, report: Report) -> Report:
        for name in self._columns:
            if not self._given[name]:
                problem = f"the gold file has no {plural(name)} to score"
                raise InputError(problem, f"leave --{plural(name)} out")
        accuracies = {name: self._right[name] / report.words for name in self._columns}
        report = replace(
            report,
            lemma_accuracy=accuracies.get(LEMMA),
            gold_lemmas=self._given.get(LEMMA),
            feats_accuracy=accuracies.get(FEATS),
        )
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
        for name in self._columns:
            agree = _lemmas_agree if name == LEMMA else _universal_feats_agree
            right = agree(concatenated(self._gold[name])[theirs], _predicted(ours, name)[mine])
            figures[plural(name)] = of_words(int(right.sum()))
        return figures


def _words(forms: Strings, starts: Ints, ends: Ints, is_multiword: Flags) -> list[Word]:
    return list(map(Word, forms.tolist(), starts.tolist(), ends.tolist(), is_multiword.tolist()))


def _predicted(batch: Batch, name: str) -> Strings:
    """The features may be among the tags."""
    return as_text({**batch.named_tags, **batch.columns}[name])


def _feats_agree(gold: Strings, predicted: Strings) -> Flags:
    """In whatever order they are written."""
    return are_equal(*(map_each(x, _in_order) for x in (gold, predicted)))


def _in_order(feats: str) -> str:
    return "|".join(sorted(feats.split("|"))) or NO_TAG.decode()


def _universal_feats_agree(gold: Strings, predicted: Strings) -> Flags:
    return _feats_agree(*(map_each(x, _universal) for x in (gold, predicted)))


def _universal(feats: str) -> str:
    return "|".join(x for x in feats.split("|") if x.partition("=")[0] in _UNIVERSAL)


def _lemmas_agree(gold: Strings, predicted: Strings) -> Flags:
    """As in the official scorer, any lemma is right where the gold file has none."""
    return are_equal(gold, predicted) | ~(tags_in(gold).sizes > 0)
