"""Draws tagged sentences from a tagger."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np

from hmmtag.hmm.base import Sample
from hmmtag.hmm.tagger.tables import Tables
from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch


class Sampler:
    """Draws known words only, each under the tags that it was seen with."""

    def __init__(
        self, tables: Tables, words: Strings, shares: Floats, random: np.random.Generator
    ) -> None:
        """`shares` has P(w) for each of the words."""
        self._tables, self._words, self._shares = tables, words, shares
        self._random, self._factors = random, Factors(tables)
        self._words_of = lru_cache(None)(self._words_under)
        self._emissions = lru_cache(2048)(self._running_emissions)

    def _words_under(self, tag: int) -> tuple[Ints, Floats]:
        """The words seen under a tag, with P(w) P(tag | w)."""
        counts = self._tables.counts
        words = counts.rows[counts.columns == tag]
        shares = self._factors.tag_given_word(self._words[words])[:, tag]
        return words, self._shares[words] * shares

    def _running_emissions(self, previous: int, tag: int) -> Floats:
        words, shares = self._words_of(tag)
        folds = self._tables.lexicon.fold_of_word[words]
        return np.cumsum(shares * self._factors.left_factors(folds, previous, tag))

    def _draw(self, running: Floats) -> int:
        return min(
            int(running.searchsorted(self._random.random() * running[-1], "right")),
            len(running) - 1,
        )

    def _sentence(self, length: int | None) -> Iterator[tuple[int, int]]:
        boundary = previous = self._tables.counts.width
        tag = self._draw(np.cumsum(self._factors.transition(-1, boundary, boundary)[:-1]))
        memory = 0
        while tag != boundary:
            word = int(self._words_of(tag)[0][self._draw(self._emissions(previous, tag))])
            yield word, tag
            fold = self._tables.lexicon.fold_of_word[word : word + 1]
            if clauses := self._tables.clauses:
                one_word = np.array([tag], np.int32), np.arange(2)
                memory = int(clauses.memories_after(fold, *one_word, memory)[0])
            onward = self._factors.transition(int(fold[0]), previous, tag, memory)
            previous, tag = tag, self._draw(np.cumsum(onward[:-1] if length else onward))

    def batches(self, count: int, length: int | None) -> Iterator[Sample]:
        for done in range(0, count, 100):
            sentences = [
                list(islice(self._sentence(length), length)) for _ in range(min(100, count - done))
            ]
            words, states = np.array([pair for sentence in sentences for pair in sentence]).T
            yield Batch(self._words[words], bounds_of(list(map(len, sentences)))), states
