"""The text that a stretch of CoNLL-U was made from."""

import re

import numpy as np

from hmmtag.corpus.parsing.format import Block, rows_of
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.written import Written
from hmmtag.kernels.arrays import Flags
from hmmtag.text.batch import Batch
from hmmtag.text.strings import distinct, overlaid


def written_text(batch: Batch, columns: tuple[str, ...]) -> Written:
    """The batch must have words, and be a whole block."""
    block, rows = Block.of(batch), rows_of(batch)
    every, words = Rows.scanned(block, "tabs"), batch.words
    next_word = np.searchsorted(rows.firsts, every.firsts)
    misc = columns.index("misc") if "misc" in columns else len(columns)

    def are_spaced(rows: Rows) -> Flags:
        cells, which = distinct(rows.column(misc))
        return np.array(["SpaceAfter=No" not in cell for cell in cells], np.bool_)[which]

    is_spaced, sizes = are_spaced(rows), np.ones(len(words), np.int64)
    ids = every.column(columns.index("id") if "id" in columns else len(columns))
    is_range = (
        (ids.rfind(ord("-")) >= 0) & (every.widths >= len(columns)) & (next_word < len(words))
    )
    is_range &= every.column(columns.index("form")).sizes > 0
    sentence_ends = np.repeat(batch.bounds[1:], np.diff(batch.bounds))
    covered_to = 0
    for row, id in zip(np.flatnonzero(is_range).tolist(), ids[is_range].tolist(), strict=True):
        first, found = next_word[row], re.fullmatch(r"(\d{1,9})-(\d{1,9})", id)
        size = min(int(found[2]) - int(found[1]) + 1, sentence_ends[first] - first) if found else 0
        if size < 2 or first < covered_to:
            is_range[row] = False
            continue
        covered_to = first + size
        sizes[first:covered_to], sizes[first] = 0, size

    ranges = every.only(is_range)
    tokens = overlaid(words, sizes > 1, ranges.column(columns.index("form")))
    is_spaced[sizes > 1] = are_spaced(ranges)

    firsts = every.column(0)
    opens_paragraph = np.zeros(len(words) + 1, np.bool_)
    opens_paragraph[next_word[firsts.startswith(b"# newpar") | firsts.startswith(b"# newdoc")]] = (
        True
    )
    opens_paragraph[0] |= block.line == 1

    kept, opens = sizes > 0, batch.opens
    return Written(
        tokens[kept],
        sizes[kept],
        is_spaced[kept],
        opens[kept],
        (opens_paragraph[:-1] & opens)[kept],
        words,
    )
