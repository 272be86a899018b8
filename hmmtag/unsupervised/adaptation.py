"""EM for a tagger: its labelled counts plus a share of the counts expected in raw text."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from msgspec import structs

from hmmtag.hmm.tagger.counts import Counts, Keyed, Tallies, count_path
from hmmtag.hmm.tagger.guessing import profile_rows
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.unsupervised.method import Method, Run
from hmmtag.unsupervised.monitor import Learner
from hmmtag.unsupervised.plan import Plan
from hmmtag.unsupervised.spool import Chunk, Spool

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


class Adaptation(Method):
    def __init__(self, plan: Plan, start: Tagger) -> None:
        super().__init__(plan)
        self._start = start

    def spool(self, raw: Iterable[Batch]) -> Spool:
        # The labelled words come before any that an earlier run of EM added.
        labelled_words = self._start.words[: self._start.lexicon.labelled_count]
        return Spool(raw, Tagger.keys_of, labelled_words)

    def runs(self, spool: Spool, workers: Workers, has_dev: bool) -> Iterator[Run]:
        weight = self.plan.weight
        if weight is None:
            weight = default_weight(self._start, spool.size)
        stopping = self.stopping(spool, ROUNDS_WITH_DEV if has_dev else ROUNDS, PATIENCE)
        yield Run(TaggerLearner(spool, workers, weight, self.plan.hard), self._start, stopping)


def _raw_ratio(model: Tagger, raw_words: int) -> float:
    return raw_words / float(model.labelled.before.values.sum())


def default_weight(model: Tagger, raw_words: int) -> float:
    """Lower for a great deal of text, and for a little, which would only confirm its guesses."""
    ratio = _raw_ratio(model, raw_words)
    return min(WEIGHT, MOST_EXPECTED / ratio, max(WEIGHT * ratio, 1e-9))


class _Shared(NamedTuple):
    model: Tagger
    words: Strings
    hard: bool


def _expect(shared: _Shared, chunk: Chunk) -> tuple[tuple[Keyed, Keyed, Keyed], float]:
    model, words = shared.model, shared.words[chunk.words]
    counts, log_scores = model.lattice.expect(words, chunk.bounds, chunk.words)
    if shared.hard:
        path = model.lattice.viterbi(words, chunk.bounds)[0]
        counts = count_path(chunk.words, path, chunk.bounds, len(model.states) + 1)
    return counts, float(log_scores.sum() + model.frequencies.log_shares(words).sum())


def _log_likelihood(shared: _Shared, chunk: Chunk) -> float:
    model, words = shared.model, shared.words[chunk.words]
    log_scores = model.lattice.log_scores(words, chunk.bounds)
    return float(log_scores.sum() + model.frequencies.log_shares(words).sum())


@dataclass
class TaggerLearner(Learner):
    """The spool's words must begin with the tagger's labelled ones."""

    spool: Spool
    workers: Workers
    weight: float
    hard: bool = False
    _base: Tagger | None = None  # The labelled counts and the new guesser, with the spool's words.

    def _expected(self, model: Tagger) -> tuple[Counts, float]:
        tallies, log_likelihood = Tallies(len(model.states)), 0.0
        shared = _Shared(model, self.spool.words, self.hard)
        for counts, part in self.workers.map(_expect, shared, self.spool):
            tallies.add(counts)
            log_likelihood += part
        return tallies.counts(len(self.spool.words), _LEAST_COUNT), log_likelihood

    def step(self, model: Tagger) -> tuple[float, Callable[[], Tagger]]:
        expected, log_likelihood = self._expected(model)
        return log_likelihood, lambda: self._maximise(model, expected)

    def log_likelihood(self, model: Tagger) -> float:
        return sum(
            self.workers.map(_log_likelihood, _Shared(model, self.spool.words, False), self.spool)
        )

    def _maximise(self, model: Tagger, expected: Counts) -> Tagger:
        if self._base is None:
            has_profiles = _raw_ratio(model, self.spool.size) >= LEAST_RAW_FOR_PROFILES
            self._base = self._rebased(model, expected if has_profiles else None).normalised()
            if has_profiles:  # The first counts went to the guesser, which now counts better.
                expected = self._expected(self._base)[0]
        if not self.weight:
            return self._base
        adapted = replace(self._base, expected=expected, expected_weight=self.weight)
        return _with_overconfidence(adapted).normalised()

    def _rebased(self, model: Tagger, for_profiles: Counts | None) -> Tagger:
        words, known = self.spool.words, model.lexicon.labelled_count
        labelled = model.labelled.for_words(known).for_words(len(words))
        base = replace(model, words=words, labelled=labelled, expected=None, expected_weight=0.0)
        base = _with_overconfidence(base)
        if for_profiles:
            return base.with_new_guesser(
                profiles=_profiles(for_profiles, profile_rows(base.lexicon))
            )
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
    """For each fold, in its words' `home` row: how the tags on each side differ from the usual.

    The difference of root probabilities is split into a sparse part, for the neighbours seen, and
    one number for how far the others have shrunk.
    """
    size, words = expected.size, len(home)
    rows, columns, values = [], [], []
    for side, table in enumerate((expected.before, expected.after)):
        seen = Sparse.of_cells(home[table.rows], table.columns % size, table.values, (words, size))
        totals = seen.sums()
        prior = _PROFILE_PRIOR * seen.column_sums() / max(totals.sum(), 1)
        seen = seen.where(seen.values > _LEAST_NEIGHBOURS)
        raised = np.sqrt(seen.values + prior[seen.columns]) - np.sqrt(prior[seen.columns])
        met, scale = np.flatnonzero(totals), 1 / np.sqrt(totals + _PROFILE_PRIOR)
        rows += [seen.rows, met]
        columns += [side * (size + 1) + seen.columns, np.full(len(met), side * (size + 1) + size)]
        values += [raised * scale[seen.rows], np.sqrt(_PROFILE_PRIOR) * scale[met] - 1]
    cells = np.concatenate(rows), np.concatenate(columns)
    scaled = (_PROFILE_SCALE * np.concatenate(values)).round(2)
    profiles = Sparse.of_cells(*cells, scaled, (words, 2 * (size + 1)))
    return profiles.where(profiles.values != 0)
