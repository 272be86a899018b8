"""The tagger: a second-order HMM whose emissions see the previous tag and whose transitions see
the word. docs/model.md has the mathematics."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

import numpy as np

from hmmtag.hmm.base import BaseHmm, Sample, routes_of
from hmmtag.hmm.k_best import Route, best_branches, branching
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.tagger.counts import Counts
from hmmtag.hmm.tagger.dictionary import Dictionary, WordClasses
from hmmtag.hmm.tagger.settings import (
    CANDIDATE_THRESHOLD,
    FINE_CANDIDATES,
    FINE_STATES,
    FINE_TOO_SELDOM,
    Constants,
    Settings,
)
from hmmtag.hmm.tagger.tables import (
    ClauseMemory,
    Frequencies,
    GuesserWeights,
    Tables,
    bigram_counts,
    estimate_transitions,
    sharpened,
    web_shares,
)
from hmmtag.hmm.view import END, START, Shares, View
from hmmtag.kernels.arrays import Flags, Floats, Ints, bounds_of, run_sums
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.tagger.lattice import Lattice
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import Batch
from hmmtag.text.characters import characters
from hmmtag.text.strings import overlaid

_MIB = 1 << 20
# Of a count. Between a word's equally frequent tags, the baseline takes the commoner overall.
_TIE_BREAK = 0.01
_GUESSES_AT_ONCE = 1 << 20  # Words times tags.


@dataclass(eq=False, kw_only=True)
class Tagger(BaseHmm):
    kind = "tagger"
    untagged_format = "text"
    reads_words = True

    settings: Settings
    words: Strings
    labelled: Counts
    guesser: GuesserWeights
    normalisers: Sparse
    expected: Counts | None = None  # From EM. Kept apart, so that they never pass for labels.
    expected_weight: float = 0.0
    clauses: ClauseMemory | None = None
    constants: Constants = Constants()  # noqa: RUF009

    def normalised(self) -> "Tagger":
        """With the normalisers that make its emissions sum to 1. They take a pass over the words,
        so the model file holds them."""
        factors, tags = Factors(self.tables), len(self.states)
        inside, (keys, beyond), opening = factors.emission_sums(self.frequencies.shares)
        rarest = self.words[self.frequencies.is_rarest]
        step = max(1, _GUESSES_AT_ONCE // tags)
        guesses = (
            factors.guess(rarest[at : at + step]).sum(0) for at in range(0, len(rarest), step)
        )
        unseen = self.frequencies.unseen_share * sum(guesses, np.zeros(tags)) / len(rarest)
        rows, previous = np.divmod(keys, tags + 1)
        every_tag, usual = np.arange(tags), inside + unseen
        table = Sparse.of_blocks(
            (tags, tags + 2),
            (rows, previous, usual[rows] + beyond),
            (every_tag, tags, opening + unseen),
            (every_tag, tags + 1, usual),
        )
        return replace(self, normalisers=table.with_values(np.maximum(table.values, 1e-30)))

    def with_new_guesser(
        self, dictionary: Dictionary | None = None, profiles: Sparse | None = None
    ) -> "Tagger":
        """Its normalisers are still the old ones."""
        from hmmtag.hmm.tagger.guessing import fit_guesser

        dictionary, unknown = dictionary or self.guesser.dictionary, self.settings.unknown
        guesser = fit_guesser(
            self.words, self.labelled, self.states, unknown, self.constants, dictionary, profiles
        )
        return replace(self, guesser=guesser)

    def with_dictionary(self, listed: WordClasses) -> "Tagger":
        self.settings.require_room_for_dictionary()
        dictionary = self.guesser.dictionary.with_words(listed, self.lexicon)
        return self.with_new_guesser(dictionary, self.guesser.profiles).normalised()

    @cached_property
    def counts(self) -> Counts:
        if self.expected is None:
            return self.labelled
        return self.labelled.plus(self.expected, self.expected_weight)

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.words, self.labelled.lexicon)

    @property
    def is_fine(self) -> bool:
        """Whether it has many states for each tag of its first field, as with morphology."""
        parts = self.guesser.parts
        return parts is not None and parts.states >= FINE_STATES * parts.groups

    @cached_property
    def tables(self) -> Tables:
        is_baseline = self.settings.unknown == "uniform"
        constants, cache_for_a_state = self.constants, _MIB // (2 if self.clauses else 4)
        candidates, too_seldom = constants.candidates, constants.too_seldom
        if self.is_fine:
            candidates, too_seldom = FINE_CANDIDATES, FINE_TOO_SELDOM
        of_web = web_shares(self.words, self.labelled.lexicon, self.states)
        if is_baseline:
            of_web = Sparse.empty(*of_web.shape)
        return Tables(
            lexicon=self.lexicon,
            counts=sharpened(self.counts.lexicon, constants.sharpness),
            before=self.counts.before,
            after=self.counts.after,
            transitions=estimate_transitions(
                self.counts.trigrams, self.settings, constants.trigram_backoff, too_seldom
            ),
            normalisers=self.normalisers,
            feature_names=Vocabulary(self.guesser.names),
            guesser=self.guesser._replace(of_web=of_web),
            characters=characters(),
            guess_weight=_TIE_BREAK if is_baseline else constants.guess_weight,
            use_context=self.settings.context,
            heed_case=not is_baseline,
            threshold=CANDIDATE_THRESHOLD,
            most_candidates=candidates,
            too_seldom=too_seldom,
            # What is cached for a word grows with the tag set.
            cache_bytes=min(32 * _MIB + len(self.states) * cache_for_a_state, 400 * _MIB),
            constants=constants,
            clauses=self.clauses.compiled(self.lexicon) if self.clauses else None,
        )

    @cached_property
    def _per_thread(self) -> threading.local:
        return threading.local()

    @property
    def lattice(self) -> Lattice:
        """This thread's decoder, with its cache."""
        if not hasattr(self._per_thread, "lattice"):
            self._per_thread.lattice = Lattice(self.tables)
        lattice: Lattice = self._per_thread.lattice
        return lattice

    def times_seen(self, keys: Strings) -> Floats:
        """In the labelled text."""
        ids = self.lexicon.words.find(keys)
        return np.where(ids >= 0, self._labelled_totals[ids], 0)

    @property
    def block_bytes(self) -> int:
        """A block with its tokens, candidates and table takes many times its size in memory."""
        return super().block_bytes // 2

    @property
    def format_version(self) -> int:
        if self.constants.inner_openings:
            return 4
        if self.clauses or self.constants != Constants():
            return 3
        return 2 if self.guesser.parts or self.guesser.dictionary else 1

    @cached_property
    def _labelled_totals(self) -> Floats:
        return self.labelled.lexicon.sums()

    @cached_property
    def frequencies(self) -> Frequencies:
        seen = self._labelled_totals
        if self.expected is None:
            return Frequencies(self.lexicon.words, seen, seen)
        seen = seen + self.expected.lexicon.sums()
        return Frequencies(self.lexicon.words, seen, self.counts.lexicon.sums())

    def log_word_factors(self, batch: Batch) -> Floats:
        return run_sums(self.frequencies.log_shares(self.look_up(batch)), batch.bounds)

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        return self.lattice.viterbi(self.look_up(batch), batch.bounds, constraints)[0]

    def marginals(self, batch: Batch, constraints: Constraints | None = None) -> Sparse:
        return self.lattice.posteriors(self.look_up(batch), batch.bounds, constraints)[0]

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        table, log_scores = self.lattice.posteriors(self.look_up(batch), batch.bounds, constraints)
        return table, log_scores + self.log_word_factors(batch)

    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        log_scores = self.lattice.log_scores(self.look_up(batch), batch.bounds, constraints)
        return log_scores + self.log_word_factors(batch)

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        path, log_scores = self.lattice.viterbi(self.look_up(batch), batch.bounds)
        return routes_of(batch, path, log_scores + self.log_word_factors(batch))

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        constraints = Constraints.forcing(states, len(self.states))
        log_scores = self.lattice.viterbi(self.look_up(batch), batch.bounds, constraints)[1]
        return log_scores + self.log_word_factors(batch)

    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        self.lattice.viterbi(self.look_up(sentence), sentence.bounds, traced=True)
        branch = branching(self.lattice.trace, len(sentence.words))
        size = len(self.states) + 1
        return [Route(path % size, share) for path, share in best_branches(branch, wanted)]

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        """A state of this trellis is a pair of tags, the last word's and this one's."""
        self.lattice.viterbi(self.look_up(sentence), sentence.bounds, traced=True)
        steps = [self.lattice.step(i) for i in range(len(sentence.words))]
        shares = np.exp(np.maximum(self.frequencies.log_shares(self.look_up(sentence)), -600))
        boundary, previous = len(self.states), [START]
        entering = Factors(self.tables).transition(-1, boundary, boundary)[None, steps[0][0]]
        for (tags, emissions, transitions), share in zip(steps, shares, strict=True):
            names = [self.state_names[tag] for tag in tags]
            pairs = [f"{first} {second}" for first in previous for second in names]
            yield Layer(pairs, entering, share * emissions.ravel())
            # The pair (x, y) leads only to pairs that begin with y.
            entering = np.einsum("xyz,yv->xyvz", transitions, np.eye(len(tags)))
            entering, previous = entering.reshape(len(pairs), -1), names
        yield Layer([END], entering.sum(1, keepdims=True), np.ones(1))

    def knows(self, batch: Batch) -> Flags:
        ids = self.lexicon.words.find(self.look_up(batch))
        return (ids >= 0) & (self.labelled.lexicon.sizes[ids] > 0)

    def commonest_labels(self, batch: Batch, view: View) -> Ints:
        table, ids = self.labelled.lexicon, self.lexicon.words.find(self.look_up(batch))
        totals = np.bincount(view.of_state, table.column_sums())
        table = view.summed(table)
        table = table.with_values(table.values + _TIE_BREAK * totals[table.columns] / totals.sum())
        return np.where(self.knows(batch), table.best()[ids], totals.argmax())

    def tag_transitions(self) -> tuple[Sparse, Ints]:
        return bigram_counts(self.counts.trigrams).shares(), np.arange(len(self.states))

    def transitions_by_tag(self, view: View) -> dict[str, Shares]:
        """The frequencies of its pairs of tags."""
        boundary, pairs = len(view.names), bigram_counts(self.counts.trigrams)
        label, size = np.append(view.of_state, boundary), boundary + 1
        table = Sparse.of_cells(label[pairs.rows], label[pairs.columns], pairs.values, (size, size))
        return view.rows_by_tag(table.shares(), [boundary, *range(boundary)])

    def emissions_by_tag(self, view: View) -> tuple[Sparse, list[str]]:
        counts, shape = self.counts.lexicon, (len(view.names), len(self.words))
        table = Sparse.of_cells(view.of_state[counts.columns], counts.rows, counts.values, shape)
        return table.shares(), self.words.tolist()

    @staticmethod
    def keys_of(batch: Batch) -> Strings:
        return batch.keys

    def look_up(self, batch: Batch) -> Strings:
        """The batch's keys, but for any word that this model learnt with its escapes in."""
        keys, literal = batch.keys, batch.literal_keys
        if keys is literal:
            return keys
        changed = keys.starts != literal.starts
        changed[changed] = self.lexicon.words.find(literal[changed]) >= 0
        return overlaid(keys, changed, literal[changed]) if changed.any() else keys

    @property
    def known_words(self) -> Vocabulary:
        return self.lexicon.words

    def word_facts(self, view: View, word: str) -> dict[str, Any]:
        from hmmtag.hmm.tagger.inspection import word_facts

        key, is_loglinear = self.look_up(Batch.of([[word]])), self.settings.unknown == "loglinear"
        facts = word_facts(self, self.tables, view, key, is_loglinear)
        return {"word": word} | facts

    def sample(
        self, count: int, length: int | None, random: "np.random.Generator"
    ) -> Iterator[Sample]:
        sampler = _Sampler(self, random)
        for done in range(0, count, 100):
            sentences = [
                list(islice(sampler.sentence(length), length))
                for _ in range(min(100, count - done))
            ]
            words, states = np.array([pair for sentence in sentences for pair in sentence]).T
            yield Batch(self.words[words], bounds_of(list(map(len, sentences)))), states


