"""From a batch to bytes: in the input's own format, or in a new one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import bounds_of
from hmmtag.batch import JOINER, Batch, Column
from hmmtag.corpus.formats.registry import WRITERS
from hmmtag.corpus.parsing.columns import plural
from hmmtag.corpus.parsing.format import Block, Format, Layout
from hmmtag.errors import OptionError
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.strings import blanks, overlaid, repeated


class Output(NamedTuple):
    """Part of what one input becomes, as UTF-8."""

    data: bytes
    words: int
    kept_layout: Layout | None  # The input's, if this is in the input's own format.
    new_format: Format | None = None


@dataclass(frozen=True)
class Writer:
    to: str | None = None
    columns: Sequence[str] = ()  # Those that the batches will have.
    # Shows running text to a person, in place of the default format.
    display: Callable[[Batch], bytes] | None = None

    def __post_init__(self) -> None:
        if self.to and self.columns and not WRITERS[self.to].holds_columns:
            roomy = [name for name, format in WRITERS.items() if format.holds_columns]
            remedy = f"use --to {', '.join(roomy[:-1])} or {roomy[-1]}"
            raise OptionError(f"--to {self.to} has no room for --{plural(self.columns[0])}", remedy)

    def format_for(self, layout: Layout) -> Format | None:
        """The format in which to write such a file, or None for its own."""
        asked, own = None if self.to is None else WRITERS[self.to], layout.format
        is_wanted = asked is None or asked.is_written_as(layout)
        if is_wanted and own.rewrites and all(map(own.has_room_for, self.columns)):
            return None
        return asked or WRITERS["vertical" if self.columns else "slash"]

    def write(self, batch: Batch) -> Output:
        layout, words = Block.of(batch).layout, len(batch.words)
        to = self.format_for(layout)
        if to is None:
            return Output(layout.format.rewrite(as_typed(batch)), words, layout)
        return (
            Output(self.display(as_typed(batch)), words, None) if self.display else anew(batch, to)
        )


@dataclass(frozen=True)
class Converter(Writer):
    """Writes the tags that the file came with."""

    names_columns: bool = False  # Whether the user has said where things stand in it.
    maps_tags: bool = False

    def format_for(self, layout: Layout) -> Format | None:
        if self.to and self.names_columns and not layout.format.has_usual_columns():
            return WRITERS[self.to]  # Even if that is its own format.
        return super().format_for(layout)

    def write(self, batch: Batch) -> Output:
        block = Block.of(batch)
        to, own = self.format_for(block.layout), block.layout.format
        if to is None and not self.maps_tags:
            return Output(block.data, len(batch.words), block.layout)

        tags = dict(zip(own.field_names() or batch.fields, batch.tags, strict=False))
        if to and tags:
            tags = to.name_tags(tags)
        return super().write(batch.with_tags(tags or {"tag": blanks(len(batch.words))}))


def anew(batch: Batch, to: Format) -> Output:
    """A batch from anywhere, in that format."""
    data = to.write(batch if to.holds_multiword_tokens else as_typed(batch))
    return Output(data, len(batch.words), None, to)


def as_typed(batch: Batch) -> Batch:
    """With each respelt multiword token as the one word that was typed, as in du/ADP+DET."""
    tokens, documents = batch.tokens, batch.documents
    if tokens is None or documents is None or not tokens.is_respelt.any():
        return batch
    is_folded = tokens.is_respelt & tokens.continues
    firsts, kept_before = np.flatnonzero(~is_folded), bounds_of(~is_folded)

    def joined(values: Strings) -> Strings:
        rows = join_rows(repeated(JOINER.encode(), is_folded & (values.sizes > 0)), values)
        return Strings.cut(rows.data, np.append(rows.starts[firsts], len(rows.data)))

    def folded(column: Column) -> Column:
        return (
            joined(column) if isinstance(column, Strings) else np.minimum.reduceat(column, firsts)
        )

    return Batch(
        overlaid(batch.words, tokens.is_respelt, tokens.text[tokens.is_respelt])[firsts],
        kept_before[batch.bounds],
        tuple(map(joined, batch.tags)),
        batch.fields,
        origin=batch.origin,
        documents=documents._replace(bounds=kept_before[documents.bounds]),
        columns={name: folded(column) for name, column in batch.columns.items()},
        outdated=batch.outdated,
    )
