"""Smooths a tagger's counts into distributions, and gathers all that its kernels need.

Each distribution is kept as a sparse part plus a weight for a fallback.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.hmm.tagger.settings import Constants, Settings
from hmmtag.hmm.view import State
from hmmtag.kernels.arrays import Flags, Floats, Ints, log, run_sums
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.clauses import Clauses
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.tagger.signs import sign_kinds
from hmmtag.kernels.tagger.softmax import Parts
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.characters import characters

BIGRAM_BACKOFF = 2.0
_UNIGRAM_COUNT = 0.01
_LEAST_LAMBDA = 1e-4  # Keeps every tag possible after every other.

# In Universal Dependencies and the Penn Treebank, for each kind of `web_shares`.
_CUSTOMARY_TAGS = {"SYM", "NFP"}, {"PROPN", "NNP"}, {"PROPN", "NNP"}, {"PROPN", "ADD"}
_ENOUGH_USES = 10  # Of a kind, for a corpus to have a custom of its own.

_EDGE = b"\xff"  # Never part of UTF-8.
_BYTES = 256


class Smoothed(NamedTuple):
    """P(column | row) = seen[row, column] + backoff[row] * fallback(column)"""

    seen: Sparse
    backoff: Floats


def with_prior(counts: Sparse, strength: Floats | float) -> Smoothed:
    """As if `strength` more counts had been drawn from the fallback."""
    totals = counts.sums() + strength
    return Smoothed(counts.with_values(counts.values / totals[counts.rows]), strength / totals)


def witten_bell(counts: Sparse, k: float) -> Smoothed:
    kinds = counts.with_values(np.minimum(counts.values, 1)).sums()
    return with_prior(counts, k * np.maximum(kinds, 1))


def interpolated(counts: Sparse, weight: float) -> Smoothed:
    totals = counts.sums()
    seen = counts.with_values(weight * counts.values / totals[counts.rows])
    return Smoothed(seen, np.where(totals > 0, 1 - weight, 1))


def sharpened(counts: Sparse, power: float) -> Sparse:
    """Each row keeps its sum."""
    if power == 1:
        return counts
    shares = counts.with_values(counts.values**power).shares()
    return shares.with_values(shares.values * counts.sums()[counts.rows])


class Transitions(NamedTuple):
    """Everything that the tagger knows of tag sequences. The last tag is the boundary."""

    unigram: Floats
    following: Smoothed  # next(z | y), falling back on the unigram
    preceding: Smoothed  # prev(x | y), likewise
    floor: Floats
    bigram: Smoothed  # P(z | y), falling back on the floor
    pairs: Sparse  # For each y, the x seen before it, with the weight of the bigram after them.
    trigrams: Sparse  # The seen part of P(z | x, y), a row for each cell of `pairs`.


def bigram_counts(trigrams: Sparse) -> Sparse:
    size = trigrams.height
    return Sparse.of_cells(trigrams.rows, trigrams.columns % size, trigrams.values, (size, size))


def estimate_transitions(
    counts: Sparse, settings: Settings, trigram_backoff: float, too_seldom: float
) -> Transitions:
    """`counts` has a row for each middle tag y, and the column x * size + z.

    Under Witten-Bell, a pair (x, y) that was seen only `too_seldom` times falls back on y alone.
    """
    size = counts.height
    middles, (firsts, lasts) = counts.rows, np.divmod(counts.columns, size)
    starts = np.flatnonzero(np.diff(middles * size + firsts, prepend=-1))
    trigrams = Sparse(np.append(starts, len(lasts)), lasts, counts.values, size)
    pairs = Sparse(np.searchsorted(starts, counts.offsets), firsts[starts], trigrams.sums(), size)
    bigrams = bigram_counts(counts)
    unigram = bigrams.column_sums() + _UNIGRAM_COUNT
    unigram /= unigram.sum()
    following = witten_bell(bigrams, BIGRAM_BACKOFF)
    reverse = Sparse.of_cells(bigrams.columns, bigrams.rows, bigrams.values, bigrams.shape)

    floor = unigram
    if settings.order == 0:
        bigram = trigram = with_prior(Sparse.empty(size, size), 1.0)
    elif settings.smoothing == "witten-bell":
        bigram, trigram = following, witten_bell(trigrams, trigram_backoff)
    elif settings.smoothing == "interpolated":
        one, two, three = _deleted_interpolation(trigrams, middles, bigrams, settings.order)
        bigram, trigram = interpolated(bigrams, two / (one + two)), interpolated(trigrams, three)
    else:
        floor, added = np.full(size, 1 / size), settings.add * size
        bigram = with_prior(bigrams if settings.order == 1 else Sparse.empty(size, size), added)
        trigram = with_prior(trigrams, added)
    if settings.order < 2:
        pairs, trigrams = Sparse.empty(size, size), Sparse.empty(0, size)
    else:
        is_kept = pairs.values > too_seldom
        pairs, trigrams = pairs.with_values(trigram.backoff), trigram.seen
        if settings.smoothing == "witten-bell" and not is_kept.all():
            pairs, trigrams = pairs.where(is_kept), trigrams.take(np.flatnonzero(is_kept))
    preceding = witten_bell(reverse, BIGRAM_BACKOFF)
    return Transitions(unigram, following, preceding, floor, bigram, pairs, trigrams)


def _deleted_interpolation(trigrams: Sparse, middles: Ints, bigrams: Sparse, order: int) -> Floats:
    """Brants (2000): each trigram votes for the order that predicts it best once it is left out."""

    def left_out(part: Floats, whole: Floats) -> Floats:
        return np.where(whole > 1, (part - 1) / np.maximum(whole - 1, 1e-9), 0)

    unigrams = bigrams.column_sums()
    estimates = [
        left_out(unigrams[trigrams.columns], unigrams.sum()),
        left_out(bigrams.at(middles, trigrams.columns), bigrams.sums()[middles]),
        left_out(trigrams.values, trigrams.sums()[trigrams.rows]),
    ]
    votes = np.bincount(np.argmax(estimates[: order + 1], axis=0), trigrams.values, 3)
    lambdas: Floats = votes.astype(np.float64) + _LEAST_LAMBDA * max(float(votes.sum()), 1)
    return lambdas / float(lambdas.sum())


class Frequencies:
    """P(word): the factor of the emissions that no tag affects, and the kernels leave out."""

    def __init__(self, words: Vocabulary, counts: Floats, weighted: Floats) -> None:
        """`counts` are in labelled and raw text alike. In `weighted` the raw ones weigh less."""
        self._words, self.times_seen = words, counts

        # The chance of a new word is the share of words seen once, kept off 0 and 1.
        once = np.count_nonzero((counts > 0) & (counts < 1.5))
        self.unseen_share = float((once + 0.5) / (max(counts.sum(), once) + 1))
        self.shares: Floats = weighted * ((1 - self.unseen_share) / float(weighted.sum()))

    @property
    def is_rarest(self) -> Flags:
        """The known words that are most like new ones."""
        seen = self.times_seen
        return (seen > 0) & (seen < max(1, seen[seen > 0].min()) + 0.5)

    @cached_property
    def _spelling(self) -> list[Smoothed]:
        """For P(spelling): a trigram over the UTF-8 bytes of the known words, order by order."""
        contexts, codes, _ = _byte_events(self._words.strings()[self.shares > 0])
        return [
            witten_bell(Sparse.of_cells(context, codes, 1.0, (_BYTES**order, _BYTES)), 1.0)
            for order, context in enumerate(contexts)
        ]

    def log_shares(self, keys: Strings) -> Floats:
        """Of any words. New ones divide their share by their spelling."""
        ids = self._words.find(keys)
        logs = log(np.where(ids >= 0, self.shares[ids], 0))
        is_new = np.isinf(logs)
        if is_new.any():
            contexts, codes, bounds = _byte_events(keys[is_new])
            chances = np.full(len(codes), 1 / _BYTES)
            for (seen, backoff), context in zip(self._spelling, contexts, strict=True):
                chances = seen.at(context, codes) + backoff[context] * chances
            logs[is_new] = np.log(self.unseen_share) + run_sums(np.log(chances), bounds)
        return logs


def _byte_events(words: Strings) -> tuple[list[Ints], Ints, Ints]:
    """Each byte's context at three lengths, the bytes with an edge after each word, and bounds."""
    spelt = join_rows(words, _EDGE)
    codes = np.frombuffer(spelt.data, np.uint8).astype(np.int64)
    last = np.roll(codes, 1)
    last_two = np.where(last == _EDGE[0], last, np.roll(codes, 2)) * _BYTES + last
    return [np.zeros_like(codes), last, last_two], codes, np.append(spelt.starts, len(codes))


