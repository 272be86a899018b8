"""From a batch and its tags to bytes: in the input's own format, or in a new one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, NamedTuple

import numpy as np

from hmmtag.arrays import bounds_of
from hmmtag.batch import JOINER, Batch
from hmmtag.corpus.columns import Columns, Extra
from hmmtag.corpus.formats.registry import WRITERS
from hmmtag.corpus.parsing.format import Block, Format, Layout
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.strings import overlaid, repeated


class Output(NamedTuple):
    """Part of what one input becomes, as UTF-8."""

    data: bytes
    words: int
    kept_layout: Layout | None  # The input's, if this is in the input's own format.
    new_format: Format | None = None


def new_format(layout: Layout, to: str | None, extras: Sequence[str] = ()) -> Format | None:
    """The format in which to write tags and those extras, or None for the input's own."""
    asked = None if to is None else WRITERS[to]
    if asked and extras and not asked.holds_extras:
        roomy = [name for name, format in WRITERS.items() if format.holds_extras]
        remedy = f"use --to {', '.join(roomy[:-1])} or {roomy[-1]}"
        raise OptionError(f"--to {to} has no room for --{extras[0]}", remedy)

    own = layout.format
    is_wanted = asked is None or asked.is_written_as(layout)
    if is_wanted and own.rewrites and all(map(own.has_room_for, extras)):
        return None
    return asked or WRITERS["vertical" if extras else "slash"]


def render(batch: Batch, columns: Columns, to: Format | None) -> Output:
    """In the format that `new_format` chose."""
    if to is None or not to.holds_multiword_tokens:
        batch, columns = as_typed(batch, columns)
    if to is not None:
        return Output(to.write(batch, columns), len(batch.words), None, to)
    block = Block.of(batch)
    layout = block.layout
    return Output(layout.format.rewrite(batch, columns), len(batch.words), layout)


def as_typed(batch: Batch, columns: Columns) -> tuple[Batch, Columns]:
    """With each respelt multiword token as the one word that was typed, as in du/ADP+DET."""
    typed = batch.tokens
    if typed is None or not typed.is_respelt.any():
        return batch, columns
    is_folded = typed.is_respelt & typed.continues
    firsts = np.flatnonzero(~is_folded)

    def joined(values: Strings) -> Strings:
        rows = join_rows(repeated(JOINER.encode(), is_folded & (values.sizes > 0)), values)
        return Strings.cut(rows.data, np.append(rows.starts[firsts], len(rows.data)))

    def folded(extra: Extra) -> Extra:
        if isinstance(extra.values, Strings):
            return Extra(extra.name, joined(extra.values))
        return Extra(extra.name, np.minimum.reduceat(extra.values, firsts))

    words = overlaid(batch.words, typed.is_respelt, typed.text[typed.is_respelt])[firsts]
    places = None if batch.places is None else batch.places[firsts]
    bounds = bounds_of(~is_folded)[batch.bounds]
    assert batch.documents is not None
    documents = batch.documents._replace(bounds=bounds_of(~is_folded)[batch.documents.bounds])
    batch = replace(batch, words=words, bounds=bounds, places=places, documents=documents)
    batch = replace(batch, tokens=None, looked_up=None)
    tags = {field: joined(column) for field, column in columns.tags.items()}
    return batch, columns._replace(tags=tags, extras=list(map(folded, columns.extras)))


class Sink:
    """Joins outputs into one stream, in the encoding of the first."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._encoding: str | None = None
        self._tail = b""
        self._wanted_line_ends = 0
        self._next_sentence = 1

    def write(self, output: Output, starts_file: bool) -> None:
        data, layout = output.data, output.kept_layout
        if output.new_format:
            data, self._next_sentence = output.new_format.numbered(data, self._next_sentence)
        if self._encoding is None:
            self._encoding = layout.encoding if layout else "utf-8"
            if layout and layout.has_mark:
                self._put("\ufeff".encode())
        if starts_file and data:
            self._put(self._separator())
            self._tail = b""
        if data:
            self._put(data)
            self._tail = (self._tail + data[-64:])[-64:]
            self._wanted_line_ends = layout.format.closing_line_ends if layout else 0
            self._stream.flush()  # Whoever reads a pipe is waiting for this sentence.

    def _separator(self) -> bytes:
        """What the last file lacked at its end, lest its last sentence run into the next file."""
        line_ends = re.findall(rb"\r\n|\r|\n", self._tail[len(self._tail.rstrip()) :])
        missing = self._wanted_line_ends - len(line_ends)
        return (b"\r\n" if b"\r\n" in self._tail else b"\n") * missing

    def _put(self, data: bytes) -> None:
        assert self._encoding is not None
        try:
            self._stream.write(
                data if self._encoding == "utf-8" else data.decode().encode(self._encoding)
            )
        except UnicodeEncodeError as error:
            letter = quoted(error.object[error.start])
            problem = f"{letter} cannot be written in {self._encoding}, the input's encoding"
            raise InputError(problem, "convert the input to UTF-8 first") from None
