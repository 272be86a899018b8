"""What tells a table's sentences apart, besides blank lines and markup."""

import re
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.parsing import stops
from hmmtag.corpus.parsing.evidence import STOPS
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.columns import Places
from hmmtag.corpus.tables.sketch import Sketch
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

_LONGEST_SENTENCE = 200  # Rows. With more and no break between them, a file has no breaks.
_GAP = rb"(?:\n|\r(?!\n))[ \t,;]*+[\r\n]"


class Breaks(NamedTuple):
    """With none of these set, only blank lines and markup part sentences."""

    ids: tuple[int, ...] = ()  # Columns in which a new value opens a sentence.
    counter: int | None = None  # A column whose count starts again in each.
    at_stops: bool = False

    @staticmethod
    def of(sketch: Sketch, places: Places, head: Head, marks_sentences: bool) -> "Breaks":
        if places.sentence is not None:
            documents = headings.columns_called(headings.DOCUMENTS, sketch.header)
            return Breaks((places.sentence, *documents[:1]))
        if sketch.has_gaps or marks_sentences:
            return Breaks()

        counters = headings.columns_called(headings.COUNTERS, sketch.header)
        for column in counters if sketch.header else range(places.word):
            numbers = sketch.column(column)
            if sketch.counts_words(column) and len(set(numbers)) < len(numbers):
                return Breaks(counter=column)
        return Breaks(at_stops=_has_only_stops(sketch, places, head))

    def opening_rows(self, rows: Rows, words: Strings, tags: Strings) -> Flags:
        opens = rows.after_break.copy()
        for column in self.ids:
            cells = rows.column(column)
            ids = Vocabulary().add(cells)
            opens |= (np.diff(ids, prepend=-1) != 0) & (cells.sizes > 0) & ~cells.equals(b'""')
        if self.counter is not None:
            opens |= np.diff(rows.column(self.counter).integers(), prepend=0) <= 0
        if self.at_stops:
            opens |= stops.after_stops(words, tags)
        return opens

    def describe(self) -> str:
        if self.ids:
            return f"sentences by column {self.ids[0] + 1}"
        return stops.DESCRIPTION if self.at_stops else ""


def _has_only_stops(sketch: Sketch, places: Places, head: Head) -> bool:
    if stops.STOP_TAG in sketch.column(places.tags[0]):
        return True
    start = head.data[: 2 * HEAD_BYTES].strip()
    if re.search(_GAP, start):
        return False
    if len(start.splitlines()) > _LONGEST_SENTENCE:
        return True
    has_inner_stop = not STOPS.isdisjoint(sketch.column(places.word)[:-1])
    is_closed = re.search(_GAP, head.data[len(head.data.rstrip()) :])
    return head.is_whole and has_inner_stop and not is_closed
