"""The segmenter's spans as words, with the tokens that were typed for them."""

import re

import numpy as np

from hmmtag.kernels.arrays import Ints, bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, Tokens
from hmmtag.text.strings import having, map_where, overlaid

CONTINUES, _HAS_SPACE, _IS_BROKEN = 1, 2, 4  # As the kernel flags each word.
_LINE_END = r"[^\S\r\n]*+[\r\n]\s*+"


def tokenised(data: bytes, starts: Ints, ends: Ints, flags: Ints, bounds: Ints) -> Batch:
    """From what `Segmenter.split` gives."""
    spans = words = Strings(data, starts, ends)
    looked_up, touches_next = None, np.append(ends[:-1] == starts[1:], False)[: len(ends)]
    if not flags.any():
        none = np.zeros(len(words), np.bool_)
        return Batch(words, bounds, tokens=Tokens(words, starts, ends, none, none, touches_next))

    spans_lines = (flags & _HAS_SPACE) > 0
    spans_lines[spans_lines] = having(spans[spans_lines], b"\r\n")
    text = words = map_where(spans, spans_lines, _on_one_line)
    if (is_broken := (flags & _IS_BROKEN) > 0).any():
        looked_up = map_where(
            spans, spans_lines, lambda word: re.sub(f"[-‐‑]{_LINE_END}", "", word)
        )
        looked_up = overlaid(words, is_broken, looked_up[is_broken])

    continues = (flags & CONTINUES) > 0
    if continues.any():
        firsts, token = np.flatnonzero(~continues), bounds_of(~continues)[1:] - 1
        lasts = np.append(firsts[1:], len(words))[token] - 1
        starts, ends, touches_next = starts[firsts[token]], ends[lasts], touches_next[lasts]
        text = Strings(data, starts, ends)
        if spans_lines.any():
            text = map_where(text, having(text, b"\r\n"), _on_one_line)
    tokens = Tokens(text, starts, ends, continues, np.zeros_like(continues), touches_next)
    return Batch(words, bounds, tokens=tokens, looked_up=looked_up)


def _on_one_line(word: str) -> str:
    """No format has room for a line break in a word. After a hyphen it stood for no space."""
    return re.sub(_LINE_END, " ", re.sub(f"(?<=[-‐‑]){_LINE_END}", "", word))


def set_free(tokens: Tokens, words: Strings, pieces: Ints) -> Tokens:
    """Where the treebank has no range, each piece of a token is a token, with its own place."""
    pieces = pieces[tokens.ends[pieces] - tokens.starts[pieces] == tokens.text[pieces].sizes]
    sizes, continues = words[pieces].sizes, tokens.continues[pieces]
    offsets = bounds_of(sizes)[:-1]
    token_offsets = np.maximum.accumulate(np.where(continues, 0, offsets))

    tokens.touches_next[pieces[continues] - 1] = True
    tokens.starts[pieces] += offsets - token_offsets
    tokens.ends[pieces] = tokens.starts[pieces] + sizes
    tokens.continues[pieces] = False

    is_free = np.zeros(len(words), np.bool_)
    is_free[pieces] = True
    return tokens._replace(text=overlaid(tokens.text, is_free, words[pieces]))


def up_to(batch: Batch, end: int) -> Batch:
    """Without the words that were only context."""
    assert batch.tokens is not None
    kept = slice(int(np.searchsorted(batch.tokens.starts, end)))
    return Batch(
        batch.words[kept],
        np.unique(np.minimum(batch.bounds, kept.stop)),
        tokens=batch.tokens.of(kept),
        looked_up=batch.looked_up and batch.looked_up[kept],
    )
