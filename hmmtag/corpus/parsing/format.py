"""What a format is. Each module of `formats` subclasses this, and overrides what it needs."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows
from hmmtag.corpus.parsing.token_table import TableWriter
from hmmtag.corpus.parsing.written import Written
from hmmtag.errors import InputError, OptionError
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import ONE_TAG, Batch, Documents, Lines, Passage


class Evidence(IntEnum):
    """How strongly a file's head speaks for a format. The strongest wins."""

    NONE = 0
    DOUBTFUL = 1  # Too little to risk a word on, but worth a hint.
    FAINT = 2
    PLAUSIBLE = 3
    LIKELY = 4
    STRONG = 5
    SIGNATURE = 6  # Marks that nothing else has.
    PROOF = 7  # The model knows every word and every tag.
    EXTENSION = 8
    EXTENSION_AND_SIGNATURE = 9

    def given(self, holds: object) -> "Evidence":
        return self if holds else Evidence.NONE


class Layout(NamedTuple):
    """How one file is written."""

    format: "Format"  # With this file's settings, such as its columns.
    fields: tuple[str, ...] = ONE_TAG
    encoding: str = "utf-8"
    has_mark: bool = False
    hint: str = ""
    warning: str = ""
    extension: str = ""  # Of the file's name.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Block(Passage):
    """A passage with its file's layout: the unit of work."""

    layout: Layout
    # Once it is parsed: the spans for its format to rewrite and, in a table, each word's row.
    slots: tuple[Strings, ...] = ()
    rows: Rows | None = None

    @staticmethod
    def of(batch: Batch) -> "Block":
        assert isinstance(batch.origin, Block)
        return batch.origin

    @property
    def hint(self) -> str:
        """The layout's, naming the file."""
        return self.layout.hint and f"{self.name}: {self.layout.hint}"

    def batch(
        self, words: Strings, bounds: Ints, tags: tuple[Strings, ...], places: Ints, **found: Any
    ) -> Batch:
        """Of the words in this block. `found` may have its `slots` and `rows`."""
        documents = Documents(self._id(), np.array([0, len(words)]))
        fields, origin = self.layout.fields, replace(self, **found)
        return Batch(words, bounds, tags, fields, origin=origin, places=places, documents=documents)

    def as_text(self, lines: Lines) -> Batch:
        """All of this block, as raw text."""
        start, data = len(self.before), self.before + self.data + self.after
        text = Strings(data, np.array([start]), np.array([start + len(self.data)]))
        batch = Batch.of_texts(text, lines, self._id())
        return replace(batch, fields=self.layout.fields, origin=self)

    def _id(self) -> Strings:
        return Strings.of([self.name.encode(errors="replace").decode()])


