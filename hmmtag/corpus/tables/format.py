"""The base of the formats with a word on each row."""

import re
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from hmmtag.corpus.options import NAMED_COLUMNS
from hmmtag.corpus.parsing import cutting, stops
from hmmtag.corpus.parsing.evidence import STOPS, Verdict
from hmmtag.corpus.parsing.format import Block, Format, Layout, rows_of
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head
from hmmtag.corpus.parsing.rows import Rows, tags_in
from hmmtag.corpus.parsing.token_table import text_columns
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.columns import (
    LEAST_KNOWN,
    Places,
    are_swapped,
    check_guessed_tags,
    check_words,
    find_places,
    replaceable_tags,
    weigh,
)
from hmmtag.corpus.tables.reader import PLACEHOLDERS, Sketch, unquoted
from hmmtag.errors import OptionError
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import NO_TAG, Batch, Passage
from hmmtag.text.strings import (
    Edit,
    having,
    map_where,
    matching,
    or_else,
    repeated,
    splice_unordered,
)

DOCUMENT_START = "-DOCSTART-"
_BESIDE_A_START = ("", "-X-", "O", DOCUMENT_START)
_LONGEST_SENTENCE = 200  # Rows. With more and no break between them, a file has no breaks.
_GAP = rb"(?:\n|\r(?!\n))[ \t,;]*+[\r\n]"


class Breaks(NamedTuple):
    """With none of these set, only blank lines and markup part sentences."""

    ids: tuple[int, ...] = ()  # Columns in which a new value opens a sentence.
    counter: int | None = None  # A column whose count starts again in each.
    at_stops: bool = False

    @staticmethod
    def of(sketch: Sketch, places: Places, marks_sentences: bool) -> "Breaks":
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
        return Breaks(at_stops=_has_only_stops(sketch, places))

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


def _has_only_stops(sketch: Sketch, places: Places) -> bool:
    head = sketch.head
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