class ClauseMemory(NamedTuple):
    """What a tagger remembers of its clause: the rules that change it, and its effect on tags."""

    names: list[str]  # Of the memories. A sentence begins with the first.
    steps: Ints  # For each rule and memory, the next memory. The first rules are the states'.
    words: list[tuple[str, int, int]]  # In lower case, with a state and their own rule under it.
    log_factors: Floats  # By the memory that a state leaves, that state, and the next.

    def compiled(self, lexicon: Lexicon) -> Clauses:
        casefolds = lexicon.casefolds.find(Strings.of(word for word, _, _ in self.words))
        states, rules = np.array([x[1:] for x in self.words], np.int64).reshape(-1, 2).T
        known, shape = casefolds >= 0, (len(lexicon.casefolds), self.log_factors.shape[1])
        own_rules = Sparse.of_cells(
            casefolds[known], states[known], rules[known].astype(float), shape
        )
        return Clauses(self.steps, own_rules, np.exp(self.log_factors))


class GuesserWeights(NamedTuple):
    """As `hmmtag.kernels.tagger.guesser.Guesser` takes them."""

    names: Strings
    weights: Sparse
    profiles: Sparse
    suffix_backoff: float = 0.0
    parts: Parts | None = None
    dictionary: Dictionary = NO_DICTIONARY
    of_web: Sparse | None = None  # From `web_shares`. No file holds them.


