"""The white space around tokens, in MISC, from which the text can be rebuilt."""

import numpy as np

from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, row_ending
from hmmtag.text.strings import are_equal, blanks, having, map_where, only

_ESCAPES = {" ": "\\s", "\t": "\\t", "\r": "\\r", "\n": "\\n", "|": "\\p", "\\": "\\\\"}


def unusual_spacing(batch: Batch, written: Strings) -> dict[str, Strings]:
    """For each word's token, where there is anything but one space. `written` are the tokens."""
    tokens, documents = batch.tokens, batch.documents
    if tokens is None or documents is None or documents.texts is None or not batch.has_own_text:
        return {}
    texts, data = documents.texts, documents.texts.data
    is_filled = np.diff(documents.bounds) > 0
    firsts, lasts = documents.bounds[:-1][is_filled], documents.bounds[1:][is_filled] - 1

    # All the words of a token have its span, so only the last is followed by a gap.
    gap_ends = np.append(tokens.starts[1:], 0)
    gap_ends[lasts] = texts.ends[is_filled]
    if documents.are_rows:
        gap_ends[lasts] -= len(row_ending(documents.lines))
    after = Strings(data, tokens.ends, np.maximum(gap_ends, tokens.ends))

    gap_starts = tokens.starts.copy()
    gap_starts[firsts] = texts.starts[is_filled]
    if batch.origin and batch.origin.before.isspace():  # Blank lines, which came by themselves.
        gap_starts[0] = 0
    before = Strings(data, gap_starts, tokens.starts)

    inside, is_changed = Strings(data, tokens.starts, tokens.ends), np.zeros(len(written), np.bool_)
    if (inside.sizes != written.sizes).any() or having(inside, b"\t\r\n").any():
        is_changed = ~are_equal(inside, written)
    return {
        "SpacesBefore": _escaped(before, before.sizes > 0),
        "SpacesInToken": _escaped(inside, is_changed),
        "SpacesAfter": _escaped(after, (after.sizes > 0) & ~after.equals(b" ")),
    }


def _escaped(spans: Strings, where: Flags) -> Strings:
    return only(map_where(spans, where, _escape), where) if where.any() else blanks(len(spans))


def _escape(text: str) -> str:
    return "".join(
        _ESCAPES.get(x, x if x.isprintable() or ord(x) > 0xFFFF else f"\\u{ord(x):04X}")
        for x in text
    )