class _Sampler:
    """Draws known words only, each under the tags that it was seen with."""

    def __init__(self, tagger: Tagger, random: "np.random.Generator") -> None:
        self._tagger, self._tables = tagger, tagger.tables
        self._random, self._factors = random, Factors(tagger.tables)
        self._words_of = lru_cache(None)(self._words_under)
        self._emissions = lru_cache(2048)(self._running_emissions)

    def _words_under(self, tag: int) -> tuple[Ints, Floats]:
        """The words seen under a tag, with P(w) P(tag | w)."""
        counts = self._tables.counts
        words = counts.rows[counts.columns == tag]
        shares = self._factors.guess(self._tagger.words[words], with_counts=True)[:, tag]
        return words, self._tagger.frequencies.shares[words] * shares

    def _running_emissions(self, previous: int, tag: int) -> Floats:
        words, shares = self._words_of(tag)
        casefolds = self._tables.lexicon.casefold_of_word[words]
        return np.cumsum(shares * self._factors.left_factors(casefolds, previous, tag))

    def _draw(self, running: Floats) -> int:
        drawn = running.searchsorted(self._random.random() * running[-1], "right")
        return min(int(drawn), len(running) - 1)

    def sentence(self, length: int | None) -> Iterator[tuple[int, int]]:
        boundary = previous = self._tables.counts.width
        tag = self._draw(np.cumsum(self._factors.transition(-1, boundary, boundary)[:-1]))
        memory = 0
        while tag != boundary:
            word = int(self._words_of(tag)[0][self._draw(self._emissions(previous, tag))])
            yield word, tag
            casefold = int(self._tables.lexicon.casefold_of_word[word])
            if clauses := self._tables.clauses:
                memory = clauses.step(memory, casefold, tag)
            onward = self._factors.transition(casefold, previous, tag, memory)
            previous, tag = tag, self._draw(np.cumsum(onward[:-1] if length else onward))
