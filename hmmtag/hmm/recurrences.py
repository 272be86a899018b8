"""Forward, backward, Viterbi and Baum-Welch as the textbooks give them, in plain NumPy.

These are for reading, for `decode --trellis`, and for the tests to hold the kernels to. A word is
w_t, a(i, j) is the chance of a transition from state i to j, and b(j, w) the chance that j emits w.
The first three work in logs, on `steps`: step t has log a(i, j) b(j, w_t) in row i and column j.
The first step leaves the start, and the last enters the end, which emits nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.view import END
from hmmtag.kernels.arrays import Floats, Ints, log


class Layer(NamedTuple):
    """One position of a trellis."""

    names: list[str]
    entering: Floats  # From each of the last layer's states, or from the start, to each of these.
    emissions: Floats
    best_entering: Floats | None = None  # Where several silent ways join two states: the best.

    @property
    def step(self) -> Floats:
        return log(self.entering) + log(self.emissions)

    @property
    def best_step(self) -> Floats:
        entering = self.entering if self.best_entering is None else self.best_entering
        return log(entering) + log(self.emissions)


def forward(steps: Sequence[Floats]) -> list[Floats]:
    """α_t(j) = P(w_1 … w_t, state j at t), after each step. The last is P(words).

    α_t(j) = Σ_i α_t-1(i) a(i, j) b(j, w_t)
    """
    alphas = [np.zeros(1)]
    for step in steps:
        alphas.append(np.logaddexp.reduce(alphas[-1][:, None] + step, axis=0))
    return alphas[1:]


def backward(steps: Sequence[Floats]) -> list[Floats]:
    """β_t(i) = P(all that follows t | state i at t), after each step. The last is 1.

    β_t(i) = Σ_j a(i, j) b(j, w_t+1) β_t+1(j)
    """
    betas = [np.zeros(1)]
    for step in reversed(steps[1:]):
        betas.append(np.logaddexp.reduce(step + betas[-1], axis=1))
    return betas[::-1]


def viterbi(steps: Sequence[Floats]) -> tuple[list[Floats], list[Ints], list[int]]:
    """δ_t(j), the best path's probability so far; the i that gave each; and the best path.

    δ_t(j) = max_i δ_t-1(i) a(i, j) b(j, w_t)
    """
    deltas, pointers = [np.zeros(1)], []
    for step in steps:
        arrivals = deltas[-1][:, None] + step
        deltas.append(arrivals.max(0))
        pointers.append(np.where(np.isfinite(deltas[-1]), arrivals.argmax(0), -1))

    path = [0]  # From the end, back along the pointers.
    for pointer in reversed(pointers[1:]):
        path.append(int(pointer[path[-1]]))
    return deltas[1:], pointers, path[:0:-1]


def transition_posteriors(steps: Sequence[Floats]) -> list[Floats]:
    """ξ_t(i, j) = P(state i before step t, state j after it | words). Not in logs.

    ξ_t(i, j) = α_t-1(i) a(i, j) b(j, w_t) β_t(j) / P(words),  and  γ_t(j) = Σ_i ξ_t(i, j)
    """
    alphas, betas = [np.zeros(1), *forward(steps)], backward(steps)
    return [
        np.exp(alpha[:, None] + step + beta - alphas[-1])
        for alpha, step, beta in zip(alphas, steps, betas, strict=False)
    ]


def hmm_layers(names: list[str], transitions: Floats, emitted: Floats) -> Iterator[Layer]:
    """The last row of `transitions` is the start, and the last column the end.

    `emitted` has a row for each word.
    """
    for position, emissions in enumerate(emitted):
        yield Layer(names, transitions[:-1, :-1] if position else transitions[-1:, :-1], emissions)
    yield Layer([END], transitions[:-1, -1:], np.ones(1))


def expected_counts(
    transitions: Floats, emissions: Floats, sequences: Iterable[Ints]
) -> tuple[Floats, Floats]:
    """The E-step: Σ_t ξ_t(i, j) for each transition, and Σ γ_t(j) over each symbol's positions."""
    counted, emitted = np.zeros_like(transitions), np.zeros_like(emissions)
    for symbols in sequences:
        steps = [layer.step for layer in hmm_layers([], transitions, emissions[symbols])]
        first, *inner, last = transition_posteriors(steps)

        counted[-1:, :-1] += first
        counted[:-1, :-1] += sum(inner)
        counted[:-1, -1:] += last
        for symbol, xi in zip(symbols, [first, *inner], strict=True):
            emitted[symbol] += xi.sum(0)
    return counted, emitted


def baum_welch(
    transitions: Floats, emissions: Floats, sequences: Iterable[Ints]
) -> tuple[Floats, Floats]:
    """One round: the expected counts, each over the sum of its state's.

    a(i, j) = Σ_t ξ_t(i, j) / Σ_t γ_t(i)        b(j, v) = Σ_{t: w_t = v} γ_t(j) / Σ_t γ_t(j)
    """
    counted, emitted = expected_counts(transitions, emissions, sequences)
    return counted / counted.sum(1, keepdims=True), emitted / emitted.sum(0)
