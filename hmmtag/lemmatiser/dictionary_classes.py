"""Learns which of a dictionary's classes go with which tags, from the words that are in both."""

import re
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

_ROUNDS = 12
# Of a tag's words that have a class, it must give the lemma of so many, and be the class that
# accounts for so many. The class of nouns gives the lemma of many a verb, and accounts for none.
_LEAST_AGREEING, _LEAST_EXPLAINED = 0.5, 0.1
_LEAST_SHARE = 0.005  # Of a state's words.
_FAMILY_SHARE = 0.3  # Of a group's words, for classes that no word has shown to belong to it.
_UNSEEN_FIT = 0.001
_HEADWORD_SHARE = 0.4  # Of a group's words in a class, those that it accounts for as lemmas.
_CASE_SHARE = 0.2


class Pairs(NamedTuple):
    """Each word of the treebank, in each of its states, with each class that it is listed in."""

    cells: Ints  # Numbers the word and state.
    states: Ints
    classes: Ints
    agree: Flags  # Whether the class gives the treebank's lemma, or the dictionary has no lemmas.
    is_lemma: Flags  # Whether the word is its own.
    has_capital: Flags  # Of the lemma.


class ClassTables(NamedTuple):
    by_state: Sparse
    by_group: Sparse
    headwords: Sparse


def fit_classes(pairs: Pairs, groups: Ints, names: list[str], wanted: Ints) -> ClassTables:
    """`groups` has that of each state, and `wanted` the classes to fit, in rising order."""
    pairs = pairs._replace(classes=np.searchsorted(wanted, pairs.classes))
    tables = _fitted(pairs, groups, [names[number] for number in wanted])
    return ClassTables._make(
        Sparse(table.offsets, wanted[table.columns], table.values, len(names)) for table in tables
    )


def _fitted(pairs: Pairs, groups: Ints, names: list[str]) -> ClassTables:
    of_pair, shape = groups[pairs.states], (int(groups.max()) + 1, len(names))
    mass = _shared_out(pairs, len(names))

    def by_group(values: Floats | Flags | float) -> Floats:
        return Sparse.of_cells(of_pair, pairs.classes, np.asarray(values, float), shape).dense()

    tried, agreeing, explained = by_group(1.0), by_group(pairs.agree), by_group(mass)
    is_sound = agreeing >= _LEAST_AGREEING * tried
    fits = is_sound & (tried > 0) & (explained >= _LEAST_EXPLAINED * tried)
    shares = fits * explained / np.maximum(explained.sum(1, keepdims=True), 1)

    is_headword = fits & (by_group(mass * pairs.is_lemma) >= _HEADWORD_SHARE * tried)
    capitals = by_group(mass * pairs.has_capital) / np.maximum(explained, 1e-9)
    cases = (capitals <= 1 - _CASE_SHARE) + 2.0 * (capitals >= _CASE_SHARE)

    by_state = Sparse.of_cells(
        pairs.states, pairs.classes, mass * fits[of_pair, pairs.classes], (len(groups), len(names))
    )
    by_state = by_state.where(by_state.values > 0).shares()
    by_state = by_state.where(by_state.values >= _LEAST_SHARE)
    fits |= is_sound & (_family_sums(shares, names) >= _FAMILY_SHARE)
    fits |= _family_sums(tried, names).sum(0) == 0  # With no evidence, take the dictionary's word.
    return ClassTables(
        by_state.with_values(by_state.values.round(3)),
        Sparse.of_dense(fits * np.maximum(shares.round(3), _UNSEEN_FIT)),
        Sparse.of_dense(np.where(is_headword, cases, 0.0)),
    )


def _shared_out(pairs: Pairs, classes: int) -> Floats:
    """How much of its word each pair accounts for, by EM on P(class | state)."""
    keys = pairs.states.astype(np.int64) * classes + pairs.classes
    _, kind = np.unique(keys, return_inverse=True)
    mass: Floats = pairs.agree.astype(np.float64)
    for _ in range(_ROUNDS):
        mass = np.where(pairs.agree, np.bincount(kind, mass)[kind], 0.0)
        mass /= np.maximum(np.bincount(pairs.cells, mass), 1e-30)[pairs.cells]
    return mass


def _family_sums(table: Floats, names: list[str]) -> Floats:
    """For each group and class, the sum for those that begin alike, as V;PST and V;PRS do."""
    beginnings = [re.split(r"(?<=\w)\W", name, maxsplit=1)[0] for name in names]
    _, family = np.unique(beginnings, return_inverse=True)
    return np.array([np.bincount(family, row)[family] for row in table])
