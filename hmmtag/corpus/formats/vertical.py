"""A word a line, then perhaps a tab and a tag, with markup and comments between."""

import numpy as np

from hmmtag.arrays import Flags
from hmmtag.corpus import ends
from hmmtag.corpus.batch import NO_TAG, Batch
from hmmtag.corpus.columns import Columns
from hmmtag.corpus.format import Evidence
from hmmtag.corpus.head import Head
from hmmtag.corpus.rows import Rows
from hmmtag.corpus.tabular import MARKUP, Tabular, is_numbered, table_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.strings import joined, or_else, repeated


class Vertical(Tabular):
    name = "vertical"
    extensions = (".tsv", ".vrt", ".vert", ".tt", ".tts", ".dp")

    def by_shape(self, head: Head) -> Evidence:
        return Evidence.STRONG.given(_has_tab_columns(head.filled))

    def last_end(self, data: bytearray, start: int) -> int:
        closed = ends.after_last(rb"[\r\n]</s>[ \t]*" + ends.LINE_END, data, start)
        return closed or ends.blank_line(data, start)

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        skipped, breaks = super().rows_without_words(rows)
        firsts = rows.column(0)
        suspects = np.flatnonzero(
            firsts.startswith(b"<") | firsts.startswith(b"%%") | firsts.startswith(b"# ")
        )
        line_ends = rows.column(len(rows.cells)).ends[suspects]
        lines = Strings(rows.block.data, firsts.starts[suspects], line_ends).tolist()

        markup: Flags = np.zeros(len(firsts), np.bool_)
        markup[suspects] = [bool(MARKUP.fullmatch(line.rstrip())) for line in lines]
        return skipped | markup, breaks | (markup & firsts.equals(b"</s>"))

    def write(self, batch: Batch, columns: Columns) -> bytes:
        cells, tags = [batch.words], columns.tags.values()
        if columns.extras or any(column.sizes.any() for column in tags):
            cells += [or_else(column, NO_TAG) for column in tags]
        cells += [extra.text for extra in columns.extras]
        return join_rows(joined(cells, b"\t"), b"\n", repeated(b"\n", batch.closes)).data


def _has_tab_columns(lines: list[str]) -> bool:
    rows = table_of(lines, "\t")
    if any(line.strip() == "<s>" or line.startswith(("<s ", "%%")) for line in lines):
        return all(len(row[0].split()) <= 3 for row in rows)
    # Prose may hold tabs too, but then some field is a phrase.
    tabbed = [row for row in rows if row[0] and any(row[1:])]
    short = [row for row in tabbed if len(row[0].split()) <= 5 and len(row[1].split()) <= 3]
    if is_numbered(rows):
        return len(short) >= 0.9 * len(rows) and all(len(row) > 2 for row in rows)
    tagged = sum(" " not in next(filter(None, row[1:])) for row in short)
    bare = sum(not any(row[1:]) and " " not in row[0] for row in rows)
    return tagged > 0 and tagged + bare >= 0.9 * len(rows)


FORMAT = Vertical()