def web_shares(words: Strings, counts: Sparse, states: list[State]) -> Sparse:
    """P(state) for an emoji, a handle, a hashtag and an address.

    It follows the known words of the kind. Where they are too few, the states with the customary
    tags share it. A row is empty if there are none of those either.
    """
    kind_of_cell = sign_kinds(characters(), words, of_web=True)[counts.rows]
    rows = []
    for kind, customary in enumerate(_CUSTOMARY_TAGS):
        uses = counts.where(kind_of_cell == kind).column_sums()
        if uses.sum() < _ENOUGH_USES:
            fits = np.array([len(customary.intersection(state)) for state in states])
            uses = counts.column_sums() * fits * (fits == fits.max())
        rows.append(uses)
    return Sparse.of_dense(np.array(rows)).shares()


class Tables(NamedTuple):
    lexicon: Lexicon
    counts: Sparse
    before: Sparse
    after: Sparse
    transitions: Transitions
    # Z(x, y): a row for each y, a column for x, and a last column for every x without its own.
    normalisers: Sparse
    feature_names: Vocabulary
    guesser: GuesserWeights
    characters: Characters
    guess_weight: float
    use_context: bool
    heed_case: bool
    threshold: float
    most_candidates: int
    too_seldom: float  # What was seen no more often than this gets no probabilities of its own.
    cache_bytes: int
    constants: Constants
    clauses: Clauses | None
    # Known words' candidates, worked out already.
    prepared: tuple[Ints, Ints, Floats] | None = None
