"""Finds the element that marks a file's sentences, where its name is none that we know."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hmmtag.corpus.parsing.evidence import STOPS

_LEAST_SHARE = 0.8  # Of the words. Headings may stand outside the sentences.
_MOST_INNER_STOPS = 2  # For each element. With more, it is something like a chapter.


class SentenceElement(NamedTuple):
    name: str
    is_larger: bool  # Whether it holds many sentences after all, so that stops must part them.


def sentence_element(items: Iterable[tuple[str, str]]) -> SentenceElement | None:
    """The innermost one that holds the words, unless it is just the root.

    Each item is "<" or ">" with the name of an element that opens or closes, or "" with a word.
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
    if opened[name] < 2:
        return None
    return SentenceElement(name, inner_stops[name] > _MOST_INNER_STOPS * opened[name])
