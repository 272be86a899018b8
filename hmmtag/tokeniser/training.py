"""Learns from a treebank how it splits its text, and how it expands multiword tokens."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Ints, bounds_of
from hmmtag.characters import characters
from hmmtag.corpus.parsing.written import Written
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.kernels.tokeniser.segmenter import Segmenter
from hmmtag.kernels.tokeniser.wordlist import WordList
from hmmtag.linear import Examples, Schedule, fit_labels
from hmmtag.lookup import lookup_form, lookup_forms, plain_forms
from hmmtag.tokeniser.conventions import JOIN, LABELS, SENTENCE, TOKEN, Conventions
from hmmtag.tokeniser.multiword import MultiwordTokens, Rewrite
from hmmtag.tokeniser.tokeniser import TrainedTokeniser
from hmmtag.tokeniser.words import Words

FOLDS = 10
GAPS = Schedule(rounds=6, rate=0.25, penalty=0.003, least_weight=0.08, trust=2.0)
MULTIWORD = Schedule(rounds=8, rate=0.3, penalty=0.01, least_weight=0.03)
NO_REWRITE = -1


class _Fold(NamedTuple):
    """A stretch of the treebank, with the words of all the rest.

    With its own words, every one would be known, and the classifiers would trust that too much.
    """

    written: Written
    text: Strings
    words: WordList

    def answers(self, places: Ints) -> Ints:
        """The right label of the gaps at these places in the text."""
        token = np.minimum(np.searchsorted(self.text.starts, places), len(self.text) - 1)
        labels = np.where(self.written.opens_sentence[token], SENTENCE, TOKEN)
        return np.where(self.text.starts[token] == places, labels, JOIN)


def train_tokeniser(written: Written, words: Words) -> TrainedTokeniser:
    folds = _folds(written.with_usual_spacing(), words)
    surveys = [Segmenter(fold.words).survey(fold.text.data) for fold in folds]
    answers = [fold.answers(gaps[:, 0]) for fold, gaps in zip(folds, surveys, strict=True)]
    conventions = Conventions.of(np.concatenate(surveys), np.concatenate(answers))

    classifier = fit_labels(_gap_examples(folds, conventions), GAPS)
    multiword = _learn_multiword(folds, [gaps[:, 0] for gaps in surveys])
    return TrainedTokeniser(conventions, classifier, multiword)


def _folds(written: Written, words: Words) -> list[_Fold]:
    firsts, vocabulary = np.flatnonzero(written.opens_sentence), Vocabulary(words.spellings)
    cuts = np.unique(firsts[np.arange(FOLDS) * len(firsts) // FOLDS]).tolist()
    folds = []
    for first, end in pairwise([*cuts, len(written.tokens)]):
        part = written.between(first, end)
        ids = vocabulary.find(plain_forms(lookup_forms(part.words)))
        counts = words.counts - np.bincount(ids[ids >= 0], minlength=len(words.counts))
        folds.append(_Fold(part, part.text(), words._replace(counts=counts).compiled()))
    return folds


def _gap_examples(folds: list[_Fold], conventions: Conventions) -> Examples:
    found = []
    for fold in folds:
        places, *others = Segmenter(fold.words, conventions.tables()).examples(fold.text.data)
        found.append((fold.answers(places), *others))
    answers, choices, proposals, sizes, keys = map(np.concatenate, zip(*found, strict=True))

    is_usable = (choices >> answers & 1) > 0
    rows, labels = np.nonzero(choices[is_usable, None] >> np.array(LABELS) & 1)
    priors = labels == proposals[is_usable][rows]
    candidates = Sparse.of_cells(rows, labels, priors, (int(is_usable.sum()), len(LABELS)))
    return Examples(
        keys[np.repeat(is_usable, sizes)], sizes[is_usable], candidates, answers[is_usable]
    )


class _Expansions(NamedTuple):
    """A fold's tokens, as the gaps can give them."""

    tokens: Strings
    bounds: Ints
    rewrites: Ints  # The number of each one's, or NO_REWRITE.


