"""Fits the factors by which a tagger's memory of its clause changes the chance of the next tag."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.tables import ClauseMemory
from hmmtag.hmm.view import State
from hmmtag.kernels.arrays import Floats, Ints, neighbours
from hmmtag.kernels.tagger.clauses import Clauses
from hmmtag.kernels.tagger.factors import Factors

ROUNDS = 6
PRIOR_COUNT = 3.0  # Draws each factor toward the one that its memory has after any tag.
LEAST_LOG = 0.05


class ClauseRules(NamedTuple):
    names: Sequence[str]
    words: Sequence[str]  # Those, in lower case, that `step` tells from others with their tags.
    step: Callable[[str, str | None, State], str]  # From a memory, such a word or None, and tags.


def with_clauses(tagger: Tagger, corpus: Labelled, rules: ClauseRules) -> Tagger:
    """`corpus` is the one that the tagger has just learnt from."""
    memory = _tabulated(rules, tagger.states)
    casefolds, tags = (
        tagger.lexicon.casefold_of_word[corpus.word_ids],
        corpus.state_ids.astype(np.int32),
    )
    memories = _memories_after(memory.compiled(tagger.lexicon), casefolds, tags, corpus.bounds)

    size = len(tagger.states) + 1
    before, after = neighbours(tags, corpus.bounds, size - 1)
    rows = memories * (size - 1) + tags
    seen = np.bincount(rows * size + after, minlength=memory.log_factors.size)

    contexts, times = np.unique(rows * size + before, return_counts=True)
    rows, before = np.divmod(contexts, size)
    transition = partial(Factors(tagger.tables).transition, -1)
    chances = np.array(list(map(transition, before.tolist(), (rows % (size - 1)).tolist())))

    logs = np.log(_fitted(seen.reshape(memory.log_factors.shape), rows, times, chances)).round(2)
    memory = memory._replace(log_factors=logs * (abs(logs) >= LEAST_LOG))
    return replace(tagger, clauses=memory)


def _memories_after(clauses: Clauses, casefolds: Ints, tags: Ints, bounds: Ints) -> Ints:
    """That which each word leaves."""
    memories = []
    for first, end in pairwise(bounds.tolist()):
        memory = 0
        for casefold, tag in zip(
            casefolds[first:end].tolist(), tags[first:end].tolist(), strict=True
        ):
            memories.append(memory := clauses.step(memory, casefold, tag))
    return np.array(memories)


def _tabulated(rules: ClauseRules, states: list[State]) -> ClauseMemory:
    """With no effect on the tags yet."""

    def row(word: str | None, state: State) -> list[int]:
        return [rules.names.index(rules.step(name, word, state)) for name in rules.names]

    steps, words = [row(None, state) for state in states], []
    for word in rules.words:
        for number, state in enumerate(states):
            if (own := row(word, state)) != steps[number]:
                steps += [own] * (own not in steps)
                words.append((word, number, steps.index(own)))
    no_effect = np.zeros((len(rules.names), len(states), len(states) + 1))
    return ClauseMemory(list(rules.names), np.array(steps), words, no_effect)


def _fitted(seen: Ints, rows: Ints, times: Ints, chances: Floats) -> Floats:
    """By iterative scaling, until each next tag is expected as often as it was seen.

    A plain ratio of counts would count twice whatever the trigram already tells.
    `chances` are those without memory in each context, which came `times` in its row of `seen`.
    """
    used, firsts = np.unique(rows, return_index=True)

    def expected(factors: Floats) -> Floats:
        shares = chances * factors.reshape(-1, seen.shape[2])[rows]
        shares *= (times / shares.sum(1))[:, None]
        sums = np.zeros((seen.shape[0] * seen.shape[1], seen.shape[2]))
        sums[used] = np.add.reduceat(shares, firsts)
        return sums.reshape(seen.shape)

    general = np.ones((seen.shape[0], 1, seen.shape[2]))
    for _ in range(ROUNDS):
        due = expected(np.broadcast_to(general, seen.shape)).sum(1, keepdims=True) / general
        general = (seen.sum(1, keepdims=True) + PRIOR_COUNT) / (due + PRIOR_COUNT)

    own = np.ones(seen.shape)
    for _ in range(ROUNDS):
        own = (seen + PRIOR_COUNT) / (expected(general * own) / own + PRIOR_COUNT)
    factors: Floats = np.where(seen.sum(2, keepdims=True) > 0, general * own, 1.0)
    return factors
