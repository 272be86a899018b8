"""What a format is. Each module of `formats` subclasses this, and overrides what it needs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar

from hmmtag.corpus import ends
from hmmtag.corpus.batch import ONE_TAG, Batch, Block, Layout
from hmmtag.corpus.columns import Columns
from hmmtag.corpus.head import Head
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import OptionError
from hmmtag.kernels.text.strings import Strings
from hmmtag.splitting.tokeniser import Tokeniser


class Evidence(IntEnum):
    """How strongly a file's head speaks for a format. The strongest wins."""

    NONE = 0
    FAINT = 1
    PLAUSIBLE = 2
    LIKELY = 3
    STRONG = 4
    SIGNATURE = 5  # Marks that nothing else has.
    EXTENSION = 6
    EXTENSION_AND_SIGNATURE = 7

    def given(self, holds: object) -> "Evidence":
        return self if holds else Evidence.NONE


@dataclass(frozen=True)
class Format(ABC):
    name: ClassVar[str]
    extensions: ClassVar[Sequence[str]] = ()

    has_tags: ClassVar[bool] = True
    rewrites: ClassVar[bool] = False  # Whether it has `rewrite`.
    holds_extras: ClassVar[bool] = False  # Whether it has room for more than tags.
    may_be_wrapped: ClassVar[bool] = False  # Whether --unwrap applies.
    ignores_case: ClassVar[bool] = False
    splits_at_spaces: ClassVar[bool] = False  # So that no span of its block holds one.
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
        if options.word is not None:
            raise OptionError(f"--word does not apply to the format {self.name}", "leave it out")

        names_columns = options.tag and (len(options.tag) > 1 or options.tag[0].isdigit())
        if names_columns and (self.has_tags or options.needs_tags):
            problem = (
                f"--tag {','.join(options.tag or ())} does not apply to the format {self.name}"
            )
            raise OptionError(problem, "it has no columns: leave --tag out, or name another --from")
        return Layout(self, options.tag or ONE_TAG)

    def last_end(self, data: bytearray, start: int) -> int:
        """Where the last whole sentence ends, or 0. None ends before `start`."""
        return ends.line(data, start)

    @abstractmethod
    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch: ...

    def rewrite(self, batch: Batch, columns: Columns) -> bytes:
        """The batch's own block with these columns in it, and no other byte changed."""
        raise NotImplementedError

    def write(self, batch: Batch, columns: Columns) -> bytes:
        """A batch from anywhere, in this format."""
        raise NotImplementedError

    def is_written_as(self, layout: Layout) -> bool:
        """Whether a file of this layout is already what --to asks for."""
        return layout.format == self

    def named_fields(self, options: ReadOptions) -> tuple[str, ...] | None:
        """The fields to write, if each has a place of its own here."""
        return None

    def name_tags(self, tags: dict[str, Strings]) -> dict[str, Strings]:
        """Another format's tags, under the names that `write` knows them by."""
        return tags
