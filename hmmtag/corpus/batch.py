"""What every reader gives and every writer takes: a batch of sentences, held by column."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Ints, bounds_of
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.lookup import lookup_forms, plain_forms
from hmmtag.strings import joined, or_else
from hmmtag.tokeniser.tokens import Tokens, Typed

if TYPE_CHECKING:
    from hmmtag.corpus.parsing.format import Format
    from hmmtag.corpus.parsing.rows import Rows

NO_TAG = b"_"
JOINER = "+"  # Between the tags of several fields, where they must be one.
ONE_TAG = ("tag",)  # The fields of a format that has no names for them.


class Layout(NamedTuple):
    """How one file is written."""

    format: "Format"  # With this file's settings, such as its columns.
    fields: tuple[str, ...] = ONE_TAG
    encoding: str = "utf-8"
    has_mark: bool = False
    hint: str = ""


class Block(NamedTuple):
    """A stretch of one file that holds whole sentences, as UTF-8."""

    name: str
    data: bytes
    layout: Layout
    line: int = 1
    # Where raw text was cut inside a paragraph: some of what stands on either side.
    before: bytes = b""
    after: bytes = b""

    @property
    def hint(self) -> str:
        """The layout's, naming the file."""
        return self.layout.hint and f"{self.name}: {self.layout.hint}"

    def line_at(self, place: int) -> int:
        return self.line + count_lines(self.data[:place])

    def error(self, place: int, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.name, self.line_at(place))


@dataclass(frozen=True, eq=False)
class Batch:
    """Sentence `s` is the words `bounds[s]:bounds[s + 1]`. It may be empty: a blank line."""

    words: Strings
    bounds: Ints
    tags: tuple[Strings, ...] = ()  # A column for each field. An empty string is no tag.
    block: Block | None = None
    places: Ints | None = None  # Where each word starts in the block.
    slots: tuple[Strings, ...] = field(default=(), repr=False)  # Spans for its format to rewrite.
    rows: "Rows | None" = field(default=None, repr=False)  # In a table, each word's.
    typed: Typed | None = None  # For raw text, each word's token.
    looked_up: Strings | None = None  # The words, if some is looked up otherwise than it is spelt.
    names: Sequence[str] = ()  # Of the sequences, in FASTA.

    @staticmethod
    def of(sentences: Iterable[Iterable[str]]) -> "Batch":
        return Batch(*Strings.of_lists(sentences))

    @staticmethod
    def of_raw(tokens: Tokens, block: Block | None = None) -> "Batch":
        words, bounds, typed, looked_up = tokens
        return Batch(words, bounds, (), block, typed.starts, typed=typed, looked_up=looked_up)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def fields(self) -> tuple[str, ...]:
        return self.block.layout.fields if self.block else ONE_TAG

    @cached_property
    def literal_keys(self) -> Strings:
        """The words as the first release's taggers filed them, escapes and all."""
        return lookup_forms(self.looked_up or self.words)

    @cached_property
    def keys(self) -> Strings:
        """The words as a tagger files them."""
        return plain_forms(self.literal_keys)

    @property
    def ignores_case(self) -> bool:
        return self.block is not None and self.block.layout.format.ignores_case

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

    def joined_tags(self, separator: str = JOINER) -> Strings:
        """Each word's tags as one string."""
        return joined([or_else(column, NO_TAG) for column in self.tags], separator.encode())

    def spans(self) -> Iterator[slice]:
        return (slice(start, end) for start, end in pairwise(self.bounds.tolist()))

    def part(self, first: int, end: int) -> "Batch":
        """Some of the sentences. They can no longer be rewritten in place."""
        span = slice(self.bounds[first], self.bounds[end])
        return Batch(
            join_rows(self.words[span]),  # A copy, so that no one searches the whole block again.
            self.bounds[first : end + 1] - span.start,
            tuple(column[span] for column in self.tags),
            self.block,
            None if self.places is None else self.places[span],
            looked_up=self.looked_up and join_rows(self.looked_up[span]),
            names=self.names[first:end],
        )

    def without_blanks(self) -> "Batch":
        filled = np.diff(self.bounds) > 0
        if filled.all():
            return self
        names = [name for name, keep in zip(self.names, filled, strict=False) if keep]
        return replace(self, bounds=bounds_of(np.diff(self.bounds)[filled]), names=names)

    def place_of(self, word: int) -> tuple[str | None, int | None]:
        """The file and line of a word."""
        if self.block is None or self.places is None:
            return None, None
        return self.block.name, self.block.line_at(int(self.places[word]))

    def error(self, word: int, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, *self.place_of(word))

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
