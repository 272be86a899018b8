"""A word a line, then perhaps a tab and a tag, with markup and comments between."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.evidence import Verdict
from hmmtag.corpus.parsing.format import Evidence
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.stops import sentence_element
from hmmtag.corpus.parsing.token_table import text_columns
from hmmtag.corpus.tables.format import DOCUMENT_START, Table
from hmmtag.corpus.tables.reader import Sketch, is_quoted, unquoted
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import NO_TAG, Batch
from hmmtag.text.strings import joined, matching, or_else, repeated

# A line that begins with %% is a comment, unless one tab and a tag end it.
_MARKUP = (
    r"<[/?!]?[A-Za-z-][^\t]*>|%%[^\t]*|%% (?![^\t]*\t[^\ta-z ]+$).*|# [^\t]+"
    r'|<[\w.:-]++(?:\s++[\w.:-]++="[^"]*+")++\s*+/?>'
)
_OTHER_TAGS = r"(?: *<[^<>\r\n]*+>)* *"  # On the same line, as in </s><s>.
_SENTENCE = "s|sent|sentence|snt"
_LARGER = "p|para|paragraph|u|div|doc|document|text|article"
_TAG = r'<(/?)([^\W\d][\w.:-]*)(?:\s(?:"[^"]*+"|[^<>])*+)?(?<!/)>'


@dataclass(frozen=True)
class Vertical(Table):
    name = "vertical"
    extensions = (".tsv", ".vrt", ".vert", ".tt", ".tts", ".dp")
    may_hide_structure = True
    separators = "\t"

    is_aligned: bool = False  # By any number of tabs, as TnT lines its tags up.
    own_division: str = ""  # An element that ends sentences here, besides the usual ones.
    has_sentences: bool = False  # Whether elements mark them.

    @property
    def _division(self) -> str:
        names = "|".join(filter(None, [_SENTENCE, _LARGER, re.escape(self.own_division)]))
        return rf"(?i:{_OTHER_TAGS}</?(?:{names})(?:>{_OTHER_TAGS}|[ \t][^\r\n]*>))"

    @property
    def _markup(self) -> str:
        own = rf"|</?{re.escape(self.own_division)}(?:[ >][^\t]*)?>" * bool(self.own_division)
        return _MARKUP + own

    def recognise(self, head: Head) -> Evidence:
        """An extension counts for little where no line has a tab and most have spaces."""
        has_tabs = any("\t" in line.strip() for line in head.filled)
        if head.extension == ".csv" and has_tabs and all("\t" in x for x in head.filled[1:]):
            return Evidence.EXTENSION_AND_SIGNATURE
        if head.extension in self.extensions and not has_tabs and head.filled:
            return Evidence.FAINT
        return super().recognise(head)

    def by_shape(self, head: Head) -> Evidence:
        if not any("\t" in line or line.startswith(("<", "%%")) for line in head.filled):
            return Evidence.NONE
        verdict, options = self.verdict(head), head.options
        if verdict is None:
            return Evidence.NONE

        table, sketch = self.sketched(head)
        has_nothing_to_lose = all(
            cell in ("", "_", "XX") for row in sketch.rows for cell in row[1:]
        )
        only_reads = options.needs_tags or (options.expects_prose and options.knowledge is None)
        is_evident = verdict == Verdict.YES or sketch.header or table.has_sentences
        is_harmless = has_nothing_to_lose or only_reads
        return Evidence.STRONG if is_evident or is_harmless else Evidence.DOUBTFUL

    def sketched(self, head: Head) -> tuple[Self, Sketch]:
        lines = [line.strip(" ") for line in head.lines]
        own_division, has_sentences = _sentence_element(head)
        table = replace(self, own_division=own_division, has_sentences=has_sentences)
        is_markup = re.compile(table._markup).fullmatch
        kept = [x for x in lines if not is_markup(x) and not x.startswith(DOCUMENT_START)]
        rows = [[cell.strip(" ") for cell in line.split("\t")] for line in kept]
        has_quotes = _are_quoted([row for row in rows if any(row)])
        if has_quotes:
            rows = [list(map(unquoted, row)) for row in rows]

        opens_with_comment = bool(head.filled) and re.fullmatch("%% [^\t]+", head.filled[0])
        has_divisions = any(re.fullmatch(table._division, line) for line in lines)
        sketch = Sketch.of(rows, head, has_divisions or bool(opens_with_comment))
        is_aligned = (
            not sketch.header and not head.options.names_columns and _are_aligned(sketch.rows)
        )
        if is_aligned:
            sketch = replace(sketch, rows=[list(filter(None, row)) for row in sketch.rows])
        return replace(table, is_quoted=has_quotes, is_aligned=is_aligned), sketch

    def is_regular(self, sketch: Sketch, head: Head) -> bool:
        rows = sketch.rows
        if sketch.header:
            fitting = sum(len(sketch.header) - 1 <= len(row) for row in rows if len(row) > 1)
            return fitting > 0.5 * len(rows) or not (rows or head.is_whole)
        bare = sum(not any(row[1:]) and " " not in row[0] for row in rows)
        tabbed = [row for row in rows if row[0] and any(row[1:])]
        if not tabbed:
            return bool(rows) and self.has_sentences and bare >= 0.8 * len(rows)

        # Prose may hold tabs too, but then some field is a phrase.
        short = [row for row in tabbed if len(row[0].split()) <= 5 and len(row[1].split()) <= 3]
        if sketch.counts_words(0):
            return len(short) >= 0.9 * len(rows) and all(len(row) > 2 for row in rows)
        tagged = sum(" " not in next(filter(None, row[1:])) for row in short)
        return tagged > 0 and tagged + bare >= (0.7 if sketch.has_markup else 0.9) * len(rows)

    def marks_sentences(self, head: Head) -> bool:
        return self.has_sentences

    def last_end(self, data: bytearray, start: int) -> int:
        division = rb"[\r\n] *" + self._division.encode() + rb"[ \t]*+" + cutting.LINE_END
        return max(cutting.after_last(division, data, start), super().last_end(data, start))

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        skipped, breaks = super().rows_without_words(rows)
        lines = rows.lines
        is_markup, is_division = (re.compile(x).fullmatch for x in (self._markup, self._division))
        markup = matching(lines, lambda line: is_markup(line.rstrip()), _begin_like_markup(lines))
        divides = matching(lines, lambda line: is_division(line.rstrip()), markup)
        return skipped | markup, breaks | divides

    def tag_slots(self, rows: Rows) -> list[Strings]:
        if not self.is_aligned:
            return super().tag_slots(rows)
        filled = np.flatnonzero(rows.cells.sizes)
        last = filled[np.searchsorted(filled, rows.firsts + rows.widths) - 1]
        return [rows.column(np.maximum(last - rows.firsts, 1))]

    def write(self, batch: Batch) -> bytes:
        words, tags = batch.words, batch.tags
        cells = [words]
        if batch.columns or any(column.sizes.any() for column in tags):
            cells += [or_else(column, NO_TAG) for column in tags]
        else:  # Alone on its line, a word such as <b> would be read back as markup.
            suspects = _begin_like_markup(words) | words.startswith(DOCUMENT_START.encode())
            cells = [join_rows(words, repeated(b"\t" + NO_TAG, suspects & (words.sizes > 1)))]
        cells += text_columns(batch).values()
        return join_rows(joined(cells, b"\t"), b"\n", repeated(b"\n", batch.closes)).data


def _sentence_element(head: Head) -> tuple[str, bool]:
    """Its name, unless that is a usual one, and whether it holds one sentence at a time."""
    if any(re.fullmatch(rf"(?i)</?({_SENTENCE})( .*)?>", x.strip()) for x in head.lines):
        return "", True
    if not any(x.lstrip().startswith("<") for x in head.filled):
        return "", False

    # The head's lines may show too few, so this reads on.
    items = []
    for line in map(str.strip, head.data[:HEAD_BYTES].decode(errors="replace").splitlines()):
        if re.fullmatch(_MARKUP, line) or re.fullmatch(rf"(?:{_TAG} *)+", line):
            tags = re.findall(_TAG, line) if line.startswith("<") and line[1] != "!" else []
            items += [(">" if slash else "<", name) for slash, name in tags]
        elif line:
            items.append(("", line.split("\t")[0].strip()))
    return sentence_element(items, f"(?i){_LARGER}")


def _begin_like_markup(lines: Strings) -> Flags:
    return lines.startswith(b"<") | lines.startswith(b"%%") | lines.startswith(b"# ")


def _are_quoted(rows: list[list[str]]) -> bool:
    """Spreadsheets quote every cell, or else just those that hold a quotation mark."""
    are_all = len(rows) > 1 and all(len(row) > 1 and is_quoted(row[0]) for row in rows)
    return are_all or any('""""' in row for row in rows)


def _are_aligned(rows: list[list[str]]) -> bool:
    has_padding = any(row[0] and "" in row[1:-1] for row in rows)
    return has_padding and all(sum(map(bool, row)) <= 2 for row in rows)


FORMAT = Vertical()
