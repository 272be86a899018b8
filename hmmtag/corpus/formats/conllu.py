"""CoNLL-U, the format of Universal Dependencies."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from hmmtag.corpus.options import NAMED_COLUMNS, UD_TAGS, ReadOptions
from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.evidence import required
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout, format_of, rows_of
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows, tags_in
from hmmtag.corpus.parsing.token_table import plural, text_columns
from hmmtag.corpus.parsing.written import Written
from hmmtag.corpus.universal import (
    STANDARD,
    UNNUMBERED,
    fault_in,
    misc_key,
    new_rows,
    with_columns,
    without_keys,
)
from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import NO_TAG, Batch
from hmmtag.text.strings import distinct, having, matching, or_else, overlaid, splice

_OLD_NAMES = {"upostag": "upos", "xpostag": "xpos"}
_DECLARATION = r"#\s*global\.columns\s*=(.*)"  # Of CoNLL-U Plus.
_COMMENT = r"# *((sent_id|text|global\.columns)\b[^=]*=|newdoc\b|newpar\b)"
_OTHER_ID = r"\d+[-.]\d+"


@dataclass(frozen=True)
class Conllu(Format):
    name = "conllu"
    extensions = (".conllu", ".conllup", ".cupt")
    rewrites = holds_columns = holds_multiword_tokens = holds_offsets = needs_every_word = True
    has_words_apart = True
    closing_line_ends = 2

    columns: tuple[str, ...] = STANDARD
    word_column: int = 1
    tag_columns: tuple[int, ...] = (3,)

    def recognise(self, head: Head) -> Evidence:
        if head.extension == ".tsv":
            return Evidence.EXTENSION_AND_SIGNATURE.given(_is_conllu(head))
        # It often goes by the older name, and gives itself away by its comments and ranges.
        own_rows = (re.match(r"#|\d+-\d+\t", line) for line in head.lines)
        if head.extension.startswith(".conll") and any(own_rows) and _is_conllu(head):
            return Evidence.EXTENSION_AND_SIGNATURE
        return super().recognise(head)

    def by_shape(self, head: Head) -> Evidence:
        return Evidence.SIGNATURE.given(_is_conllu(head))

    def layout(self, head: Head) -> Layout:
        options = head.options
        self.refuse(sentence=options.sentence)
        names = next(filter(None, map(_declared, head.lines)), STANDARD)

        def column(option: str, value: str) -> int:
            if value.isdigit() and int(value) <= len(names):
                return int(value) - 1
            return names.index(required(option, value, names))

        tags = tuple(column("tag", field) for field in options.tag or _usual_fields(names, options))
        word = column("word", options.word or "form")
        if {names[i] for i in tags} & {"id", "form"} or len({word, *tags}) <= len(tags):
            remedy = f"the columns are {listed(names)}, counted from 1"
            raise OptionError("--word and --tag name impossible columns", remedy)

        asked = options.tag or [names[i] for i in tags]
        fields = tuple(
            names[i] if names[i] in NAMED_COLUMNS else x for i, x in zip(tags, asked, strict=True)
        )
        return Layout(Conllu(names, word, tags), fields)

    def describe(self) -> str:
        names = " and ".join(self.columns[column].upper() for column in self.tag_columns)
        return f"{self.name}, with tags in {names}"

    def last_end(self, data: bytearray, start: int) -> int:
        return cutting.blank_line(data, start)

    def parse(self, block: Block) -> Batch:
        rows = self._word_rows(block)
        words = rows.column(self.word_column)
        rows.refuse(words.sizes == 0, "this row has no word", "fill in the word, or remove the row")
        slots = tuple(map(rows.column, self.tag_columns))
        tags = tuple(
            # Having no features is an answer, not a missing one.
            slot if field == "feats" else tags_in(slot)
            for field, slot in zip(block.layout.fields, slots, strict=True)
        )
        return block.batch(words, rows.bounds(), tags, words.starts, slots=slots, rows=rows)

    def _word_rows(self, block: Block) -> Rows:
        """Without comments, ranges and empty nodes."""
        rows, width = Rows.scanned(block, "tabs"), len(self.columns)
        is_comment = rows.column(0).startswith(b"#")
        if self.columns[0] != "id":  # Then # may be a word.
            is_comment &= rows.widths < width
        if b"global.columns" in block.data:
            same = None, self.columns
            differs = matching(rows.lines, lambda line: _declared(line) not in same, is_comment)
            rows.refuse(differs, "the columns change here", "split the file at this line")
        rows.keep(~is_comment)

        # A spreadsheet may pad rows with empty cells.
        overfull = rows.ends.ends - rows.column(width - 1).ends > rows.widths - width
        rows.refuse(
            (rows.widths < width) | overfull,
            f"a row of this CoNLL-U has {width} fields, and this one has {{width}}",
            "separate the fields with tabs, and write _ for an empty one; or name another --from",
        )
        if "id" in self.columns:
            ids = self._cells(rows, "id")
            numbers = ids.integers()
            malformed = matching(ids, lambda id: not re.fullmatch(_OTHER_ID, id), numbers < 0)
            rows.refuse(malformed, "this row's ID is not like 1, 1-2 or 1.1", "correct that field")
            rows.keep(numbers >= 0, breaks=numbers == 1)
        return rows

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        rows = rows_of(batch)
        return {name: rows.column(column) for column, name in enumerate(self.columns)}

    def has_tabs(self) -> bool:
        return True

    def has_usual_columns(self) -> bool:
        return self.columns[self.word_column] == "form"

    def rewrite(self, batch: Batch) -> bytes:
        block, rows = Block.of(batch), rows_of(batch)
        placed = zip(self.tag_columns, block.slots, batch.tags, strict=False)
        edits = {column: (slot, or_else(new, NO_TAG)) for column, slot, new in placed}

        in_misc = {}
        for name, values in text_columns(batch).items():
            column = self._column_for(name)
            if name in STANDARD:
                edits[column] = rows.column(column), or_else(values, NO_TAG)
            else:
                in_misc[name] = values

        old_keys = tuple(map(misc_key, [*batch.outdated, *in_misc]))
        has_old = any(key.encode() in block.data for key in old_keys)
        if "misc" in self.columns and (has_old or in_misc):
            misc = self._cells(rows, "misc")
            others = without_keys(tags_in(misc), old_keys) if has_old else tags_in(misc)
            new = or_else(with_columns(others, in_misc), NO_TAG)
            edits.setdefault(self.columns.index("misc"), (misc, new))
        return splice(block.data, [edits[column] for column in sorted(edits)])

    def faults(self, batch: Batch) -> list[InputError]:
        found, given = [], self.other_columns(batch)
        for name in ("form", "lemma", "feats"):
            if name not in given or name in batch.columns:
                continue
            is_faulty = matching(given[name], partial(fault_in, name))
            if is_faulty.any():
                word = int(is_faulty.argmax())
                fault = fault_in(name, given[name].item(word))
                problem = f"the {name.upper()} of {quoted(batch.words.item(word))} {fault}"
                remedy = "it is kept as it is; correct it, and any like it, for valid CoNLL-U"
                found.append(batch.error(word, problem, remedy))
        return found

    def _column_for(self, added: str) -> int:
        name = added if added in STANDARD else "misc"
        if name not in self.columns:
            problem = f"this file has no {name.upper()} column for --{plural(added)}"
            raise OptionError(problem, "add one, or write --to vertical")
        return self.columns.index(name)

    def write(self, batch: Batch) -> bytes:
        known = own.other_columns(batch) if (own := format_of(batch)) else {}
        columns = text_columns(batch)
        in_misc = {name: columns.pop(name) for name in batch.columns if name not in STANDARD}
        return new_rows(batch.without_blanks(), known | batch.named_tags | columns, in_misc)

    def numbered(self, data: bytes, first: int) -> tuple[bytes, int]:
        start, *sentences = (b"\n" + data).split(b"\n" + UNNUMBERED)
        numbered = (b"\n# sent_id = %d\n%b" % pair for pair in enumerate(sentences, first))
        return b"".join([start, *numbered])[1:], first + len(sentences)

    def written(self, batch: Batch) -> Written | None:
        """The batch must have words, and be a whole block."""
        if not self.has_usual_columns():
            return None
        block, rows, words = Block.of(batch), rows_of(batch), batch.words
        every = Rows.scanned(block, "tabs")
        next_word = np.searchsorted(rows.firsts, every.firsts)
        ranges, sizes = self._multiword_tokens(batch, every, next_word)

        tokens = overlaid(words, sizes > 1, ranges.column(self.word_column))
        is_spaced = self._are_spaced(rows)
        is_spaced[sizes > 1] = self._are_spaced(ranges)

        firsts = every.column(0)
        is_announcement = firsts.startswith(b"# newpar") | firsts.startswith(b"# newdoc")
        opens_paragraph = np.isin(np.arange(len(words)), next_word[is_announcement])
        opens_paragraph[0] |= block.line == 1

        columns = tokens, sizes, is_spaced, batch.opens, opens_paragraph & batch.opens
        return Written._make([*(column[sizes > 0] for column in columns), words])

    def _multiword_tokens(self, batch: Batch, every: Rows, next_word: Ints) -> tuple[Rows, Ints]:
        """Their rows, and each token's size in words, at its first word. The other words get 0."""
        ids, sizes = self._cells(every, "id"), np.ones(len(batch.words), np.int64)
        is_range = having(ids, b"-") & (every.widths >= len(self.columns))
        is_range &= (next_word < len(sizes)) & (every.column(self.word_column).sizes > 0)
        sentence_ends = np.repeat(batch.bounds[1:], np.diff(batch.bounds))
        covered_to = 0
        for row in np.flatnonzero(is_range).tolist():
            first, found = next_word[row], re.fullmatch(r"(\d{1,9})-(\d{1,9})", ids.item(row))
            room = sentence_ends[first] - first
            size = min(int(found[2]) - int(found[1]) + 1, room) if found else 0
            if size < 2 or first < covered_to:
                is_range[row] = False
                continue
            covered_to = first + size
            sizes[first:covered_to], sizes[first] = 0, size
        return every.only(is_range), sizes

    def _are_spaced(self, rows: Rows) -> Flags:
        return matching(self._cells(rows, "misc"), lambda misc: "SpaceAfter=No" not in misc)

    def _cells(self, rows: Rows, name: str) -> Strings:
        """Empty ones, if the file has no such column."""
        return rows.column((*self.columns, name).index(name))

    def named_fields(self, options: ReadOptions) -> tuple[str, ...]:
        """--tag may be speaking of the input's columns, which say nothing of these."""
        numbered = {str(column + 1): name for name, column in NAMED_COLUMNS.items()}
        fields = tuple(numbered.get(field, field) for field in options.tag or ())
        if fields and set(fields) <= NAMED_COLUMNS.keys():
            return fields
        return _usual_fields(tuple(NAMED_COLUMNS), options)

    def name_tags(self, tags: dict[str, Strings]) -> dict[str, Strings]:
        if tags.keys() <= NAMED_COLUMNS.keys():
            return tags
        columns = list(tags.values())
        are_universal = UD_TAGS.issuperset(filter(None, distinct(columns[0])[0]))
        names = list(NAMED_COLUMNS)[0 if are_universal else 1 :]
        return dict(zip(names, columns, strict=False))


