"""Fits the guesser, which gives P(tag | spelling), to the rare words of the labelled counts."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from hmmtag.hmm.tagger.counts import Counts
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.hmm.tagger.settings import Constants, Unknown
from hmmtag.hmm.tagger.tables import GuesserWeights, bigram_counts
from hmmtag.hmm.view import State
from hmmtag.kernels.arrays import Floats, Ints, bounds_of, run_sums, runs_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.tagger.signs import MARKS, SYMBOLS, WORD, sign_kinds
from hmmtag.kernels.tagger.softmax import Parts, cross_entropy
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.characters import characters

PENALTY = 1.0
COMMON = 50  # Examples of a feature.
# Of one feature, for joint states and their shared parts. Their number grows with the text, and
# every example pays for all the weights of its features.
MOST_FINE_WEIGHTS = 128
OF_DICTIONARY = "DUSc"  # The letters of its features.
BIAS, OPENING = "b=", "I="
LEAST_WEIGHT = 0.1
DOUBT_OF_RUNS = 0.5  # At 1, a run of a tag counts as one example of it.

_NEVER = 30.0  # Far enough below the other weights to rule a tag out.
_MOST_WORDS = 0.1  # Of a tag's uses, for it to be a tag for signs.

# For L-BFGS.
_MEMORY = 6
_ENOUGH_DESCENT = 1e-4


def fit_guesser(
    words: Strings,
    counts: Counts,
    states: list[State],
    unknown: Unknown,
    constants: Constants,
    dictionary: Dictionary = NO_DICTIONARY,
    profiles: Sparse | None = None,
) -> GuesserWeights:
    """`profiles` has extra features in the row of each casefold's first word. See `Guesser`."""
    prior = counts.lexicon.column_sums() / counts.lexicon.values.sum()
    guesser = GuesserWeights(
        Strings.of([BIAS]), Sparse.of_dense(np.log(prior)[None]), Sparse.empty(len(words), 0)
    )
    if unknown == "uniform":
        return guesser
    word_ids, initial, seen = _rare_words(words, counts, constants.rare)
    lexicon = Lexicon(words, counts.lexicon)

    if unknown == "suffix":
        guesser = guesser._replace(suffix_backoff=max(float(np.std(prior)), 1e-3))
        names, examples = _examples(guesser, lexicon, word_ids, initial, least=1)
        weights = _by_feature(examples, seen).shares()
        weights = weights.with_values(weights.values.round(6))
        return guesser._replace(names=Strings.of(names), weights=weights)

    parts = guesser_parts(states)
    guesser = guesser._replace(
        parts=parts, dictionary=dictionary, profiles=profiles or guesser.profiles
    )
    counted = _sign_weights(words, counts.lexicon, parts.group_of if parts else None)
    names, examples = _examples(guesser, lexicon, word_ids, initial, 2, [*counted, OPENING])
    # What the dictionary says of a word speaks against some tags, as well as for others.
    is_common = np.bincount(examples.columns, minlength=len(names))[: len(names)] >= COMMON
    common = np.flatnonzero(is_common & [name[0] in OF_DICTIONARY for name in names])
    targets = _with_parts(seen.shares(), parts)
    fitted = _fit(examples, targets, names.index(BIAS), common, parts, constants.fitting_steps)

    counted[OPENING] = _against_openings(counts, parts)
    counted[BIAS] = _against_runs(counts, parts)
    weights = _with_rows(fitted, {names.index(name): row for name, row in counted.items()})
    is_used = weights.sizes > 0
    is_used[len(names) :] = True  # The profiles' rows are found by their place.
    weights = weights.take(np.flatnonzero(is_used))
    return guesser._replace(names=Strings.of(names)[is_used[: len(names)]], weights=weights)


def _examples(
    guesser: GuesserWeights,
    lexicon: Lexicon,
    word_ids: Ints,
    initial: Ints,
    least: int,
    needed: Sequence[str] = (),
) -> tuple[list[str], Sparse]:
    """The sorted names of the features that `least` examples have, and a row for each example."""
    met = Vocabulary(Strings.of([BIAS, *needed]))
    describer = Guesser(lexicon, characters(), met, guesser, learning=True)
    ids, bounds = describer.features(lexicon.words.strings()[word_ids], initial)
    is_kept = np.bincount(ids, minlength=len(met)) >= least
    is_kept[: 1 + len(needed)] = True
    names = sorted(met.strings()[is_kept].tolist())
    columns = Vocabulary(Strings.of(names)).find(met.strings())[ids]

    profiles = guesser.profiles
    owners, kinds, values = profiles.take(profile_rows(lexicon)[word_ids]).cells
    spelt = runs_of(bounds)[columns >= 0], columns[columns >= 0], 1.0
    shape = len(word_ids), len(names) + profiles.width
    examples = Sparse.of_blocks(shape, spelt, (owners, len(names) + kinds, values))
    # A feature that a word has twice counts once.
    return names, examples.with_values(np.where(examples.columns < len(names), 1, examples.values))