@dataclass(frozen=True)
class Table(Format):
    rewrites = holds_columns = True
    closing_line_ends = 2

    separator: str = "\t"
    is_quoted: bool = False  # As spreadsheets do it.
    places: Places = field(default_factory=Places)
    breaks: Breaks = field(default_factory=Breaks)
    header: tuple[str, ...] = ()
    title_rows: int = 0
    first_line: int = 1  # Of the block that has the title.
    # If only the first rows say that the tags' column may be overwritten: what it may hold.
    replaceable: frozenset[str] = frozenset()

    # What each of these formats says for itself.

    @abstractmethod
    def sketched(self, head: Head) -> tuple[Self, Sketch]:
        """This format with the file's separator and the like, and the head as read by it."""

    @abstractmethod
    def is_regular(self, sketch: Sketch, head: Head) -> bool:
        """Whether the head is laid out as a table at all."""

    def scanned(self, block: Passage, is_whole: bool = True) -> Rows:
        return Rows.scanned(block, "spaces" if self.separator == " " else "tabs")

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        """Those rows, and those of them that end a sentence."""
        starts_document = rows.column(0).equals(DOCUMENT_START.encode())
        if starts_document.any():  # With a tag of its own, it is a word after all.
            seconds = rows.column(1)[starts_document].tolist()
            starts_document[starts_document] = [x in _BESIDE_A_START for x in seconds]
        return starts_document, starts_document

    def check_rows(self, rows: Rows) -> None:
        """Refuse those of the wrong width."""

    def marks_sentences(self, head: Head) -> bool:
        return False

    def places_in(self, sketch: Sketch, head: Head) -> Places:
        return find_places(sketch, head.options)

    def tag_slots(self, rows: Rows) -> list[Strings]:
        return [rows.column(column) for column in self.places.tags]

    # Recognising

    def verdict(self, head: Head) -> Verdict | None:
        """On whether this is a table of tagged words. None if it is no table at all."""
        table, sketch = self.sketched(head)
        if not table.is_regular(sketch, head):
            return None
        if head.options.names_columns:
            return Verdict.YES
        try:
            places = table.places_in(sketch, head)
        except OptionError:  # Which `layout` will raise, if the usual columns show a table.
            places = table.places_in(sketch, replace(head, options=replace(head.options, tag=None)))

        word, tag = places.word, places.tags[0]
        if are_swapped(sketch.pairs(word, tag)):
            places = places._replace(word=tag, tags=(word,))
        elif sketch.repeats_words(word, tag):
            places = places._replace(tags=(tag + 1,))
        return weigh(sketch, places)

    def layout(self, head: Head) -> Layout:
        options = head.options
        table, sketch = self.sketched(head)
        places = table.places_in(sketch, head)
        check_words(sketch, places.word)
        # No cell is lost if the tags are held or go elsewhere. A doubtful CSV may hold no words.
        is_spared = options.expects_tags or options.to not in (None, self.name)
        is_safe = options.format or options.names_columns or (is_spared and not table.is_quoted)
        if places.is_guessed:
            check_guessed_tags(sketch, places, options.retags and not is_safe)

        breaks = Breaks.of(sketch, places, table.marks_sentences(head))
        header = tuple(sketch.header)
        heading = (*header, *places.new_headings)[places.tags[0] :][:1]
        is_unvouched = bool(header) and not {x.lower() for x in heading} & NAMED_COLUMNS.keys()
        table = replace(
            table,
            places=places,
            breaks=breaks,
            header=header,
            title_rows=sketch.title_rows,
            first_line=head.line,
            replaceable=replaceable_tags(options) if is_unvouched else frozenset(),
        )
        hint = f"read as {table.describe()}" if breaks.at_stops else ""
        return Layout(table, places.fields, hint=hint)

    def has_tabs(self) -> bool:
        return self.separator == "\t"

    def describe(self) -> str:
        tags = " and ".join(str(column + 1) for column in self.places.tags)
        columns = f"{self.name}, with words in column {self.places.word + 1}, tags in {tags}"
        if self.breaks.ids:
            return f"{columns}, sentences by column {self.breaks.ids[0] + 1}"
        return f"{columns}, {stops.DESCRIPTION}" if self.breaks.at_stops else columns

    # Reading

    def last_end(self, data: bytearray, start: int) -> int:
        if self.breaks == Breaks():
            return cutting.blank_line(data, start)
        return self.last_sentence_start(data)

    def last_sentence_start(self, data: bytearray) -> int:
        """Only the rows themselves show where a sentence ends, so they are read twice."""
        lines = bytes(data[: cutting.line_end(data, 0)])
        if not lines.strip():
            return len(lines)
        rows = self.word_rows(self.scanned(Passage("", lines, 0), is_whole=False))
        opening = np.flatnonzero(self._opening_rows(rows))
        if len(opening) < 2 + self.title_rows + bool(self.title_rows):
            return 0
        return cutting.line_end(data[: rows.lines.starts[opening[-1]] + 1], 0)

    def cell(self, rows: Rows, column: int) -> Strings:
        return self.as_values(rows.column(column))

    def as_values(self, cells: Strings) -> Strings:
        return _without_quotes(cells) if self.is_quoted else cells

    def _header_rows(self, rows: Rows) -> Flags:
        """The header comes again wherever files were joined."""
        found = np.full(len(rows), bool(self.header))
        for column, heading in enumerate(self.header):
            if found.any():
                found[found] = self.cell(rows.only(found), column).equals(heading.encode())
        if len(self.header) == 1:  # Any later one is just that word.
            found &= (np.cumsum(found) == 1) & (rows.block.line == self.first_line)
        return found

    def word_rows(self, rows: Rows) -> Rows:
        """Without the title, the header, markup and comments."""
        skipped, breaks = self.rows_without_words(rows)
        if self.breaks.ids:  # A blank row inside a sentence is then only a blank row.
            rows.after_break[:], breaks = False, np.zeros_like(breaks)
        if self.header:
            headers = self._header_rows(rows)
            skipped, breaks = skipped | headers, breaks | headers
            if rows.block.line == self.first_line and headers.any():
                skipped[: headers.argmax()] = True
        elif self.title_rows and rows.block.line == self.first_line:  # A note of the separator.
            skipped = skipped | (np.cumsum(~skipped) == 1)
        rows.keep(~skipped, breaks)
        return rows

    def _opening_rows(self, rows: Rows) -> Flags:
        if self.breaks == Breaks():
            return rows.after_break
        words, tags = (self.cell(rows, x) for x in (self.places.word, self.places.tags[0]))
        return self.breaks.opening_rows(rows, words, tags)

    def parse(self, block: Block) -> Batch:
        rows = self.word_rows(self.scanned(block))
        self.check_rows(rows)
        words = self.cell(rows, self.places.word)
        rows.refuse(
            words.sizes == 0, "this row has no word", "fill it in, or check --word and --from"
        )
        tags = tuple(tags_in(self.as_values(x)) for x in self.tag_slots(rows))
        bounds = np.append(np.flatnonzero(self._opening_rows(rows)), len(rows))
        return block.batch(words, bounds, tags, rows.lines.starts, rows=rows)

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        rows = rows_of(batch)
        return {name: self.cell(rows, column) for name, column in self.places.named.items()}

    def field_names(self) -> tuple[str, ...] | None:
        names = {column: name for name, column in self.places.named.items()}
        fields = tuple(names.get(column, "") for column in self.places.tags)
        return fields if set(fields) <= NAMED_COLUMNS.keys() else None

    # Rewriting

    def as_cells(self, values: Strings) -> Strings:
        return in_quotes(values, self.separator) if self.is_quoted else values

    def rewrite(self, batch: Batch) -> bytes:
        block, rows = Block.of(batch), rows_of(batch)
        self._refuse_to_lose_cells(rows)
        named = self.places.named
        dropped = [named[name] for name in batch.outdated if name in named]
        texts = text_columns(batch)
        added = [name for name in texts if name not in named]
        # Text goes just after the tags, as from TreeTagger, and figures at the end.
        inserted = [name for name in added if isinstance(batch.columns[name], Strings)]
        added = [name for name in added if name not in inserted]

        cells = dict(zip(self.places.tags, batch.tags, strict=True))
        slots = dict(zip(self.places.tags, self.tag_slots(rows), strict=True))
        cells |= {named[name]: values for name, values in texts.items() if name in named}
        edits, widths, separator = [], rows.widths, self.separator.encode()
        for column in sorted(cells):
            rows.refuse(
                (widths < column) & (column in slots and not self.header),
                f"this row has {{width}} columns, so the tag cannot go in column {column + 1}",
                "fill the row with _, or choose another column with --tag",
            )
            padding = repeated(separator, np.maximum(column + 1 - widths, 0))
            new = join_rows(padding, self.as_cells(or_else(cells[column], NO_TAG)))
            for name in inserted if column == max(slots) else ():
                new = join_rows(new, separator, self.as_cells(texts[name]))
            edits.append((slots.get(column, rows.column(column)), new))
            widths = np.maximum(widths, column + 1)

        for name in added:  # At the end, and under its heading.
            short_by = np.maximum(len(self.header) - widths, 0) * (name == added[0])
            new = join_rows(repeated(separator, short_by + 1), self.as_cells(texts[name]))
            edits.append((rows.ends, new))
        edits += [_removal(rows, column) for column in dropped]

        if self.header and (self.places.new_headings or inserted or added or dropped):
            edits += self._header_edits(block, inserted, added, dropped)
        return splice_unordered(block.data, edits)

    def _refuse_to_lose_cells(self, rows: Rows) -> None:
        """As where a column of labels is empty in the first rows."""
        if not self.replaceable:
            return
        column = self.places.tags[0]
        cells = self.cell(rows, column)
        is_strange = ~matching(cells, self.replaceable.__contains__)
        is_filled = ~matching(cells, PLACEHOLDERS.__contains__)
        if is_strange.sum() > (1 - LEAST_KNOWN) * is_filled.sum():
            problem = f"column {column + 1} holds something other than a tag here"
            remedy = f"--tag {column + 1} overwrites it, and --tag with a new name adds a column"
            rows.refuse(is_strange, problem, remedy)

    def _header_edits(
        self, block: Block, inserted: list[str], added: list[str], dropped: list[int]
    ) -> list[Edit]:
        rows = self.scanned(block)
        rows.keep(self._header_rows(rows))

        def addition(column: int, headings: Iterable[str]) -> Edit:
            cells = self.as_cells(Strings.of(headings)).tolist()
            place = rows.column(column).ends
            text = "".join(self.separator + cell for cell in cells)
            return Strings(block.data, place, place), Strings.of([text] * len(rows))

        return [
            addition(len(self.header), self.places.new_headings),
            addition(max(self.places.tags), inserted),
            addition(len(self.header), added),
            *(_removal(rows, column) for column in dropped),
        ]


def _removal(rows: Rows, column: int) -> Edit:
    """A cell goes with the separator before it."""
    span = Strings(rows.cells.data, rows.column(column - 1).ends, rows.column(column).ends)
    return span, repeated(b"", rows.widths)


def _without_quotes(cells: Strings) -> Strings:
    is_quoted = cells.startswith(b'"') & (cells.sizes > 1)
    if not is_quoted.any():
        return cells
    is_quoted &= cells.rfind(ord('"')) == cells.ends - 1
    inner = Strings(cells.data, cells.starts + is_quoted, cells.ends - is_quoted)
    # Few hold a mark of their own, which is doubled.
    return map_where(inner, is_quoted & having(inner, b'"'), lambda text: unquoted(f'"{text}"'))


def in_quotes(values: Strings, separator: str, always: bool = False) -> Strings:
    """Those that need them."""
    needs_them = having(values, f'"{separator}\r\n'.encode()) | always
    return map_where(values, needs_them, lambda text: '"' + text.replace('"', '""') + '"')
