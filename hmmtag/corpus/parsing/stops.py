"""Finds sentences that no usual mark parts: at stops, or by an element of an unknown name."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from hmmtag.corpus.parsing.evidence import STOPS
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.strings import matching

STOP_TAG = "SENT"  # TreeTagger's, which writes no other sign of a sentence's end.
CLOSERS = ("''", ")", "]", "}", "”", "’", "-RRB-")
DESCRIPTION = "a sentence ending at each stop"

_LEAST_SHARE = 0.8  # Of the words. Headings may stand outside the sentences.
_MOST_INNER_STOPS = 2  # For each element. With more, it is something like a chapter.


def after_stops(words: Strings, tags: Strings) -> Flags:
    """Which words open a sentence. Only the words up to each one decide that."""
    kinds = Vocabulary(Strings.of([*STOPS, *CLOSERS])).find(words)
    is_sure = tags.equals(STOP_TAG.encode())
    is_stop = is_sure | ((kinds >= 0) & (kinds < len(STOPS)))
    plain = np.flatnonzero((kinds < 0) & ~is_sure)

    # The first plain word after each stop.
    following = np.searchsorted(plain, np.flatnonzero(is_stop))
    has_next = following < len(plain)
    firsts = plain[following[has_next]]
    goes_on = matching(words[firsts], lambda word: word[:1].islower())

    opens = np.zeros(len(words), np.bool_)
    opens[firsts[is_sure[is_stop][has_next] | ~goes_on]] = True
    return opens


def sentence_element(items: Iterable[tuple[str, str]], known: str) -> tuple[str, bool]:
    """The innermost element that holds the words, and whether it holds one sentence at a time.

    Each item is "<" or ">" with the name of an element that opens or closes, or "" with a word.
    The name is empty if it is just the root, or fits `known`, the pattern of the larger divisions.
    """
    opened, held, inner_stops = Counter[str](), Counter[str](), Counter[str]()
    inside, stopped, words = dict[str, None](), set[str](), 0
    for mark, text in items:
        if mark == "<":
            opened[text] += 1
            inside[text] = None
        elif mark == ">":
            inside.pop(text, None)
        if mark:
            stopped.discard(text)
            continue
        words += 1
        held.update(inside.keys())
        inner_stops.update(stopped if text[:1].isupper() else ())
        stopped = set(inside) if text in STOPS else set()

    # One that holds a word or so each time marks tokens.
    holders = [x for x in held if held[x] >= max(_LEAST_SHARE * words, 1.5 * opened[x])]
    name = max(reversed(holders), key=opened.__getitem__, default="")
    if opened[name] < 2 or re.fullmatch(known, name):
        return "", False
    return name, inner_stops[name] <= _MOST_INNER_STOPS * opened[name]
