"""What the formats with a word on each row share: their columns, and how tags go into them."""

import re
from collections import Counter

import numpy as np

from hmmtag.arrays import Flags
from hmmtag.corpus import ends
from hmmtag.corpus.batch import NO_TAG, ONE_TAG, Batch, Block, Layout
from hmmtag.corpus.columns import Columns
from hmmtag.corpus.format import Format
from hmmtag.corpus.head import Head
from hmmtag.corpus.options import NAMED_COLUMNS
from hmmtag.corpus.rows import Rows, tags_in
from hmmtag.errors import InputError, OptionError
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import map_each, or_else, repeated, splice

MARKUP = re.compile(r"<[/?!]?[A-Za-z-][^\t]*>|%%[^\t]*|%% .*|# [^\t]+")
DOCUMENT_START = "-DOCSTART-"
ALIGNED = "\t\t"  # As a separator: any number of tabs, with which TnT lines its tags up.

_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_WORD_HEADINGS = {"word", "words", "token", "tokens", "form", "text"}
_TAG_HEADINGS = {"tag", "tags", "pos", "postag", "pos_tag", "upos", "xpos", "label"}
_CONLL_X_WIDTH, _CONLL_2009_WIDTH = 8, 12  # The fewest columns that each comes with.


class Tabular(Format):
    rewrites = holds_extras = True
    closing_line_ends = 2

    def separator_of(self, head: Head) -> str:
        return "\t"

    def rows_without_words(self, rows: Rows) -> tuple[Flags, Flags]:
        """Those rows, and those of them that end a sentence."""
        starts_document = rows.column(0).equals(DOCUMENT_START.encode())
        return starts_document, starts_document

    def layout(self, head: Head) -> Layout:
        options, separator = head.options, self.separator_of(head)
        rows = table_of(head.lines, separator)
        is_quoted = separator == "\t" and _is_quoted(rows)
        rows = [list(map(_unquoted, row)) for row in rows] if is_quoted else rows
        header = [cell.lower() for cell in rows.pop(0)] if rows and is_header(rows[0]) else []
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        word, tag, named = _usual_columns(header, rows, width)
        if options.word is not None and int(options.word) - 1 != word:
            word, tag, named = int(options.word) - 1, int(options.word), {}

        learnt = options.learnt_fields
        is_placed = all(
            field in named or (field.isdigit() and int(field) <= width) for field in learnt
        )
        fields = options.tag or (learnt if learnt and is_placed else ONE_TAG)
        if all(field in named or field.isdigit() for field in fields):
            tags = tuple(named[field] if field in named else int(field) - 1 for field in fields)
        elif len(fields) == 1:
            tags = (tag,)
            if not header:
                _refuse_other_orders(rows, word, tag, options.word is None)
            if any("" in row[1:-1] for row in rows) and all(
                len(set(row) - {""}) <= 2 for row in rows
            ):
                separator = ALIGNED
        else:
            problem = "these columns have no names, so --tag cannot name several"
            raise OptionError(problem, "count the columns from 1, as in --tag 2,3")
        if word in tags:
            raise OptionError("the word and the tag are in the same column", "set --word or --tag")
        # Without tabs, a row with a column too many is a word with a space in it.
        fixed_width = width if separator == " " and width < _CONLL_X_WIDTH else 0
        return Layout(self, fields, word, tags, separator, fixed_width, bool(header), is_quoted)

    def last_end(self, data: bytearray, start: int) -> int:
        return ends.blank_line(data, start)

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        layout = block.layout
        rows = self._word_rows(block)
        words = rows.column(layout.word_column)
        if layout.width:
            # A row may differ from the rest by ending just before its tag, or just after it.
            fitting = [layout.width, min(layout.tag_columns)]
            fitting += [layout.width + 1] * (layout.width in layout.tag_columns)
            rows.refuse(
                ~np.isin(rows.widths, fitting),
                f"this row has {{width}} columns, and most have {layout.width}",
                "correct the row; if a word holds a space, separate the columns with tabs",
            )
        places, slots = words.starts, _slots(rows)
        if layout.is_quoted:
            words, *slots = (map_each(column, _unquoted) for column in (words, *slots))
        rows.refuse(
            words.sizes == 0, "this row has no word", "fill it in, or check --word and --from"
        )
        return Batch(words, rows.bounds(), tuple(map(tags_in, slots)), block, places)

    def rewrite(self, batch: Batch, columns: Columns) -> bytes:
        assert batch.block is not None
        layout, rows = batch.block.layout, self._word_rows(batch.block)
        separator = layout.separator[0].encode()
        edits = []
        placed = sorted(
            zip(layout.tag_columns, _slots(rows), columns.tags.values(), strict=True),
            key=lambda x: x[0],
        )
        for appended, (column, slot, new) in enumerate(placed):
            rows.refuse(
                rows.widths + appended < column,
                f"this row has {{width}} columns, so the tag cannot go in column {column + 1}",
                "fill the row with _, or choose another column with --tag",
            )
            edits.append(
                (slot, join_rows(repeated(separator, rows.widths <= column), or_else(new, NO_TAG)))
            )
        for extra in columns.extras:
            edits.append((rows.column(len(rows.cells)), join_rows(separator, extra.text)))
        return splice(batch.block.data, edits)

    def _word_rows(self, block: Block) -> Rows:
        """The rows of a block without its header, markup and comments."""
        rows = Rows(block, "spaces" if block.layout.separator == " " else "tabs")
        skipped, breaks = self.rows_without_words(rows)
        if block.layout.has_header and block.line == 1 and not skipped.all():
            skipped = skipped | (np.arange(len(skipped)) == skipped.argmin())
        rows.keep(~skipped, breaks)
        return rows


