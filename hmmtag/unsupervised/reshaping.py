"""Splits and merges the states of an HMM. Each function gives its moves and its emissions, as
counts that have yet to be made distributions. The last row and column of moves are the boundary."""

import numpy as np

from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.kernels.arrays import Floats

Tables = tuple[Floats, Floats]

_SECOND_CHANCE = 0.01  # For the arcs that were dropped, in all.
_LIKENESS = 8.0  # The higher, the less two halves of a state differ at first.


def reopened(model: Hmm) -> Tables:
    """With every arc possible again, since one that was useless may suit a new state."""
    moves = model.moves.dense() + _SECOND_CHANCE / len(model.states)
    moves[:, -1] *= model.has_end
    usual = model.emissions.mean(1, keepdims=True)
    return moves, model.emissions + _SECOND_CHANCE * usual


def _doubled(moves: Floats, emissions: Floats, state: int, random: np.random.Generator) -> Tables:
    """With a copy of the state just after it. They share the ways in, and differ by chance."""
    old = np.insert(np.arange(len(moves)), state, state)
    moves, emissions = moves[np.ix_(old, old)], emissions[:, old[:-1]]
    moves[:, state : state + 2] /= 2
    emissions[:, state : state + 2] *= random.gamma(_LIKENESS, size=(len(emissions), 2)) / _LIKENESS
    return moves, emissions


def side_by_side(
    moves: Floats, emissions: Floats, state: int, random: np.random.Generator
) -> Tables:
    """Two states with long runs of each, as two dice have."""
    moves, emissions = _doubled(moves, emissions, state, random)
    moves[state : state + 2, state : state + 2] *= [[1.85, 0.15], [0.15, 1.85]]
    return moves, emissions


def in_a_row(moves: Floats, emissions: Floats, state: int, random: np.random.Generator) -> Tables:
    """Two states of which the first is entered, and leads to the second."""
    moves, emissions = _doubled(moves, emissions, state, random)
    leave = 1 - 2 * moves[state, state] / moves[state].sum()
    stay = np.clip(1 - 2 * leave, 0.3, 0.9)  # Each half is to take half as long.
    moves[:, state : state + 2] *= [1.9, 0.1]
    moves[state] *= 0.05
    moves[state, state : state + 2] = stay, 1 - stay
    moves[state + 1, state : state + 2] = moves[state + 1, state : state + 2][::-1].copy()
    return moves, emissions


def at_random(moves: Floats, emissions: Floats, state: int, random: np.random.Generator) -> Tables:
    """Two states that differ in their neighbours."""
    moves, emissions = _doubled(moves, emissions, state, random)
    moves[state : state + 2] *= random.gamma(1.0, size=(2, len(moves))) + 0.05
    moves[:, state : state + 2] *= random.gamma(1.0, size=(len(moves), 2)) + 0.05
    return moves, emissions


SPLITS = side_by_side, in_a_row, at_random


def merged(uses: Floats, emissions: Floats, kept: int, gone: int) -> Tables:
    """`uses` has the expected count of each move. `kept` comes before `gone`."""
    belongs = np.delete(np.eye(len(uses)), gone, axis=1)
    belongs[gone, kept] = 1
    visits = uses[:, :-1].sum(0) + _SECOND_CHANCE
    moves = belongs.T @ uses @ belongs
    moves[:, :-1] += _SECOND_CHANCE
    return moves, emissions * visits @ belongs[:-1, :-1]
