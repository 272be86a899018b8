"""EM for a tagger: its labelled counts plus a share of the counts expected in raw text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from hmmtag.hmm.tagger.counts import Counts, Keyed, Tallies, count_path
from hmmtag.hmm.tagger.guessing import profile_rows
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.unsupervised.monitor import Job, Learner, Run
from hmmtag.unsupervised.spool import Chunk

ROUNDS, ROUNDS_WITH_DEV, PATIENCE = 2, 10, 2
WEIGHT = 0.15
MOST_EXPECTED = 20  # Times the labelled counts: more raw text lowers the default weight.
# Raw words for each labelled one. With fewer, profiles mostly repeat what the decoder sees anyway.
LEAST_RAW_FOR_PROFILES = 4
_LEAST_COUNT = 0.01
# If all its counts were guesses, the odds of a mistake would be so much more than a tagger thinks.
# Chosen on the development files of six languages.
_OVERCONFIDENCE = 0.5
_PROFILE_PRIOR, _PROFILE_SCALE, _LEAST_NEIGHBOURS = 2.0, 4.0, 0.05


def adapt(job: Job, start: Tagger) -> Iterator[Run]:
    """The spool's words must begin with the tagger's labelled ones."""
    weight = job.plan.weight
    if weight is None:
        weight = default_weight(start, job.spool.size)
    stopping = job.stopping(ROUNDS_WITH_DEV if job.has_dev else ROUNDS, PATIENCE)
    yield Run(_TaggerLearner(job, weight), start, stopping)


def _raw_ratio(model: Tagger, raw_words: int) -> float:
    return raw_words / float(model.labelled.before.values.sum())


def default_weight(model: Tagger, raw_words: int) -> float:
    """Lower for a great deal of text, and for a little, which would only confirm its guesses."""
    ratio = _raw_ratio(model, raw_words)
    return min(WEIGHT, MOST_EXPECTED / ratio, max(WEIGHT * ratio, 1e-9))


_Shared = tuple[Tagger, Strings, bool]  # With the spool's words, and whether EM is hard.


def _expect(shared: _Shared, chunk: Chunk) -> tuple[Keyed, float]:
    model, vocabulary, hard = shared
    words = vocabulary[chunk.words]
    counts, log_scores = model.lattice.expect(words, chunk.bounds, chunk.words)
    if hard:
        path = model.lattice.viterbi(words, chunk.bounds)[0]
        counts = count_path(chunk.words, path, chunk.bounds, len(model.states) + 1)
    return counts, float(log_scores.sum() + model.frequencies.log_shares(words).sum())


def _log_likelihood(shared: tuple[Tagger, Strings], chunk: Chunk) -> float:
    model, vocabulary = shared
    words = vocabulary[chunk.words]
    log_scores = model.lattice.log_scores(words, chunk.bounds)
    return float(log_scores.sum() + model.frequencies.log_shares(words).sum())


@dataclass
class _TaggerLearner(Learner):
    job: Job
    weight: float
    _base: Tagger | None = None  # The labelled counts and the new guesser, with the spool's words.

    def _expected(self, model: Tagger) -> tuple[Counts, float]:
        tallies, log_likelihood = Tallies(len(model.states)), 0.0
        words = self.job.spool.words
        for counts, part in self.job.map(_expect, (model, words, self.job.plan.hard)):
            tallies.add(counts)
            log_likelihood += part
        return tallies.counts(len(words), _LEAST_COUNT), log_likelihood

    def step(self, model: Tagger) -> tuple[float, Callable[[], Tagger]]:
        expected, log_likelihood = self._expected(model)
        return log_likelihood, lambda: self._maximise(model, expected)

    def log_likelihood(self, model: Tagger) -> float:
        return sum(self.job.map(_log_likelihood, (model, self.job.spool.words)))

    def _maximise(self, model: Tagger, expected: Counts) -> Tagger:
        if self._base is None:
            has_profiles = _raw_ratio(model, self.job.spool.size) >= LEAST_RAW_FOR_PROFILES
            self._base = self._rebased(model, expected if has_profiles else None).normalised()
            if has_profiles:  # The first counts went to the guesser, which now counts better.
                expected = self._expected(self._base)[0]
        if not self.weight:
            return self._base
        adapted = replace(self._base, expected=expected, expected_weight=self.weight)
        return _with_overconfidence(adapted).normalised()

    def _rebased(self, model: Tagger, for_profiles: Counts | None) -> Tagger:
        words, known = self.job.spool.words, model.lexicon.labelled_count
        labelled = model.labelled.for_words(known).for_words(len(words))
        base = replace(model, words=words, labelled=labelled, expected=None, expected_weight=0.0)
        base = _with_overconfidence(base)
        if for_profiles:
            profiles = _profiles(for_profiles, profile_rows(base.lexicon))
            return base.with_new_guesser(profiles=profiles)
        if model.guesser.profiles.width:  # They are of another text.
            return base.with_new_guesser()
        return replace(base, guesser=model.guesser._replace(profiles=Sparse.empty(len(words), 0)))


def _with_overconfidence(model: Tagger) -> Tagger:
    """Counting its own guesses makes a tagger surer, by more than it makes it right."""
    guessed = model.expected_weight * model.expected.before.values.sum() if model.expected else 0
    share = float(guessed / (guessed + model.labelled.before.values.sum()))
    factor = round(1 + _OVERCONFIDENCE * share, 2)
    return replace(model, constants=structs.replace(model.constants, overconfidence=factor))


def _profiles(expected: Counts, home: Ints) -> Sparse:
    """For each casefold, in its words' `home` row: how the tags on each side differ from the usual.

    The difference of root probabilities is split into a sparse part, for the neighbours seen, and
    one number for how far the others have shrunk.
    """
    size, words = expected.size, len(home)
    blocks: list[tuple[Ints, Ints | int, Floats]] = []
    for side, table in enumerate((expected.before, expected.after)):
        seen = Sparse.of_cells(home[table.rows], table.columns % size, table.values, (words, size))
        totals = seen.sums()
        prior = _PROFILE_PRIOR * seen.column_sums() / max(totals.sum(), 1)
        seen = seen.where(seen.values > _LEAST_NEIGHBOURS)
        raised = np.sqrt(seen.values + prior[seen.columns]) - np.sqrt(prior[seen.columns])
        met, scale = np.flatnonzero(totals), 1 / np.sqrt(totals + _PROFILE_PRIOR)
        first = side * (size + 1)
        blocks.append((seen.rows, first + seen.columns, raised * scale[seen.rows]))
        blocks.append((met, first + size, np.sqrt(_PROFILE_PRIOR) * scale[met] - 1))
    profiles = Sparse.of_blocks((words, 2 * (size + 1)), *blocks)
    profiles = profiles.with_values((_PROFILE_SCALE * profiles.values).round(2))
    return profiles.where(profiles.values != 0)
