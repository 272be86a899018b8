"""Learns from a treebank how it expands multiword tokens."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.linear.learning import Choices, Schedule, fit_ranker
from hmmtag.text.characters import characters
from hmmtag.tokeniser.analysing import Expansion, analyses_of
from hmmtag.tokeniser.folds import Fold
from hmmtag.tokeniser.multiword import MultiwordTokens
from hmmtag.tokeniser.rewrites import UNCHANGED, Rewrite

MULTIWORD = Schedule(rounds=6, rate=0.15, penalty=0.0003, least_weight=0.03)
WHOLE = 0  # The analysis that changes nothing.


class _Tokens(NamedTuple):
    """A fold's, as the gaps can give them."""

    texts: Strings
    bounds: Ints
    expanded: Ints  # Which of them are multiword tokens.
    expansions: list[Expansion]  # Of those.


def learn_multiword(folds: list[Fold], gaps: list[Ints]) -> MultiwordTokens | None:
    """`gaps` has the places in each fold where a token can start."""
    parts = [_tokens_of(fold, places) for fold, places in zip(folds, gaps, strict=True)]
    seen = [expansion for part in parts for expansion in part.expansions]
    if not seen:
        return None

    (accents, prefixes, endings), analyses = _numbered_analyses(seen)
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
    choices = Choices._make(map(np.concatenate, zip(*found, strict=True)))
    return counted(fold_of >= 0)._replace(classifier=fit_ranker(choices, MULTIWORD))


def _tokens_of(fold: Fold, gaps: Ints) -> _Tokens:
    """A token that starts inside a run of letters, as n't may, counts as part of the one before."""
    written, text = fold.written, fold.text
    starts_inside: Flags = np.append(False, text.starts[1:] == text.ends[:-1])
    starts_inside &= ~np.isin(text.starts, gaps) & ~written.opens_sentence
    firsts = np.flatnonzero(~starts_inside)
    ends = np.append(firsts[1:], len(text))
    tokens = Strings(text.data, text.starts[firsts], text.ends[ends - 1])

    first_words = bounds_of(written.sizes)
    expanded = np.flatnonzero(first_words[ends] - first_words[firsts] > 1)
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


def _numbered_analyses(seen: list[Expansion]) -> tuple[list[list[Rewrite]], Ints]:
    """The accents, the prefixes and the endings, and the number of each token's analysis."""
    places = {expansion: i for i, expansion in enumerate(dict.fromkeys(seen))}
    sides = [_numbered(side) for side in zip(*analyses_of(list(places)), strict=True)]
    lists, numbers = zip(*sides, strict=True)
    analyses = np.asarray(np.ravel_multi_index(numbers, tuple(map(len, lists))))
    return list(lists), analyses[[places[expansion] for expansion in seen]]


def _numbered(rewrites: tuple[Rewrite, ...]) -> tuple[list[Rewrite], list[int]]:
    """Those that the tokeniser cannot tell apart, such as -lı and -li, are one."""
    listed, by_hashes, numbers = list[Rewrite](), dict[bytes, int](), dict[Rewrite, int]()
    for rewrite in dict.fromkeys([UNCHANGED, *rewrites]):
        hashes = characters().hashes(Strings.of([rewrite.old, *rewrite.new])).tobytes()
        numbers[rewrite] = by_hashes.setdefault(hashes, len(listed))
        if numbers[rewrite] == len(listed):
            listed.append(rewrite)
    return listed, [numbers[rewrite] for rewrite in rewrites]


def _choices(fold: Fold, part: _Tokens, analyses: Ints, others: MultiwordTokens) -> Choices:
    """Those of a fold's tokens, where the other folds show the right analysis to be possible."""
    answers = np.full(len(part.texts), WHOLE)
    answers[part.expanded] = analyses
    ranker = others.ranker(fold.words)
    token, analysis, sizes, keys = ranker.examples(part.texts, part.bounds)

    is_right = answers[token] == analysis
    is_usable = np.isin(token, token[is_right])
    _, counts = np.unique(token[is_usable], return_counts=True)
    return Choices(keys[np.repeat(is_usable, sizes)], sizes[is_usable], is_right[is_usable], counts)