class _Rewrites:
    """Numbers them. Those that the tokeniser cannot tell apart, such as -lı and -li, are one."""

    def __init__(self) -> None:
        self.listed: list[Rewrite] = []
        self._by_hashes: dict[bytes, int] = {}
        self._by_token: dict[tuple[str, ...], int] = {}

    def number(self, token: str, words: list[str], has_range: bool) -> int:
        if (token, *words) not in self._by_token:
            rewrite = Rewrite.of(token, words, has_range)
            hashes = characters().hashes(Strings.of([rewrite.old, *rewrite.new])).tobytes()
            if hashes not in self._by_hashes:
                self._by_hashes[hashes] = len(self.listed)
                self.listed.append(rewrite)
            self._by_token[token, *words] = self._by_hashes[hashes]
        return self._by_token[token, *words]


def _expansions(fold: _Fold, gaps: Ints, rewrites: _Rewrites) -> _Expansions:
    """A token that starts inside a run of letters, as n't may, counts as part of the one before."""
    written, text = fold.written, fold.text
    starts_inside: Flags = np.append(False, text.starts[1:] == text.ends[:-1])
    starts_inside &= ~np.isin(text.starts, gaps) & ~written.opens_sentence
    firsts = np.flatnonzero(~starts_inside)
    ends = np.append(firsts[1:], len(text))
    tokens = Strings(text.data, text.starts[firsts], text.ends[ends - 1])

    first_words, numbers = bounds_of(written.sizes), np.full(len(tokens), NO_REWRITE)
    for i in np.flatnonzero(first_words[ends] - first_words[firsts] > 1).tolist():
        words = written.words[first_words[firsts[i]] : first_words[ends[i]]].tolist()
        numbers[i] = rewrites.number(tokens.item(i), words, bool(written.sizes[firsts[i]] > 1))
    return _Expansions(
        tokens, np.append(np.flatnonzero(written.opens_sentence[firsts]), len(tokens)), numbers
    )


def _learn_multiword(folds: list[_Fold], gaps: list[Ints]) -> MultiwordTokens | None:
    rewrites = _Rewrites()
    parts = [_expansions(fold, places, rewrites) for fold, places in zip(folds, gaps, strict=True)]
    if not rewrites.listed:
        return None

    seen = [
        [lookup_form(x).lower() for x in part.tokens[part.rewrites >= 0].tolist()] for part in parts
    ]
    tokens = Vocabulary(Strings.of(sorted({token for part in seen for token in part})))
    rows = tokens.find(Strings.of(token for part in seen for token in part))
    columns = np.concatenate([part.rewrites[part.rewrites >= 0] for part in parts])
    fold_of = np.repeat(np.arange(len(parts)), list(map(len, seen)))

    def counted(kept: Flags) -> MultiwordTokens:
        records = Sparse.of_cells(
            rows[kept], columns[kept], 1.0, (len(tokens), len(rewrites.listed))
        )
        return MultiwordTokens(rewrites.listed, tokens.strings(), records)

    found = []
    for number, (fold, part) in enumerate(zip(folds, parts, strict=True)):
        expander = counted(fold_of != number).compiled(fold.words)
        token, rewrite, sizes, keys = expander.candidates(part.tokens, part.bounds)
        found.append((keys, sizes, part.rewrites[token] == rewrite))
    keys, sizes, answers = map(np.concatenate, zip(*found, strict=True))

    either = Sparse(
        np.arange(len(answers) + 1) * 2,
        np.tile([0, 1], len(answers)),
        np.zeros(2 * len(answers)),
        2,
    )
    classifier = fit_labels(Examples(keys, sizes, either, answers), MULTIWORD)
    return counted(fold_of >= 0)._replace(classifier=classifier)
