"""Raw text once it is split: its words, and the tokens that were typed for them."""

import re
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import having, map_where, overlaid

_CONTINUES, _HAS_SPACE, _IS_BROKEN = 1, 2, 4  # As the kernel flags each word.
_LINE_END = r"[^\S\r\n]*+[\r\n]\s*+"


class Typed(NamedTuple):
    """For each word, its token. The words of a multiword token share one."""

    text: Strings
    starts: Ints  # In the raw text.
    ends: Ints
    continues: Flags  # Whether the word before has the same token.
    is_respelt: Flags  # Whether the token's words are not just pieces of it.
    touches_next: Flags  # Whether no space follows the token.

    def of(self, words: slice | Ints | Flags) -> "Typed":
        return Typed._make(column[words] for column in self)


class Tokens(NamedTuple):
    words: Strings
    bounds: Ints
    typed: Typed
    looked_up: Strings | None = None  # If some word is to be looked up otherwise than it is spelt.

    @staticmethod
    def of(data: bytes, starts: Ints, ends: Ints, flags: Ints, bounds: Ints) -> "Tokens":
        """From what `Segmenter.split` gives."""
        spans = words = Strings(data, starts, ends)
        looked_up, touches_next = None, np.append(ends[:-1] == starts[1:], False)[: len(ends)]
        if not flags.any():
            none = np.zeros(len(words), np.bool_)
            return Tokens(words, bounds, Typed(words, starts, ends, none, none, touches_next))

        spans_lines = (flags & _HAS_SPACE) > 0
        spans_lines[spans_lines] = having(spans[spans_lines], b"\r\n")
        text = words = map_where(spans, spans_lines, _on_one_line)
        if (is_broken := (flags & _IS_BROKEN) > 0).any():
            looked_up = map_where(
                spans, spans_lines, lambda word: re.sub(f"[-‐‑]{_LINE_END}", "", word)
            )
            looked_up = overlaid(words, is_broken, looked_up[is_broken])

        continues = (flags & _CONTINUES) > 0
        if continues.any():
            firsts, token = np.flatnonzero(~continues), bounds_of(~continues)[1:] - 1
            lasts = np.append(firsts[1:], len(words))[token] - 1
            starts, ends, touches_next = starts[firsts[token]], ends[lasts], touches_next[lasts]
            text = Strings(data, starts, ends)
            if spans_lines.any():
                text = map_where(text, having(text, b"\r\n"), _on_one_line)
        typed = Typed(text, starts, ends, continues, np.zeros_like(continues), touches_next)
        return Tokens(words, bounds, typed, looked_up)

    def within(self, start: int, end: int) -> "Tokens":
        """Those of a stretch of the text, with their places counted from its start."""
        first, last = np.searchsorted(self.typed.starts, [start, end]).tolist()
        span, typed = slice(first, last), self.typed.of(slice(first, last))
        typed = typed._replace(starts=typed.starts - start, ends=typed.ends - start)
        bounds = np.unique(np.clip(self.bounds, first, last)) - first
        return Tokens(self.words[span], bounds, typed, self.looked_up and self.looked_up[span])


def _on_one_line(word: str) -> str:
    """No format has room for a line break in a word. After a hyphen it stood for no space."""
    return re.sub(_LINE_END, " ", re.sub(f"(?<=[-‐‑]){_LINE_END}", "", word))
