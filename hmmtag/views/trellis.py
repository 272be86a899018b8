"""The trellis, as tables to check a calculation against."""

from collections.abc import Iterator

import numpy as np

from hmmtag.tasks.trellis import Trellis
from hmmtag.views.page import Cell, Page, Styled, probability

_MOST_PAIRS_ON_SCREEN = 9


def show_trellis(page: Page, words: list[str], trellis: Trellis) -> None:
    digits = 6 if page.on_terminal else 10
    page.section("Trellis (* marks the Viterbi path)")
    headings = ["t", "word", "state", "forward", "backward", "Viterbi", "from", ""]
    page.table(headings, _cells(words, trellis, digits, page.on_terminal), "><<>>><")
    if trellis.transitions:
        page.section("Transition posteriors, from t to t + 1")
        page.table(
            ["t", "from", "to", "P"], _transitions(trellis, digits, page.on_terminal), "><<>"
        )


def _cells(
    words: list[str], trellis: Trellis, digits: int, on_terminal: bool
) -> Iterator[list[Cell]]:
    for t, names in enumerate(trellis.names):
        for i, name in enumerate(names):
            pointer, is_best = trellis.pointers[t][i], i == trellis.path[t]
            place = ["", ""] if i and on_terminal else [str(t + 1), words[t]]
            logs = (table[t][i] for table in (trellis.forward, trellis.backward, trellis.viterbi))
            source = trellis.names[t - 1][pointer] if pointer >= 0 else ""
            cells = [name, *(probability(x, digits) for x in logs), source, "*" * is_best]
            yield [*place, *(Styled(cell, "bold green" * is_best) for cell in cells)]


def _transitions(trellis: Trellis, digits: int, on_terminal: bool) -> Iterator[list[Cell]]:
    for t, shares in enumerate(trellis.transitions):
        is_crowded = on_terminal and np.count_nonzero(shares) > _MOST_PAIRS_ON_SCREEN
        for i, j in np.argwhere(shares > (0.001 if is_crowded else 0)).tolist():
            yield [
                str(t + 1),
                trellis.names[t][i],
                trellis.names[t + 1][j],
                f"{shares[i, j]:.{digits}g}",
            ]
