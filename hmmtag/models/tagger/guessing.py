"""Fits the guesser, which gives P(tag | spelling), to the rare words of the labelled counts."""

import numpy as np

from hmmtag.arrays import Floats, Ints, ranges, runs_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.tagger.softmax import cross_entropy
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.tagger.counts import Counts
from hmmtag.models.tagger.optimise import dot, minimise
from hmmtag.models.tagger.settings import Unknown
from hmmtag.models.tagger.tables import GuesserWeights

RARE = 10  # Words seen more often than this say little about unseen ones.
PENALTY = 1.0
STEPS = 30
BIAS = "b="


def fit_guesser(
    words: Strings, counts: Counts, unknown: Unknown, profiles: Sparse | None = None
) -> GuesserWeights:
    """`profiles` has extra features in the row of each fold's first word. See `Guesser`."""
    no_profiles = Sparse.empty(len(words), 0)
    prior = counts.lexicon.column_sums() / counts.lexicon.values.sum()
    if unknown == "uniform":
        return GuesserWeights(Strings.of([BIAS]), Sparse.of_dense(np.log(prior)[None]), no_profiles)
    lexicon = Lexicon(words, counts.lexicon)
    word_ids, initial, seen = _rare_words(words, counts)
    backoff = max(float(np.std(prior)), 1e-3) if unknown == "suffix" else 0.0
    names = Vocabulary()
    ids, bounds = Guesser(lexicon, names, suffix_backoff=backoff).features(words[word_ids], initial)
    spellings = names.strings().tolist()
    frequency = np.bincount(ids)
    kept = [i for i, n in enumerate(frequency.tolist()) if n > 1 or backoff or spellings[i] == BIAS]
    kept.sort(key=spellings.__getitem__)
    new_ids = np.full(len(names), -1)
    new_ids[kept] = np.arange(len(kept))
    rows, columns = runs_of(bounds)[new_ids[ids] >= 0], new_ids[ids][new_ids[ids] >= 0]

    profiles = no_profiles if profiles is None or backoff else profiles
    owners, cells = _cells(profiles, profile_rows(lexicon)[word_ids])
    examples = Sparse.of_cells(
        np.concatenate([rows, owners]),
        np.concatenate([columns, len(kept) + profiles.columns[cells]]),
        1.0,
        (len(word_ids), len(kept) + profiles.width),
    )
    values = np.ones(len(examples.values))
    values[examples.columns >= len(kept)] = profiles.values[cells]
    examples = examples.with_values(values)

    if backoff:
        weights = _by_feature(examples, seen).shares()
        weights = weights.with_values(weights.values.round(6))
    else:
        weights = _fit(examples, seen.shares(), new_ids[names.get(BIAS)])
    return GuesserWeights(names.strings()[np.array(kept)], weights, profiles, backoff)


def profile_rows(lexicon: Lexicon) -> Ints:
    """For each word, the row that holds its profile: that of the first word of its fold."""
    firsts: Ints = np.unique(lexicon.fold_of_word, return_index=True)[1]
    return firsts[lexicon.fold_of_word]


def _rare_words(words: Strings, counts: Counts) -> tuple[Ints, Ints, Sparse]:
    """The examples: each one's word, whether it is a capital opening a sentence, and its tags."""
    totals = counts.lexicon.sums()
    is_rare = (totals > 0) & (totals <= max(RARE, totals[totals > 0].min()))
    table = counts.before.where(is_rare[counts.before.rows])
    tags, previous = np.divmod(table.columns, counts.size)
    is_capital = np.array([word[:1].isupper() for word in words.tolist()])
    keys = 2 * table.rows + (is_capital[table.rows] & (previous == counts.size - 1))
    keys, example = np.unique(keys, return_inverse=True)
    seen = Sparse.of_cells(example, tags, table.values, (len(keys), counts.size - 1))
    return keys // 2, keys % 2, seen


def _cells(table: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """All the cells of the given rows: which of the given each belongs to, and where it is."""
    sizes = table.sizes[rows]
    return np.repeat(np.arange(len(rows)), sizes), ranges(table.offsets[rows], sizes)


def _by_feature(examples: Sparse, tags: Sparse) -> Sparse:
    """For each feature, the sum of the tags of the examples that have it."""
    owners, cells = _cells(tags, examples.rows)
    shape = examples.width, tags.width
    return Sparse.of_cells(examples.columns[owners], tags.columns[cells], tags.values[cells], shape)


def _fit(examples: Sparse, targets: Sparse, bias: int) -> Sparse:
    """Only the (feature, tag) pairs that were seen get a weight, and the bias for every tag."""
    seen, tags = _by_feature(examples, targets), targets.width
    pattern = Sparse.of_cells(
        np.append(seen.rows, np.full(tags, bias)),
        np.append(seen.columns, np.arange(tags)),
        np.append(seen.values, np.zeros(tags)),
        (seen.height, tags),
    )

    def objective(weights: Floats) -> tuple[float, Floats]:
        loss, gradient = cross_entropy(examples, targets, pattern.with_values(weights))
        return loss + PENALTY / 2 * dot(weights, weights), gradient + PENALTY * weights

    # Common features curve the loss far more than rare ones; evening that out halves the steps.
    best = minimise(objective, 1 / (PENALTY + 0.2 * pattern.values), STEPS).round(2)
    return pattern.with_values(best).where(best != 0)
