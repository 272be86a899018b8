"""Shares each word among the tags that a lexicon allows it, by the company that it keeps.

Baum-Welch alone lets a rare tag take over one frequent word, since a tag that holds only that word
fits its neighbours best. Here a word is compared only with the other words of each tag.
"""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints, neighbours
from hmmtag.kernels.tables.sparse import Sparse

STEPS = 12
# The four neighbours (a word and a tag on each side) overlap, so each counts for less than 1.
_TRUST_IN_NEIGHBOUR = 0.6
_WORD_BACKOFF, _TAG_BACKOFF = 30.0, 3.0
# The powers of the factors of a word's prior.
_TRUST_IN_UPTAKE, _TRUST_IN_SIZE, _TRUST_IN_LEXICON, _TRUST_IN_LAST_STEP = 0.5, 0.3, 0.5, 0.8
# Added to counts and to shares, so that no step rules a choice out.
_UNSEEN_CHOICE, _SECOND_CHANCE = 0.3, 0.02


def share_by_company(
    symbols: Ints, bounds: Ints, choices: Sparse, casefold_of_symbol: Ints
) -> tuple[Sparse, Ints]:
    """`symbols` is a text, and `choices` has P(tag | symbol) as the lexicon alone suggests.

    Symbols of one casefold count as the same word. Returns a better P(tag | symbol), with the same
    cells, and the likeliest tag of each token.
    """
    text = _Text(symbols, choices, casefold_of_symbol)
    times = np.bincount(symbols, minlength=choices.height)
    words = neighbours(casefold_of_symbol[symbols], bounds, len(casefold_of_symbol))
    by_words = [text.company(side) for side in words]
    by_symbol, by_token = choices, text.choices

    for _ in range(STEPS):
        tags = neighbours(by_token.best(), bounds, choices.width)
        fits = [text.fit(by_token, company, _WORD_BACKOFF) for company in by_words]
        fits += [text.fit(by_token, text.company(side), _TAG_BACKOFF) for side in tags]

        prior = _usual_for_frequency(by_symbol, choices, times)
        prior *= choices.values**_TRUST_IN_LEXICON
        belief = prior * (by_symbol.values + _SECOND_CHANCE) ** _TRUST_IN_LAST_STEP
        scores = np.prod(fits, axis=0) ** _TRUST_IN_NEIGHBOUR * belief[text.cells]
        by_token = by_token.with_values(scores).shares()

        # A symbol that the text lacks goes by its prior.
        sums = np.bincount(text.cells, by_token.values, len(prior))
        by_symbol = choices.with_values(np.where(times[choices.rows] > 0, sums, prior)).shares()

    return by_symbol, by_token.best()


class _Company(NamedTuple):
    """One neighbour of each token. Each member has a number for each of the tokens' choices."""

    with_tag: Ints  # The same for all cells that have this neighbour and tag,
    with_word: Ints  # and for those that have the same word too.
    share: Floats  # Of all tokens, those that have this neighbour.


class _Text:
    """Tokens, with a cell for each tag that each may take."""

    def __init__(self, symbols: Ints, choices: Sparse, casefold_of_symbol: Ints) -> None:
        self.choices, self.cells = choices.take(symbols), choices.cells_of(symbols)
        self._tokens = self.choices.rows
        self._tags = self.choices.columns.astype(np.int64)

        casefolds = casefold_of_symbol[symbols][self._tokens].astype(np.int64)
        self._entries = _numbered(casefolds * choices.width + self._tags)
        # So that no frequent word defines its tag alone.
        self._damping = np.bincount(casefold_of_symbol[symbols])[casefolds] ** -0.5

    def company(self, beside: Ints) -> _Company:
        counts, of_cell = np.bincount(beside), beside[self._tokens]
        return _Company(
            _numbered(self._tags * len(counts) + of_cell),
            _numbered(self._entries * len(counts) + of_cell),
            counts[of_cell] / len(beside),
        )

    def fit(self, by_token: Sparse, company: _Company, backoff: float) -> Floats:
        """For each cell, P(its neighbour | its tag), as the other words show it."""
        weights = by_token.values * self._damping
        met = _sums_of_others(weights, company.with_tag, company.with_word)
        total = _sums_of_others(weights, self._tags, self._entries)
        return (met + backoff * company.share) / (total + backoff)


def _usual_for_frequency(by_symbol: Sparse, choices: Sparse, times: Ints) -> Floats:
    """For each choice: how readily, and how often, other symbols about as frequent take its tag."""
    bands = np.log2(np.maximum(times, 1)).astype(np.int64) // 2
    alike = bands[choices.rows] * choices.width + choices.columns
    each, is_seen = np.arange(len(alike)), times[choices.rows] > 0
    taken, offered = (
        _sums_of_others(table.values * is_seen, alike, each) + _UNSEEN_CHOICE
        for table in (by_symbol, choices)
    )
    usual: Floats = (taken / offered) ** _TRUST_IN_UPTAKE * taken**_TRUST_IN_SIZE
    return usual


def _sums_of_others(weights: Floats, groups: Ints, own: Ints) -> Floats:
    """For each weight, the sum of its group, but for its `own` part of that."""
    in_group, in_own = np.bincount(groups, weights)[groups], np.bincount(own, weights)[own]
    others: Floats = np.maximum(in_group - in_own, 0.0)
    return others


def _numbered(keys: Ints) -> Ints:
    """Numbers that are equal where the keys are, and small enough to count by."""
    return keys if keys.max() < 4 * len(keys) else np.unique(keys, return_inverse=True)[1]
