"""The columns of the CoNLL shared tasks, parted by tabs or spaces."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hmmtag.corpus.parsing.evidence import Verdict
from hmmtag.corpus.parsing.format import Evidence
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.tables.columns import CONLL_X_WIDTH, Places, find_places
from hmmtag.corpus.tables.format import DOCUMENT_START, Table
from hmmtag.corpus.tables.reader import Sketch
from hmmtag.kernels.arrays import Flags

_PART_MARKS = "#begin document", "#end document"  # Of CoNLL-2012.


@dataclass(frozen=True)
class Conll(Table):
    name = "conll"
    extensions = (".conll", ".conllx", ".conll09", ".conll2009")

    width: int = 0  # The columns in every row, where that is fixed.
    has_parts: bool = False
    has_comments: bool = False  # If not, # is a word.

    def recognise(self, head: Head) -> Evidence:
        if head.extension.endswith("_conll"):  # As in .v4_gold_conll
            return Evidence.EXTENSION
        return super().recognise(head)

    def by_shape(self, head: Head) -> Evidence:
        first = head.filled[0].lstrip()
        if re.match(
            rf"#begin document \S|{DOCUMENT_START}(\s+(-X-|O|{DOCUMENT_START})\b|\s+-X-|\s*$)",
            first,
        ):
            return Evidence.SIGNATURE
        if any("\t" in line.strip() for line in head.filled):
            return Evidence.NONE
        verdict = self.verdict(head)
        if verdict is None or verdict == Verdict.YES or not head.options.needs_tags:
            return Evidence.PLAUSIBLE.given(verdict == Verdict.YES)
        # It must be tagged somehow, so less will do.
        sketch = self.sketched(head)[1]
        return Evidence.PLAUSIBLE.given(
            verdict == Verdict.MAYBE or sketch.width == 2 or sketch.header
        )

    def sketched(self, head: Head) -> tuple[Self, Sketch]:
        has_parts = any(line.startswith(_PART_MARKS) for line in head.lines)
        has_tabs = any("\t" in line.strip() for line in head.lines) and not has_parts
        lines = [
            line.strip(" ") for line in head.lines if not line.lstrip().startswith(DOCUMENT_START)
        ]

        def cells(line: str) -> list[str]:
            if has_tabs:
                return [cell.strip(" ") for cell in line.split("\t")]
            return re.findall("[^ \t]+", line)

        sketch = Sketch.of((cells(line) for line in lines if not line.startswith("#")), head)
        has_comments = has_parts or sketch.counts_words(0)
        if not has_comments and any(line.startswith("#") for line in lines):
            sketch = Sketch.of(map(cells, lines), head)
        # Without tabs, a row with a column too many is a word with a space in it.
        width = sketch.width if not has_tabs and sketch.width < CONLL_X_WIDTH else 0
        separator = "\t" if has_tabs else " "
        return replace(
            self, separator=separator, width=width, has_parts=has_parts, has_comments=has_comments
        ), sketch

    def is_regular(self, sketch: Sketch, head: Head) -> bool:
        if sketch.header:
            return (
                sketch.regularity == 1
                and sketch.width == len(sketch.header)
                and not sketch.title_rows
            )
        least = 0.6 if head.options.needs_tags or sketch.width >= CONLL_X_WIDTH else 0.9
        return sketch.width > 1 and len(sketch.rows) > 1 and sketch.regularity >= least

    def places_in(self, sketch: Sketch, head: Head) -> Places:
        return find_places(sketch, head.options, self.has_parts)

    def marks_sentences(self, head: Head) -> bool:
        return self.has_parts

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        skipped, breaks = super().rows_without_words(rows)
        if self.has_comments:
            comments = rows.column(0).startswith(b"#")
            return skipped | comments, breaks | (comments & self.has_parts)
        return skipped, breaks

    def check_rows(self, rows: Rows) -> None:
        if not self.width:
            return
        # A row may differ from the rest by ending just before its tag, or just after it.
        fitting = [self.width, min(self.places.tags)]
        fitting += [self.width + 1] * (self.width in self.places.tags)
        rows.refuse(
            ~np.isin(rows.widths, fitting),
            f"this row has {{width}} columns, and most have {self.width}",
            "correct the row; if a word holds a space, separate the columns with tabs",
        )


FORMAT = Conll()