def _is_conllu(head: Head) -> bool:
    rows = [line for line in head.filled if not line.startswith("#")]
    if not rows:  # Alone, a comment is only a line of text.
        return not head.is_whole and any(re.match(_COMMENT, line) for line in head.filled)
    if re.match(r"\d+([-.]\d+)?\t", rows[0]) and rows[0].strip().count("\t") == 9:
        return True
    if any(map(_declared, head.lines)):
        return True
    has_comment = any(re.match(_COMMENT, line) for line in head.lines)
    return has_comment and bool(re.match(r"\d+([-.]\d+)?(\s+\S+){7}|\d+([-.]\d+)?\t", rows[0]))


def _declared(line: str) -> tuple[str, ...] | None:
    found = re.match(_DECLARATION, line)
    names = found[1].lower().split() if found else []
    return tuple(_OLD_NAMES.get(name, name) for name in names) or None


def _usual_fields(names: tuple[str, ...], options: ReadOptions) -> tuple[str, ...]:
    """Those of the model's that the file has a column for."""
    learnt = options.learnt_fields
    if not learnt or not all(field in NAMED_COLUMNS or field in names for field in learnt):
        learnt = (options.conllu_field,)
    if present := tuple(field for field in learnt if field in names):
        return present
    others = [name for name in ("upos", "xpos") if name in names]
    if options.retags or not others:
        remedy = f"name another with --tag: it has {listed(names)}"
        raise InputError(f"this file has no column {learnt[0].upper()}", remedy)
    return (others[0],)


FORMAT = Conllu()
