"""Learns from a treebank where its tokens and sentences end, and how it expands tokens."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.parsing.written import Written
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.kernels.tokeniser.ranker import AffixRanker
from hmmtag.kernels.tokeniser.segmenter import Segmenter
from hmmtag.linear.learning import Choices, Examples, Schedule, fit_labels, fit_ranker
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.tokeniser.analysing import Expansion, numbered_analyses
from hmmtag.tokeniser.conventions import JOIN, SENTENCE, TOKEN, Conventions, Gaps
from hmmtag.tokeniser.multiword import MultiwordTokens
from hmmtag.tokeniser.tokeniser import TrainedTokeniser
from hmmtag.tokeniser.words import Words

FOLDS = 10
GAPS = Schedule(rounds=6, rate=0.25, penalty=0.003, least_weight=0.08, trust=2.0)
SENTENCES = Schedule(rounds=16, rate=0.2, penalty=0.0003, least_weight=0.04, trust=1.0)
MULTIWORD = Schedule(rounds=6, rate=0.15, penalty=0.0003, least_weight=0.03)
WHOLE = 0  # The analysis that changes nothing.
_CLITIC = re.compile(r"\W[^\W\d_]+")


class _Fold(NamedTuple):
    """A stretch of the treebank, with the words of all the rest.

    With its own words, every one would be known, and the classifiers would trust that too much.
    """

    written: Written
    text: Strings
    words: Words

    def gaps(self, conventions: Conventions | None = None, unit: int = JOIN) -> Gaps:
        """All of them; or those at which a classifier says whether a TOKEN or a SENTENCE ends."""
        labels = np.full(len(self.text.data), JOIN, np.uint8)
        labels[self.text.starts] = np.where(self.written.opens_sentence, SENTENCE, TOKEN)
        return Gaps(*Segmenter(self.words.listed, conventions).survey(self.text.data, labels, unit))


def train_tokeniser(written: Written, words: Words) -> TrainedTokeniser:
    folds = list(_folds(written.with_usual_spacing(), words))
    surveys = [fold.gaps() for fold in folds]
    conventions = Conventions.of(Gaps(*_joined(surveys)))

    tokens = [fold.gaps(conventions, TOKEN) for fold in folds]
    tokens += [gaps for fold in folds for gaps in _before_new_clitics(fold, conventions)]
    sentences = [fold.gaps(conventions, SENTENCE) for fold in folds]
    return TrainedTokeniser(
        conventions,
        _fit_ends(tokens, TOKEN, GAPS),
        _learn_multiword(folds, surveys),
        sentence_ends=_fit_ends(sentences, SENTENCE, SENTENCES),
    )


def _folds(written: Written, words: Words) -> Iterator[_Fold]:
    firsts, vocabulary = np.flatnonzero(written.opens_sentence), Vocabulary(words.spellings)
    cuts = np.unique(firsts[np.arange(FOLDS) * len(firsts) // FOLDS]).tolist()
    for first, end in pairwise([*cuts, len(written.tokens)]):
        part = written.between(first, end)
        ids = vocabulary.find(plain_forms(lookup_forms(part.words)))
        counts = words.counts - np.bincount(ids[ids >= 0], minlength=len(words.counts))
        yield _Fold(part, part.text(), words.recounted(counts))


def _joined(parts: list[Gaps] | list[Choices]) -> Iterator[Ints]:
    """Each of their columns, end to end."""
    return map(np.concatenate, zip(*parts, strict=True))


# Where tokens and sentences end.


def _before_new_clitics(fold: _Fold, conventions: Conventions) -> Iterator[Gaps]:
    """The gaps before tokens such as the `-il` of `Veut-il`, as if both words were unknown.

    The rules find the known ones, so the classifier would otherwise learn nothing of the others.
    """
    text = fold.text
    touching = np.flatnonzero(text.starts[1:] == text.ends[:-1]) + 1
    clitics = [i for i in touching.tolist() if _CLITIC.fullmatch(text.item(i))]
    if not clitics:
        return

    hidden = {
        word.lower() for i in clitics for word in (text.item(i - 1), text.item(i), text.item(i)[1:])
    }
    is_hidden = np.array([word.lower() in hidden for word in fold.words.spellings.tolist()])
    words = fold.words.recounted(np.where(is_hidden, 0, fold.words.counts))
    running = fold._replace(words=words)

    # A treebank that marks no paragraphs would never show a question at the start of a line.
    by_line = fold.written._replace(opens_paragraph=fold.written.opens_sentence)
    for layout in (running, running._replace(written=by_line, text=by_line.text())):
        gaps = layout.gaps(conventions, TOKEN)
        yield gaps.where(np.isin(gaps.places, layout.text.starts[clitics]))


def _fit_ends(parts: list[Gaps], unit: int, schedule: Schedule) -> Classifier:
    """Each gap has two candidates, no and yes. The one that the rules propose has a prior of 1."""
    *_, proposals, answers, sizes, keys = _joined(parts)
    count, priors = len(sizes), np.column_stack([proposals < unit, proposals >= unit])
    offsets, columns = np.arange(count + 1) * 2, np.tile([0, 1], count)
    candidates = Sparse(offsets, columns, priors.ravel().astype(float), 2)
    are_ends = (answers >= unit).astype(np.int32)
    return fit_labels(Examples(keys, sizes, candidates, are_ends), schedule)


# Multiword tokens.


class _Tokens(NamedTuple):
    """A fold's, as the gaps can give them."""

    texts: Strings
    bounds: Ints
    expanded: Ints  # Which of them are multiword tokens.
    expansions: list[Expansion]  # Of those.


