"""Pairs up two tokenisations of one text, by the rules of the CoNLL 2018 shared task."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Ints


class Word(NamedTuple):
    form: str
    start: int  # Of its token.
    end: int
    is_multiword: bool


def matching_spans(gold: tuple[Ints, Ints], ours: tuple[Ints, Ints]) -> float:
    """F1, from each side's starts and ends."""
    _, theirs, mine = np.intersect1d(gold[0], ours[0], return_indices=True)
    return 2 * int((gold[1][theirs] == ours[1][mine]).sum()) / (len(gold[0]) + len(ours[0]))


def aligned(gold: list[Word], ours: list[Word]) -> Iterator[tuple[int, int]]:
    """Words pair up by place; but around a multiword token, on either side, by their forms."""
    g = o = 0
    while g < len(gold) and o < len(ours):
        theirs, mine = gold[g], ours[o]
        if theirs.is_multiword or mine.is_multiword:
            leader = theirs if theirs.is_multiword else mine
            # A plain word that starts before that token has no part in it.
            g += not theirs.is_multiword and theirs.start < leader.start
            o += not mine.is_multiword and mine.start < leader.start
            g_end, o_end = _end_of_tangle(gold, ours, g, o, leader.end)
            yield from ((g + i, o + j) for i, j in _common(gold[g:g_end], ours[o:o_end]))
            g, o = g_end, o_end
        elif (theirs.start, theirs.end) == (mine.start, mine.end):
            yield g, o
            g, o = g + 1, o + 1
        elif theirs.start <= mine.start:
            g += 1
        else:
            o += 1


def _end_of_tangle(gold: list[Word], ours: list[Word], g: int, o: int, end: int) -> tuple[int, int]:
    """Past the words up to `end`, which grows with each multiword token that overlaps it."""

    def is_inside(words: list[Word], i: int) -> bool:
        if i >= len(words):
            return False
        return words[i].start < end if words[i].is_multiword else words[i].end <= end

    while is_inside(gold, g) or is_inside(ours, o):
        if o == len(ours) or (g < len(gold) and gold[g].start <= ours[o].start):
            word, g = gold[g], g + 1
        else:
            word, o = ours[o], o + 1
        if word.is_multiword:
            end = max(end, word.end)
    return g, o


def _common(gold: list[Word], ours: list[Word]) -> Iterator[tuple[int, int]]:
    """A longest common subsequence of their forms, whatever their case and spaces."""
    first, second = (["".join(word.form.split()).lower() for word in x] for x in (gold, ours))
    longest = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    for i in reversed(range(len(first))):
        for j in reversed(range(len(second))):
            diagonal = longest[i + 1][j + 1] + (first[i] == second[j])
            longest[i][j] = max(diagonal, longest[i + 1][j], longest[i][j + 1])

    i = j = 0
    while i < len(first) and j < len(second):
        if first[i] == second[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
