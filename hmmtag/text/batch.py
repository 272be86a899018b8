"""The one value that goes from the reader to the writer, held by column: no word is an object."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypedDict, Unpack

import numpy as np

from hmmtag.errors import InputError, quoted
from hmmtag.kernels.arrays import Flags, Floats, Ints, bounds_of
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.text.strings import blanks, joined, or_else

NO_TAG = b"_"
JOINER = "+"  # Between the tags of several fields, where they must be one.
ONE_TAG = ("tag",)  # The fields of a format that has no names for them.
FEATS, LEMMA, CONFIDENCE = "feats", "lemma", "confidence"

Column = Strings | Floats  # Text, or probabilities.
Place = tuple[str | None, int | None]  # A file and a line.
# A line of raw text may hold any number of sentences, exactly one, or part of a paragraph.
Lines = Literal["paragraphs", "sentences", "wrapped"]


def row_ending(lines: Lines) -> bytes:
    """What is put after the text of each row of a table, to end its last sentence."""
    return b"\n\n" if lines == "wrapped" else b"\n"


@dataclass(frozen=True)
class Passage:
    """A stretch of a file, which knows its place there. It holds whole sentences, as UTF-8."""

    name: str
    data: bytes
    line: int = 1
    # Where raw text was cut inside a paragraph: some of what stands on either side.
    before: bytes = b""
    after: bytes = b""
    characters: int = 0  # How many the file has before it.
    opens_file: bool = True  # Whether those are all white space.
    size: int | None = None  # The bytes of the file that it stands for, if it is not a copy.

    def lines_at(self, places: list[int]) -> list[int]:
        """In one pass over the data, however many there are."""
        lines, line, counted = {}, self.line, 0
        for place in sorted(places):
            line += count_lines(self.data[counted:place])
            lines[place], counted = line, place
        return [lines[place] for place in places]

    def error(self, place: int, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.name, *self.lines_at([place]))


class Documents(NamedTuple):
    """Document `d` is the words `bounds[d]:bounds[d + 1]`. A long one spans several batches."""

    ids: Strings  # An empty one is none.
    bounds: Ints
    texts: Strings | None = None  # If raw: spans of one string, the rest of which is context.
    lines: Lines = "paragraphs"
    places: Ints | None = None  # Where each starts in the passage, unless it is the passage.
    are_rows: bool = False  # Of a table, so that each is whole and has an id of its own.
    carried: Mapping[str, Strings] = {}  # Other cells of those rows, for --carry.
    are_announced: bool = False  # Whether a format that can should say where each starts.


class Tokens(NamedTuple):
    """For each word of raw text, its token. The words of a multiword token share one."""

    text: Strings
    starts: Ints  # In bytes, of the string that holds the documents' texts.
    ends: Ints
    continues: Flags  # Whether the word before has the same token.
    is_respelt: Flags  # Whether the token's words are not just pieces of it.
    touches_next: Flags  # Whether no space follows the token.

    def of(self, words: slice | Ints | Flags) -> "Tokens":
        return Tokens._make(column[words] for column in self)


class Additions(TypedDict, total=False):
    """The fields of a batch that a step may fill in. Any other name is a type error."""

    tags: tuple[Strings, ...]
    fields: tuple[str, ...]
    documents: Documents
    columns: Mapping[str, Column]
    outdated: Sequence[str]
    failures: Sequence[InputError]
    warnings: Sequence[InputError]
    offsets: tuple[Ints, Ints] | None
    is_wanted: Flags
    kept_tags: Mapping[str, Strings]
    constraints: Constraints | None
    path: Ints
    posteriors: Sparse
    labels: Ints


@dataclass(frozen=True, eq=False)
class Batch:
    """Sentence `s` is the words `bounds[s]:bounds[s + 1]`. It may be empty: a blank line."""

    words: Strings
    bounds: Ints
    tags: tuple[Strings, ...] = ()  # A column for each field. An empty string is no tag.
    fields: tuple[str, ...] = ONE_TAG
    names: Sequence[str] = ()  # Of the sequences, in FASTA.
    ignores_case: bool = False

    origin: Passage | None = field(default=None, repr=False)
    places: Ints | None = None  # Where each word starts in it.
    documents: Documents | None = None
    tokens: Tokens | None = None
    without_text: Sequence[int] = ()  # The lines of the records that lack it.
    looked_up: Strings | None = None  # The words, if some is looked up otherwise than it is spelt.

    # What the steps add, besides new tags.
    columns: Mapping[str, Column] = field(default_factory=dict)  # Such as `lemma`.
    outdated: Sequence[str] = ()  # Columns of the file that must not outlive its old tags.
    failures: Sequence[InputError] = ()  # Of sequences that could not be tagged.
    warnings: Sequence[InputError] = ()
    offsets: tuple[Ints, Ints] | None = None  # Of each word's token, if they are to be written.
    is_wanted: Flags | None = None  # Which words are to be written, if not all.

    # What one step leaves for the next.
    kept_tags: Mapping[str, Strings] = field(default_factory=dict)  # By the model's field.
    constraints: Constraints | None = None
    path: Ints | None = None  # Each word's state on the best path.
    posteriors: Sparse | None = None
    labels: Ints | None = None  # The number of each word's first tag, or -1.

    @staticmethod
    def of(sentences: Iterable[Iterable[str]]) -> "Batch":
        return Batch(*Strings.of_lists(sentences))

    @staticmethod
    def of_texts(
        texts: Strings,
        lines: Lines = "paragraphs",
        ids: Strings | None = None,
        places: Ints | None = None,
    ) -> "Batch":
        """Documents that have no words until they are tokenised."""
        bounds = np.zeros(len(texts) + 1, np.int64)
        documents = Documents(ids or blanks(len(texts)), bounds, texts, lines, places)
        return Batch(blanks(0), np.zeros(1, np.int64), documents=documents)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def adding(self, **filled: Unpack[Additions]) -> "Batch":
        """As `replace`, for the same words and sentences, whose look-up forms it keeps."""
        batch = copy(self)
        vars(batch).update(filled)
        return batch

    def with_column(self, name: str, values: Column) -> "Batch":
        return self.adding(columns={**self.columns, name: values})

    @property
    def named_tags(self) -> dict[str, Strings]:
        return dict(zip(self.fields, self.tags, strict=False))

    def with_tags(self, tags: Mapping[str, Strings]) -> "Batch":
        return self.adding(fields=tuple(tags), tags=tuple(tags.values()))

    @cached_property
    def literal_keys(self) -> Strings:
        """The words as the first release's taggers filed them, escapes and all."""
        return lookup_forms(self.looked_up or self.words)

    @cached_property
    def keys(self) -> Strings:
        """The words as a tagger files them."""
        return plain_forms(self.literal_keys)

    @property
    def symbols(self) -> Strings:
        """The words as a plain model looks them up."""
        words = self.words
        return Strings(words.data.upper(), words.starts, words.ends) if self.ignores_case else words

    @cached_property
    def opens(self) -> Flags:
        """Which words come first in their sentence."""
        marks = np.zeros(len(self.words) + 1, np.bool_)
        marks[self.bounds] = True
        return marks[:-1]

    @property
    def closes(self) -> Flags:
        return np.roll(self.opens, -1)

    @property
    def one_tag(self) -> Strings:
        """For a format with room for no more."""
        return joined(self.tags, JOINER.encode())

    def joined_tags(self, separator: str = JOINER) -> Strings:
        """Each word's tags as one string."""
        return joined([or_else(column, NO_TAG) for column in self.tags], separator.encode())

    def spans(self) -> Iterator[slice]:
        return (slice(start, end) for start, end in pairwise(self.bounds.tolist()))

    def part(self, first: int, end: int) -> "Batch":
        """Some of the sentences, for an HMM to look at. They can no longer be written."""
        span = slice(self.bounds[first], self.bounds[end])
        return Batch(
            join_rows(self.words[span]),  # A copy, so that no one searches the whole block again.
            self.bounds[first : end + 1] - span.start,
            ignores_case=self.ignores_case,
            looked_up=self.looked_up and join_rows(self.looked_up[span]),
        )

    def without_blanks(self) -> "Batch":
        filled = np.diff(self.bounds) > 0
        if filled.all():
            return self
        names = [name for name, keep in zip(self.names, filled, strict=False) if keep]
        return replace(self, bounds=bounds_of(np.diff(self.bounds)[filled]), names=names)

    def character_spans(self) -> tuple[Ints, Ints]:
        """Where each word's token starts and ends in its document's text, counting characters."""
        assert self.tokens and self.documents and self.documents.texts is not None
        texts = self.documents.texts
        continuing = np.flatnonzero(np.frombuffer(texts.data, np.uint8) & 0xC0 == 0x80)
        firsts, starts, ends = (
            places - np.searchsorted(continuing, places) if len(continuing) else places
            for places in (texts.starts, self.tokens.starts, self.tokens.ends)
        )
        firsts = np.repeat(firsts, np.diff(self.documents.bounds))
        return starts - firsts, ends - firsts

    @property
    def has_own_text(self) -> bool:
        """Whether it was split from raw text as the user has it, and not taken out of markup."""
        documents = self.documents
        if self.tokens is None or documents is None:
            return False
        return documents.places is None or documents.are_rows

    def offsets_in_documents(self) -> tuple[Ints, Ints] | None:
        """As `character_spans`, from the start of a long file too. None if the user has no text."""
        documents = self.documents
        if documents is None or not self.has_own_text:
            return None
        starts, ends = self.character_spans()
        before = self.origin.characters if self.origin and not documents.are_rows else 0
        return starts + before, ends + before

    def places_of(self, words: Ints | list[int]) -> list[Place]:
        if self.origin is None or self.places is None:
            return [(None, None)] * len(words)
        lines = self.origin.lines_at(self.places[words].tolist())
        return [(self.origin.name, line) for line in lines]

    def error(self, word: int, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, *self.places_of([word])[0])

    def require_tags(self) -> None:
        """Refuse a batch in which some word lacks its first field."""
        if not len(self.words):
            return
        untagged = np.flatnonzero(self.tags[0].sizes == 0) if self.tags else [0]
        if len(untagged):
            name = "tag" if self.fields[0].isdigit() else self.fields[0]
            problem = f"the word {quoted(self.words.item(untagged[0]))} has no {name}"
            if not self.tags or len(untagged) == len(self.words):
                remedy = "give a tagged file, or say how to read this one with --from and --tag"
            else:
                remedy = "tag it, or let 'hmmtag tag --keep-tags' fill in what is missing"
            raise self.error(untagged[0], problem, remedy)
