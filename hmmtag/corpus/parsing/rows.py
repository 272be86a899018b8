"""A scanned block as a table."""

from copy import copy
from typing import Literal

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import NO_TAG, Passage
from hmmtag.text.strings import only


class Rows:
    """The lines of a block that are not blank, split into fields."""

    def __init__(self, block: Passage, cells: Strings, bounds: Ints) -> None:
        self.block, self.cells = block, cells
        lines = np.flatnonzero(np.diff(bounds))
        self.firsts: Ints = bounds[lines]
        self.widths: Ints = bounds[lines + 1] - self.firsts
        self.after_break: Flags = np.diff(lines, prepend=-2) > 1

    @staticmethod
    def scanned(block: Passage, split_at: Literal["tabs", "spaces"]) -> "Rows":
        return Rows(block, *scan(block.data, split_at))

    def __len__(self) -> int:
        return len(self.firsts)

    def keep(self, wanted: Flags, breaks: Flags | None = None) -> None:
        """Drop the other rows. Those in `breaks` end a sentence, as a blank line does."""
        starts = self.after_break if breaks is None else self.after_break | breaks
        self.after_break = np.diff(np.cumsum(starts)[wanted], prepend=-1) > 0
        self.firsts, self.widths = self.firsts[wanted], self.widths[wanted]

    def only(self, wanted: Flags) -> "Rows":
        """A copy with those rows."""
        rows = copy(self)
        rows.keep(wanted)
        return rows

    @property
    def ends(self) -> Strings:
        """The empty span at the end of each row."""
        return self.column(self.widths)

    @property
    def lines(self) -> Strings:
        return Strings(self.cells.data, self.cells.starts[self.firsts], self.ends.ends)

    def column(self, index: int | Ints) -> Strings:
        """Each row's field. Where a row is too short, the empty span at its end."""
        cells = self.cells[self.firsts + np.minimum(index, self.widths - 1)]
        if (self.widths > index).all():
            return cells
        starts = np.where(self.widths > index, cells.starts, cells.ends)
        return Strings(cells.data, starts, cells.ends)

    def bounds(self) -> Ints:
        return np.append(np.flatnonzero(self.after_break), len(self.firsts))

    def refuse(self, bad: Flags, problem: str, remedy: str) -> None:
        """Raise for the first bad row. `problem` may name the row's `{width}`."""
        if bad.any():
            row = bad.argmax()
            place = int(self.cells.starts[self.firsts[row]])
            raise self.block.error(place, problem.format(width=self.widths[row]), remedy)


def tags_in(slots: Strings) -> Strings:
    """The tags that stand in these spans, where an underscore is none."""
    return only(slots, ~slots.equals(NO_TAG))