def _with_parts(shares: Sparse, parts: Parts | None) -> Sparse:
    """Each state's share given to its group and its shared parts too."""
    if parts is None:
        return shares
    rows, states, values = shares.cells
    owners, shared, _ = parts.shared.take(states).cells
    return Sparse.of_blocks(
        (shares.height, parts.width),
        shares.cells,
        (rows, parts.states + parts.group_of[states], values),
        (rows[owners], shared, values[owners]),
    )


def _against_openings(counts: Counts, parts: Parts | None) -> Floats:
    """Examples from the start of a sentence favour the tags that are usual there.

    So do the transitions, and the evidence must not count twice.
    """
    everywhere = counts.lexicon.column_sums()
    opening: Floats = np.zeros(counts.size)
    columns, values = counts.trigrams.row(counts.size - 1)
    opening[columns % counts.size] = values
    opening = opening[:-1]
    if parts is not None:
        everywhere, opening = (run_sums(x, parts.bounds) for x in (everywhere, opening))
    usual = opening.sum() / everywhere.sum()
    weights = np.log((usual * everywhere + 1) / (opening + 1))
    return _by_group(weights, parts)


def _against_runs(counts: Counts, parts: Parts | None) -> Floats:
    """A tag that comes in runs, as that of foreign words does, has many examples from few places.

    The transitions multiply its guess at each word of a run, so a faint one would capture them all.
    """
    pairs = bigram_counts((counts.summed(parts.group_of) if parts else counts).trigrams)
    totals, tags = pairs.sums(), np.arange(pairs.height - 1)
    goes_on = pairs.at(tags, tags) / (totals[tags] + 2)
    by_chance = totals[tags] / totals.sum()
    weights = DOUBT_OF_RUNS * np.log(np.minimum((1 - goes_on) / (1 - by_chance), 1))
    return _by_group(weights, parts)


def _by_group(weights: Floats, parts: Parts | None) -> Floats:
    """Weights for the tags of the first field, as a row of the guesser's."""
    return np.append(np.zeros(parts.states), weights) if parts else weights


def _with_rows(table: Sparse, added: dict[int, Floats]) -> Sparse:
    """With these added to some rows; then rounded, and without the least weights."""
    blocks = ((row, np.arange(len(values)), values) for row, values in added.items())
    table = Sparse.of_blocks(table.shape, table.cells, *blocks)
    rounded = table.values.round(2)
    return table.with_values(rounded).where(np.abs(rounded) >= LEAST_WEIGHT)


def profile_rows(lexicon: Lexicon) -> Ints:
    """For each word, the row that holds its profile: that of the first word of its casefold."""
    firsts: Ints = np.unique(lexicon.casefold_of_word, return_index=True)[1]
    return firsts[lexicon.casefold_of_word]


def _rare_words(words: Strings, counts: Counts, rare: int) -> tuple[Ints, Ints, Sparse]:
    """The examples: each one's word, whether it is a capital opening a sentence, and its tags."""
    totals = counts.lexicon.sums()
    is_rare = (totals > 0) & (totals <= max(rare, totals[totals > 0].min()))
    table = counts.before.where(is_rare[counts.before.rows])
    tags, previous = np.divmod(table.columns, counts.size)
    is_capital = np.array([word[:1].isupper() for word in words.tolist()])
    keys = 2 * table.rows + (is_capital[table.rows] & (previous == counts.size - 1))
    keys, example = np.unique(keys, return_inverse=True)
    seen = Sparse.of_cells(example, tags, table.values, (len(keys), counts.size - 1))
    return keys // 2, keys % 2, seen


def _by_feature(examples: Sparse, tags: Sparse) -> Sparse:
    """For each feature, the sum of the tags of the examples that have it."""
    owners, columns, values = tags.take(examples.rows).cells
    return Sparse.of_cells(examples.columns[owners], columns, values, (examples.width, tags.width))


def _ranks(table: Sparse) -> Ints:
    """Each cell's place in its row, from the greatest value down."""
    places: Ints = np.argsort(np.lexsort((-table.values, table.rows)))
    return places - table.offsets[table.rows]


def _fit(
    examples: Sparse, targets: Sparse, bias: int, common: Ints, parts: Parts | None, steps: int
) -> Sparse:
    """Only the (feature, tag) pairs that were seen get a weight.

    But the bias has one for every tag, and the `common` features for those of the first field.
    Beyond that field, a feature keeps only its commonest pairs.
    """
    seen, tags = _by_feature(examples, targets), targets.width
    coarse = np.arange(parts.groups) + parts.states if parts else np.arange(tags)
    is_left_out = _ranks(seen) >= MOST_FINE_WEIGHTS
    seen = seen.where(~is_left_out | np.isin(seen.columns, coarse) | (seen.rows == bias))
    always = (bias, np.arange(tags), 0.0), (common[:, None], coarse, 0.0)
    pattern = Sparse.of_blocks(seen.shape, seen.cells, *always)

    def objective(weights: Floats) -> tuple[float, Floats]:
        loss, gradient = cross_entropy(examples, targets, pattern.with_values(weights), parts)
        return loss + PENALTY / 2 * dot(weights, weights), gradient + PENALTY * weights

    # Common features curve the loss far more than rare ones; evening that out halves the steps.
    best = minimise(objective, 1 / (PENALTY + 0.2 * pattern.values), steps)
    return pattern.with_values(best)


