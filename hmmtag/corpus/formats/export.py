"""NEGRA's export format, versions 3 and 4: a row for each word, then for each phrase."""

import re
from dataclasses import dataclass

import numpy as np

from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.evidence import required
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout, rows_of
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.token_table import text_columns
from hmmtag.errors import InputError, OptionError
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import LEMMA, ONE_TAG, Batch
from hmmtag.text.strings import escape_spaces, only, or_else, splice_unordered

_COLUMNS = {
    3: ("word", "tag", "morph", "edge", "parent"),
    4: ("word", "lemma", "tag", "morph", "edge", "parent"),
}
_EMPTY = b"--"
_FIRST_PHRASE = 500  # Phrases are numbered from here, after a #.


@dataclass(frozen=True)
class Export(Format):
    name = "export"
    extensions = (".export", ".negra")
    rewrites = True

    version: int = 3
    word_column: int = 0
    tag_columns: tuple[int, ...] = (1,)

    def recognise(self, head: Head) -> Evidence:
        """Other programs export prose under this extension."""
        return super().recognise(head).given(re.search(rb"#(BOS|BOT|FORMAT)|%%|\A\s*\Z", head.data))

    def by_shape(self, head: Head) -> Evidence:
        first = next((line for line in head.filled if not line.startswith("%%")), "")
        return Evidence.SIGNATURE.given(
            re.match(r"#(FORMAT\s+\d|BOS\s+\d|BOT\s+[A-Z]+\s*$)", first)
        )

    def layout(self, head: Head) -> Layout:
        options, version = head.options, _version(head.data)
        self.refuse(sentence=options.sentence)
        names = _COLUMNS[version]

        def column(option: str, value: str) -> int:
            if value.isdigit() and int(value) <= len(names):
                return int(value) - 1
            value = {"feats": "morph", "upos": "tag", "xpos": "tag", "pos": "tag"}.get(value, value)
            return names.index(required(option, value, names))

        fields = options.tag or ONE_TAG
        word, tags = column("word", options.word or "word"), tuple(column("tag", x) for x in fields)
        if len({word, *tags}) <= len(tags):
            raise OptionError("--word and --tag name one column twice", "name each once")
        return Layout(Export(version, word, tags), fields)

    def describe(self) -> str:
        return f"{self.name}, version {self.version}"

    def last_end(self, data: bytearray, start: int) -> int:
        """Anywhere outside a sentence."""
        opened = cutting.after_last(rb"(?<![^\r\n])#BOS\s", data, 0)
        if opened == 0 or data.find(b"#EOS", opened, cutting.line_end(data, 0)) >= 0:
            return cutting.line_end(data, 0)
        return opened - len("#BOS ")

    def parse(self, block: Block) -> Batch:
        rows = Rows.scanned(block, "spaces")
        firsts = rows.column(0)
        opens, closes = firsts.equals(b"#BOS"), firsts.equals(b"#EOS")
        depth = bounds_of(opens)[1:] - bounds_of(closes)[1:]
        rows.refuse(depth > 1, "the sentence before this one has no #EOS", "add that line")
        rows.refuse(depth < 0, "this #EOS closes no sentence", "add the missing #BOS line")
        if len(rows) and depth[-1]:
            last = np.arange(len(rows)) == np.flatnonzero(opens)[-1]
            rows.refuse(last, "this sentence has no #EOS", "add that line, or copy the file again")

        numbers = Strings(block.data, np.minimum(firsts.starts + 1, firsts.ends), firsts.ends)
        is_phrase = firsts.startswith(b"#") & (numbers.integers() >= _FIRST_PHRASE)
        parent_column = len(_COLUMNS[self.version]) - 1
        has_parent = rows.column(parent_column).integers() >= 0
        is_comment = firsts.startswith(b"%%") & ~has_parent
        is_word = (depth == 1) & ~(opens | is_phrase | is_comment)
        problem = (
            f"a row of version {self.version} has its parent's number in column {parent_column + 1}"
        )
        rows.refuse(
            is_word & ~has_parent, problem, "fill an empty column with --, or correct #FORMAT"
        )

        rows.after_break[:] = False
        rows.keep(is_word, opens)
        words, slots = rows.column(self.word_column), tuple(map(rows.column, self.tag_columns))
        tags = tuple(only(slot, ~slot.equals(_EMPTY)) for slot in slots)
        return block.batch(words, rows.bounds(), tags, words.starts, slots=slots, rows=rows)

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        rows = rows_of(batch)
        return {"lemma": rows.column(1)} if self.version == 4 else {}

    def has_room_for(self, column: str) -> bool:
        return column == LEMMA and self.version == 4

    def rewrite(self, batch: Batch) -> bytes:
        block = Block.of(batch)
        edits = list(zip(block.slots, batch.tags, strict=True))
        edits += [(self.other_columns(batch)[name], x) for name, x in text_columns(batch).items()]
        spelt = [(slot, escape_spaces(or_else(values, _EMPTY))) for slot, values in edits]
        return splice_unordered(block.data, spelt)


def _version(data: bytes) -> int:
    """As declared. Failing that, by the first word's columns, since further ones come in pairs."""
    if declared := re.search(rb"(?<![^\r\n])#FORMAT[ \t]+(\d{1,9})", data):
        if int(declared[1]) not in _COLUMNS:
            problem = f"this is version {int(declared[1])} of the export format"
            raise InputError(problem, "convert it to version 3 or 4")
        return int(declared[1])
    first = re.search(rb"(?<![^\r\n])#BOS[^\r\n]*+\s++(?:%%[^\r\n]*+\s++)*+([^\r\n]+)", data)
    return 4 if first and len(first[1].partition(b"%%")[0].split()) % 2 == 0 else 3


FORMAT = Export()