def table_of(head: list[str], separator: str) -> list[list[str]]:
    """The rows that hold words."""
    lines = (line.strip(" ") for line in head if line.strip())
    lines = (x for x in lines if not MARKUP.fullmatch(x) and not x.startswith(DOCUMENT_START))
    pattern = r" *\t *" if separator == "\t" else r"[ \t]+"
    return [re.split(pattern, line) for line in lines]


def is_header(row: list[str]) -> bool:
    names = {cell.lower() for cell in row}
    return bool(names & _WORD_HEADINGS and names & _TAG_HEADINGS)


def is_numbered(rows: list[list[str]]) -> bool:
    """Whether the first column counts the words of each sentence, or of the file."""
    if not all(len(row) > 1 and row[0].isdecimal() and len(row[0]) < 10 for row in rows):
        return False
    ids = [int(row[0]) for row in rows]
    steps = zip([-1, *ids], ids, strict=False)
    return len(ids) > 1 and all(id in (0, 1, previous + 1) for previous, id in steps)


def _is_quoted(rows: list[list[str]]) -> bool:
    """Spreadsheets quote every cell, or else just those that hold a quotation mark."""
    are_all = len(rows) > 1 and all(len(row) > 1 and _QUOTED.fullmatch(row[0]) for row in rows)
    return are_all or any('""""' in row for row in rows)


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell


def _usual_columns(
    header: list[str], rows: list[list[str]], width: int
) -> tuple[int, int, dict[str, int]]:
    """The word's column, the tag's, and those that have names."""
    if header:
        word = next(i for i, name in enumerate(header) if name in _WORD_HEADINGS)
        tag = next(i for i, name in enumerate(header) if name in _TAG_HEADINGS)
        return word, tag, {name: header.index(name) for name in NAMED_COLUMNS if name in header}
    if width < 3 or not is_numbered(rows):
        return 0, 1, {}
    if width >= _CONLL_2009_WIDTH:
        return 1, 4, {"feats": 6}
    return (1, 3, NAMED_COLUMNS) if width >= _CONLL_X_WIDTH else (1, 2, {})


def _refuse_other_orders(rows: list[list[str]], word: int, tag: int, may_swap: bool) -> None:
    """Where the usual columns would give nonsense, stop rather than guess."""
    pairs = [(row[word], row[tag]) for row in rows if len(row) > max(word, tag) + 1]
    pairs = [(text, other) for text, other in pairs if text.isalpha()]
    if sum(len(a) > 1 and a.lower() == b.lower() for a, b in pairs) > 0.3 * len(pairs):
        problem = f"column {tag + 1} repeats the words, so it may hold lemmas and not tags"
        raise InputError(problem, f"say where the tags are: --tag {tag + 2}, or --tag {tag + 1}")
    words, tags = ([row[i] for row in rows if len(row) > max(word, tag)] for i in (word, tag))
    has_no_small_letter = all(text == text.upper() for text in words) and "".join(words).isupper()
    is_varied = len(set(tags)) > len(set(words)) and sum(map(str.islower, tags)) > len(tags) / 2
    if may_swap and has_no_small_letter and is_varied:
        problem = f"column {word + 1} looks like tags, and column {tag + 1} like words"
        raise InputError(problem, f"say which is which: --word {tag + 1} --tag {word + 1}")


def _slots(rows: Rows) -> list[Strings]:
    if rows.block.layout.separator != ALIGNED:
        return [rows.column(column) for column in rows.block.layout.tag_columns]
    filled = np.flatnonzero(rows.cells.sizes)
    last = filled[np.searchsorted(filled, rows.firsts + rows.widths) - 1]
    return [rows.column(np.maximum(last - rows.firsts, 1))]


def looks_like_tag(text: str) -> bool:
    return 0 < len(text) <= 12 and " " not in text and not text.isdigit() and not text.islower()