def _sign_weights(words: Strings, counts: Sparse, group_of: Ints | None) -> dict[str, Floats]:
    """These are counted and not fitted, since rare words say little of signs. They keep the tags
    of punctuation from words, and tag a strange sign like known ones of its kind.

    The rows come by name, with a column for each state and then for each group, if there are any.
    `counts` has each word's under each state.
    """
    kind_of_cell = sign_kinds(characters(), words)[counts.rows]

    def uses(*kinds: int) -> Floats:
        by_state = counts.where(np.isin(kind_of_cell, kinds)).column_sums()
        if group_of is None:
            return by_state
        return np.concatenate([by_state, np.bincount(group_of, by_state)])

    of_words, of_signs = uses(WORD), uses(*SYMBOLS, *MARKS)
    is_for_signs = of_words < _MOST_WORDS * (of_words + of_signs)
    if group_of is not None:
        is_for_signs[: counts.width] = False
    rows: dict[str, Floats] = {}
    if is_for_signs.any() and of_words.any():
        rows["w="] = np.where(is_for_signs, -_NEVER, 0)

    for family in (SYMBOLS, MARKS):
        for kind in family:
            alike = next((x for x in (uses(kind), uses(*family), of_signs) if x.any()), None)
            if alike is not None:
                logs = _NEVER + np.log(np.maximum(alike, 1))
                rows[f"u={chr(ord('A') + kind)}"] = np.where(alike > 0, logs, 0).round(2)
    return rows


def dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("i,i", a, b))


def minimise(
    objective: Callable[[Floats], tuple[float, Floats]], scales: Floats, steps: int
) -> Floats:
    """L-BFGS, for a convex function, from zero. `scales` guesses the inverse curvatures.

    SciPy's takes longer to import and set up than this takes to fit a guesser, and its sums go
    through BLAS, whose rounding depends on the number of threads. Models must not.
    """
    point = np.zeros(len(scales))
    loss, gradient = objective(point)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    for _ in range(steps):
        direction = _direction(gradient, history, scales)
        slope, length = dot(gradient, direction), 1.0
        if slope > -1e-9:
            break
        while True:
            step = length * direction
            new_loss, new_gradient = objective(point + step)
            if new_loss <= loss + _ENOUGH_DESCENT * length * slope or length < 1e-8:
                break
            length /= 3
        change = new_gradient - gradient
        if (curvature := dot(step, change)) > 1e-12:
            history.append((step, change, curvature))
        point, loss, gradient = point + step, new_loss, new_gradient
    return point


def _direction(
    gradient: Floats, history: deque[tuple[Floats, Floats, float]], scales: Floats
) -> Floats:
    """The two-loop recursion."""
    direction, shares = -gradient, []
    for step, change, curvature in reversed(history):
        shares.append(dot(step, direction) / curvature)
        direction -= shares[-1] * change
    direction *= scales
    if history:
        _, change, curvature = history[-1]
        direction *= curvature / dot(change, scales * change)
    for step, change, curvature in history:
        direction += (shares.pop() - dot(change, direction) / curvature) * step
    return direction


def part_table(states: list[State], first_field: int, least: int, shift: int = 0) -> Sparse:
    """A row for each state, and from column `shift` on, one for each part of `least` states.

    A part is the tag of a field, or one feature of a tag such as Case=Nom|Number=Sing.
    """
    parts = [
        dict.fromkeys(
            (field, part)
            for field, tag in enumerate(state[first_field:])
            for part in (tag.split("|") if "=" in tag else [tag])
        )
        for state in states
    ]
    uses = Counter(part for own in parts for part in own)
    column_of = {part: i for i, part in enumerate(x for x, n in uses.items() if n >= least)}
    cells = [(row, column_of[x]) for row, own in enumerate(parts) for x in own if x in column_of]
    rows, columns = np.array(cells, np.int64).reshape(-1, 2).T
    return Sparse.of_cells(rows, shift + columns, 1.0, (len(states), shift + len(column_of)))


def guesser_parts(states: list[State]) -> Parts | None:
    """None if the states, which are sorted, have nothing to share."""
    sizes = [len(list(alike)) for _, alike in groupby(state[0] for state in states)]
    if len(sizes) == len(states):
        return None
    return Parts(bounds_of(sizes), part_table(states, 1, 2, len(states) + len(sizes)))
