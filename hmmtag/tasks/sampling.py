"""Draws tagged sequences from a model."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice

import numpy as np

from hmmtag.arrays import Floats, Ints, bounds_of, ranges
from hmmtag.corpus.batch import Batch
from hmmtag.errors import ModelError, OptionError, listed
from hmmtag.kernels.plain.walk import draw, walk
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import BaseModel
from hmmtag.models.plain.chain import Chain
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.plain.markov import Markov
from hmmtag.models.tagger.model import Tagger

_STEPS = 1 << 16  # Drawn at a time.
_LONGEST = 100_000_000
Sample = tuple[Batch, Ints]  # The words, and their states.


def sample(model: BaseModel, count: int, length: int | None, seed: int) -> Iterator[Sample]:
    """No sequence is empty. Given a length, the end state is ignored."""
    random = np.random.default_rng(seed)
    if isinstance(model, Tagger):
        return _TaggerSampler(model, random).batches(count, length)
    assert isinstance(model, Markov)
    if length is None and not model.has_end:
        raise OptionError("this model has no end state", "say how long to go on, with --length N")
    paths = (
        _paths_of_length(model, count, length, random) if length else _paths(model, count, random)
    )
    return _emit(model, paths, random.spawn(1)[0])


def _emit(
    model: Markov, paths: Iterator[tuple[Ints, Ints]], random: np.random.Generator
) -> Iterator[Sample]:
    symbols = Strings.of(model.symbols)
    emissions = Sparse.of_dense(model.emissions.T) if isinstance(model, Hmm) else None
    for states, bounds in paths:
        drawn = states if emissions is None else draw(emissions, states, random.random(len(states)))
        yield Batch(symbols[drawn], bounds), states


def _walker(model: Markov, moves: Sparse) -> Callable[[int, Floats, int], Ints]:
    boundary = len(model.states)

    def go(state: int, chances: Floats, restart: int) -> Ints:
        if isinstance(model, Chain) and model.order == 0:
            return draw(moves, np.full(len(chances), boundary, np.int32), chances)
        return walk(moves, state, chances, restart)

    return go


def _paths_of_length(
    model: Markov, count: int, length: int, random: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    boundary, at_once = len(model.states), max(1, _STEPS // length)
    go = _walker(model, model.moves.where(model.moves.columns < boundary))
    for done in range(0, count, at_once):
        sequences = min(at_once, count - done)
        states = go(boundary, random.random(sequences * length), length)
        if (states < 0).any():
            problem = f"a sequence reached a state that can only end, short of {length} symbols"
            raise OptionError(problem, "leave --length out, or give a shorter one")
        yield states, np.arange(sequences + 1) * length


def _paths(model: Markov, count: int, random: np.random.Generator) -> Iterator[tuple[Ints, Ints]]:
    """One long walk, in which the boundary is a state like the others."""
    _require_an_end(model)
    boundary, go = len(model.states), _walker(model, model.moves)
    states = np.zeros(0, np.int32)
    while count:
        if len(states) > _LONGEST:
            raise OptionError(
                f"a sequence has not ended after {_LONGEST:,} symbols", "give --length N"
            )
        last = int(states[-1]) if len(states) else boundary
        states = np.append(states, go(last, random.random(max(_STEPS, len(states))), 0))
        ends = np.flatnonzero(states == boundary)
        if len(ends):
            sizes = np.diff(ends, prepend=-1) - 1
            kept = np.flatnonzero(sizes)[:count]
            yield states[ranges((ends - sizes)[kept], sizes[kept])], bounds_of(sizes[kept])
            states, count = states[ends[-1] + 1 :], count - len(kept)


def _require_an_end(model: Markov) -> None:
    moves, boundary = model.moves, len(model.states)
    if not (moves.row(boundary)[0] < boundary).any():
        raise ModelError("this model gives only the empty sequence", "give some state a start")
    if isinstance(model, Chain) and model.order == 0:
        return
    reached, ending = (
        _reachable(moves.rows, moves.columns, boundary),
        _reachable(moves.columns, moves.rows, boundary),
    )
    if trapped := sorted(reached - ending):
        problem = (
            f"a sequence may never end once in {listed(model.state_names[i] for i in trapped)}"
        )
        raise OptionError(problem, "say how long to go on, with --length N")


def _reachable(sources: Ints, targets: Ints, start: int) -> set[int]:
    reached = frontier = {start}
    while frontier:
        frontier = set(targets[np.isin(sources, list(frontier))].tolist()) - reached
        reached = reached | frontier
    return reached


class _TaggerSampler:
    """Draws known words only, each under the tags that it was seen with."""

    def __init__(self, model: Tagger, random: np.random.Generator) -> None:
        self._model, self._random, self._factors = model, random, Factors(model.tables)
        self._words_of = lru_cache(None)(self._words_under)
        self._emissions = lru_cache(2048)(self._running_emissions)

    def _words_under(self, tag: int) -> tuple[Ints, Floats]:
        """The words seen under a tag, with P(w) P(tag | w)."""
        counts = self._model.counts.lexicon
        words = counts.rows[counts.columns == tag]
        shares = self._factors.tag_given_word(self._model.words[words])[:, tag]
        return words, self._model.word_shares[words] * shares

    def _running_emissions(self, previous: int, tag: int) -> Floats:
        words, shares = self._words_of(tag)
        folds = self._model.lexicon.fold_of_word[words]
        return np.cumsum(shares * self._factors.left_factors(folds, previous, tag))

    def _draw(self, running: Floats) -> int:
        return min(
            int(running.searchsorted(self._random.random() * running[-1], "right")),
            len(running) - 1,
        )

    def _sentence(self, length: int | None) -> Iterator[tuple[int, int]]:
        boundary = previous = len(self._model.states)
        tag = self._draw(np.cumsum(self._factors.transition(-1, boundary, boundary)[:-1]))
        while tag != boundary:
            word = int(self._words_of(tag)[0][self._draw(self._emissions(previous, tag))])
            yield word, tag
            onward = self._factors.transition(self._model.lexicon.fold_of_word[word], previous, tag)
            previous, tag = tag, self._draw(np.cumsum(onward[:-1] if length else onward))

    def batches(self, count: int, length: int | None) -> Iterator[Sample]:
        for done in range(0, count, 100):
            sentences = [
                list(islice(self._sentence(length), length)) for _ in range(min(100, count - done))
            ]
            words, states = np.array([pair for sentence in sentences for pair in sentence]).T
            yield Batch(self._model.words[words], bounds_of(list(map(len, sentences)))), states