def _learn_multiword(folds: list[_Fold], surveys: list[Gaps]) -> MultiwordTokens | None:
    parts = [_tokens_of(fold, gaps.places) for fold, gaps in zip(folds, surveys, strict=True)]
    seen = [expansion for part in parts for expansion in part.expansions]
    if not seen:
        return None

    (accents, prefixes, endings), analyses = numbered_analyses(seen)
    tokens = Vocabulary(Strings.of(sorted({expansion.token for expansion in seen})))
    rows = tokens.find(Strings.of(expansion.token for expansion in seen))
    fold_of = np.repeat(np.arange(len(parts)), [len(part.expansions) for part in parts])
    shape = len(tokens), len(accents) * len(prefixes) * len(endings)

    def counted(kept: Flags) -> MultiwordTokens:
        records = Sparse.of_cells(rows[kept], analyses[kept], 1.0, shape)
        return MultiwordTokens(accents, prefixes, endings, tokens.strings(), records)

    found = [
        _choices(fold, part, analyses[fold_of == number], counted(fold_of != number))
        for number, (fold, part) in enumerate(zip(folds, parts, strict=True))
    ]
    choices = Choices._make(_joined(found))
    return counted(fold_of >= 0)._replace(classifier=fit_ranker(choices, MULTIWORD))


def _tokens_of(fold: _Fold, gaps: Ints) -> _Tokens:
    """A token that starts inside a run of letters, as n't may, counts as part of the one before."""
    written, text = fold.written, fold.text
    starts_inside: Flags = np.append(False, text.starts[1:] == text.ends[:-1])
    starts_inside &= ~np.isin(text.starts, gaps) & ~written.opens_sentence
    firsts = np.flatnonzero(~starts_inside)
    ends = np.append(firsts[1:], len(text))
    tokens = Strings(text.data, text.starts[firsts], text.ends[ends - 1])

    first_words = bounds_of(written.sizes)
    expanded = np.flatnonzero(first_words[ends] - first_words[firsts] > 1)
    has_range = written.sizes[firsts[expanded]] > 1
    if 2 * has_range.sum() > len(expanded):  # Then the rest only lack a space, as `init` may.
        expanded = expanded[has_range]
    expansions = [
        Expansion.of(
            tokens.item(i),
            written.words[first_words[firsts[i]] : first_words[ends[i]]].tolist(),
            bool(written.sizes[firsts[i]] > 1),
        )
        for i in expanded.tolist()
    ]
    bounds = np.append(np.flatnonzero(written.opens_sentence[firsts]), len(tokens))
    return _Tokens(tokens, bounds, expanded, expansions)


def _choices(fold: _Fold, part: _Tokens, analyses: Ints, others: MultiwordTokens) -> Choices:
    """Those of a fold's tokens, where the other folds show the right analysis to be possible."""
    answers = np.full(len(part.texts), WHOLE)
    answers[part.expanded] = analyses
    ranker = AffixRanker(fold.words.listed, others, fold.words.stems)
    token, analysis, sizes, keys = ranker.examples(part.texts, part.bounds)

    is_right = answers[token] == analysis
    is_usable = np.isin(token, token[is_right])
    _, counts = np.unique(token[is_usable], return_counts=True)
    return Choices(keys[np.repeat(is_usable, sizes)], sizes[is_usable], is_right[is_usable], counts)