@dataclass(frozen=True)
class Format:
    """Its fields, if it has any, are the settings that `layout` finds for one file."""

    name: ClassVar[str]
    extensions: ClassVar[Sequence[str]] = ()

    has_tags: ClassVar[bool] = True
    rewrites: ClassVar[bool] = False  # Whether it has `rewrite`.
    holds_columns: ClassVar[bool] = False  # Whether it has room for more than tags.
    holds_multiword_tokens: ClassVar[bool] = False  # Both a token and the words that it stands for.
    has_words_apart: ClassVar[bool] = False  # So that none of its words is a multiword token.
    may_be_wrapped: ClassVar[bool] = False  # Whether --unwrap applies.
    may_hide_structure: ClassVar[bool] = False  # Whether its extension is used for much else.
    answers_at_once: ClassVar[bool] = True  # On a pipe. If not, it is checked a block ahead.
    splits_at_spaces: ClassVar[bool] = False  # So that no span of its block holds one.
    holds_documents: ClassVar[bool] = False  # Whether it takes --text, --id and --carry.
    needs_every_word: ClassVar[bool] = False  # So that it refuses --only.
    holds_offsets: ClassVar[bool] = False
    implied_columns: ClassVar[Sequence[str]] = ()  # Those that it cannot be written without.
    separators: ClassVar[str] = ""  # Those that may part its cells, if it may be a spreadsheet.
    # What begins its token table, if that is what it writes, in place of `write`.
    table_writer: ClassVar[type[TableWriter] | None] = None
    closing_line_ends: ClassVar[int] = 1  # What a file needs at its end, if another is to follow.

    def recognise(self, head: Head) -> Evidence:
        if head.extension in self.extensions:
            return Evidence.EXTENSION
        return self.by_shape(head) if head.filled else Evidence.NONE

    def by_shape(self, head: Head) -> Evidence:
        return Evidence.NONE

    def layout(self, head: Head) -> Layout:
        """How this file is written. With no columns, a named --tag says what the one tag is."""
        options = head.options
        self.refuse(word=options.word, sentence=options.sentence)
        tags = options.tag or ONE_TAG
        only_picks_fields = not (self.has_tags or options.needs_tags)
        fits = only_picks_fields or (len(tags) == 1 and not tags[0].isdigit())
        known = {*ONE_TAG, *NAMED_COLUMNS, *options.learnt_fields}
        if not fits or not all(tag in known or tag.isdigit() for tag in tags):
            self.refuse(tag=",".join(tags))
        return Layout(self, tags)

    def refuse(self, **options: str | None) -> None:
        """Stop at the first of these options that was given."""
        for option, value in options.items():
            if value is not None:
                problem = (
                    f"--{option} {value}".strip() + f" does not apply to the format {self.name}"
                )
                raise OptionError(problem, "leave it out, or name another format with --from")

    def describe(self) -> str:
        """How the file is being read, to follow "read as"."""
        return self.name

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        return Cutter(name, self.last_end)

    def last_end(self, data: bytearray, start: int) -> int:
        """Where the last whole sentence ends, or 0. None ends before `start`."""
        return cutting.line_end(data, start)

    def parse(self, block: Block) -> Batch:
        """Every format has this that is not only written."""
        raise NotImplementedError

    def rewrite(self, batch: Batch) -> bytes:
        """The batch's own block with its tags and columns in it, and no other byte changed."""
        raise NotImplementedError

    def write(self, batch: Batch) -> bytes:
        """A batch from anywhere, in this format."""
        raise NotImplementedError

    def is_written_as(self, layout: Layout) -> bool:
        """Whether a file of this layout is already what --to asks for."""
        return type(layout.format) is type(self)

    def usual_writer(self) -> str | None:
        """The format in which such a file comes out by default, unless that is as for raw text."""
        return None

    def has_tabs(self) -> bool:
        """Whether tabs part its columns, so that it may go by the extension .tsv."""
        return False

    def has_usual_columns(self) -> bool:
        """Whether the words and tags that are read stand where `write` would put them."""
        return False

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        """What else the batch's file says of each word, under CoNLL-U's names in lower case."""
        return {}

    def written(self, batch: Batch) -> Written | None:
        """The batch's text as it was written, if the file records that."""
        return None

    def has_room_for(self, column: str) -> bool:
        return self.holds_columns

    def faults(self, batch: Batch) -> list[InputError]:
        """What `rewrite` would leave as it is, though the format forbids it."""
        return []

    def escaped(self, character: str) -> str | None:
        """How to write one that the file's encoding lacks, if there is a way."""
        return None

    def numbered(self, data: bytes, first: int) -> tuple[bytes, int]:
        """What `write` gave with its sentences numbered from `first`, and the next number.

        Blocks are written side by side, so only whoever joins them can count.
        """
        return data, first

    def field_names(self) -> tuple[str, ...] | None:
        """What the file itself calls the fields that are read, if it names them all."""
        return None

    def named_fields(self, options: ReadOptions) -> tuple[str, ...] | None:
        """The fields to write, if each has a place of its own here."""
        return None

    def name_tags(self, tags: dict[str, Strings]) -> dict[str, Strings]:
        """Another format's tags, under the names that `write` knows them by."""
        return tags


def format_of(batch: Batch) -> Format | None:
    """That of the file from which it was read."""
    return batch.origin.layout.format if isinstance(batch.origin, Block) else None


def given_column(batch: Batch, name: str) -> Strings | None:
    """What its file has under that name for each word, such as the lemma."""
    format = format_of(batch)
    return format.other_columns(batch).get(name) if format else None


def rows_of(batch: Batch) -> Rows:
    """Each word's, in a batch that was read from a table."""
    rows = Block.of(batch).rows
    assert rows is not None
    return rows


@dataclass(frozen=True)
class Running(Format):
    """An untagged format whose sequences are lines or, with --unwrap, paragraphs."""

    has_tags = False
    may_be_wrapped = True

    is_wrapped: bool = False

    def layout(self, head: Head) -> Layout:
        return super().layout(head)._replace(format=replace(self, is_wrapped=head.options.unwrap))

    def last_end(self, data: bytearray, start: int) -> int:
        return (cutting.blank_line if self.is_wrapped else cutting.line_end)(data, start)

    def pieces(
        self, data: bytes, split_at: Literal["spaces", "unicode spaces"]
    ) -> tuple[Strings, Ints]:
        """What stands between white space, and the bounds of its lines or paragraphs."""
        pieces, lines = scan(data, split_at)
        if self.is_wrapped:
            lines = np.union1d(lines[1:][np.diff(lines) == 0], [0, len(pieces)])
        return pieces, lines


class Extracted(Format):
    """A format of which only the text is read."""

    has_tags = False

    @abstractmethod
    def paragraphs(self, source: str) -> Iterable[str]:
        """The text of a block. No sentence runs from one paragraph into the next."""

    @abstractmethod
    def last_start(self, source: str) -> int:
        """Where the last paragraph begins, in characters, or 0."""

    def last_end(self, data: bytearray, start: int) -> int:
        source = data.decode(errors="ignore")
        return len(source[: self.last_start(source)].encode())

    def parse(self, block: Block) -> Batch:
        # A soft hyphen only says where a word may be broken.
        lines = (
            " ".join(x.replace("\xad", "").split()) for x in self.paragraphs(block.data.decode())
        )
        texts = Strings.of(["".join(f"{line}\n" for line in lines if line)])
        batch = Batch.of_texts(texts, "paragraphs", ids=block._id(), places=np.zeros(1, np.int64))
        return replace(batch, fields=block.layout.fields, origin=block)
