"""Cuts a stream of bytes into blocks of whole sentences, in UTF-8, as soon as they arrive."""

import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hmmtag.corpus.detection.detect import layout_of
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.cutting import Cutter, line_end
from hmmtag.corpus.parsing.format import Block, Layout
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head
from hmmtag.corpus.sources.containers import container_blocks
from hmmtag.corpus.sources.encoding import Utf8Reader
from hmmtag.errors import InputError
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.text.batch import Passage

MAX_LINE_BYTES = 256 << 20


def read_blocks(
    name: str,
    stream: io.BufferedIOBase,
    options: ReadOptions,
    is_live: bool = False,
) -> Iterator[Block]:
    """The stream's blocks: always at least one, which may be empty."""
    if (contained := container_blocks(name, stream, options)) is not None:
        yield from contained
        return
    reader = Utf8Reader(name, stream, options, is_live)
    pending = _Pending(name, reader, options)
    for data in reader:
        pending.add(data)
        yield from pending.whole_sentences(is_live)
    yield from pending.rest()


class _Pending:
    """What has been read, and is in no block yet."""

    def __init__(self, name: str, reader: Utf8Reader, options: ReadOptions) -> None:
        self._name, self._reader, self._options = name, reader, options
        self._data = bytearray()
        self._line_start = 0  # Of the last line.
        self._searched = 0  # No cut before this is news.
        self._next_try = 0  # The size at which to search again.
        # Blank lines before the format is known, packed since there may be any number.
        self._blanks: list[bytes] = []
        self._blank_lines = 0
        self._layout: Layout
        self._cutter: Cutter | None = None
        self._is_settled = self._has_given = self._has_given_text = False
        self._characters = 0  # In the blocks that have gone.

    def add(self, data: bytes) -> None:
        last_break = max(data.rfind(b"\n"), data.rfind(b"\r"))
        if last_break >= 0:
            self._line_start = len(self._data) + last_break + 1
        self._data += data

        if len(self._data) - self._line_start > MAX_LINE_BYTES:
            problem = f"this line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
            line = self._cutter.line if self._has_given and self._cutter else 1 + self._blank_lines
            line += count_lines(bytes(self._data[: self._line_start]))
            raise InputError(problem, "break the text into lines", self._name, line)
        if self._cutter is None:
            self._set_blanks_aside()

    def _set_blanks_aside(self) -> None:
        filled_from = len(self._data) - len(self._data.lstrip())
        end = line_end(self._data[:filled_from], 0)
        if end > 1 << 10:
            blanks = bytes(self._data[:end])
            self._blanks.append(zlib.compress(blanks, 1))
            self._blank_lines += count_lines(blanks)
            del self._data[:end]
            self._line_start = max(0, self._line_start - end)

    def whole_sentences(self, is_live: bool) -> Iterator[Block]:
        size, block_bytes = len(self._data), self._options.block_bytes
        # A file's tail stays with its last block, so that a small file is one block.
        is_full = size >= block_bytes // 2
        is_record = re.match(rb'\s*\{\s*"', self._data)  # Only the whole of it shows its keys.
        is_long = size >= 2 * max(block_bytes, HEAD_BYTES) and not is_record
        has_a_line = self._line_start > 0 or is_long
        if size < self._next_try or not (is_live or is_full):
            return
        # On a pipe, the rest of an unfinished line is on its way, and may tell the format.
        has_a_line &= is_full or self._line_start == size
        if not self._is_settled and (not has_a_line or self._data.isspace()):
            return

        cutter = self._detected(is_whole=False)
        if not (is_full or self._layout.format.answers_at_once):
            return
        block = cutter.whole_sentences(self._data, self._searched)
        self._line_start = max(0, self._line_start - (size - len(self._data)))
        self._searched = max(0, self._line_start - 2) if self._is_settled or block else 0
        # Some formats search all that is pending, so a long wait for a cut must not be quadratic.
        self._next_try = size + size // 4 if block is None and size > 2 * block_bytes else 0
        if block is not None:
            yield from self._with_blanks(block)

    def rest(self) -> Iterator[Block]:
        block = self._detected(is_whole=True).rest(self._data)
        if block.data or not self._has_given:
            yield from self._with_blanks(block)

    def _detected(self, is_whole: bool) -> Cutter:
        """A pipe's first lines may say little, so the format is open until a block has gone."""
        if self._cutter is None or not self._is_settled:
            first_line = 1 + self._blank_lines
            head = Head.of(self._name, bytes(self._data), self._options, is_whole, first_line)
            layout = layout_of(self._name, head)
            layout = layout._replace(encoding=self._reader.encoding, has_mark=self._reader.has_mark)
            layout = layout._replace(hint="; ".join(filter(None, [self._reader.hint, layout.hint])))
            self._layout, self._cutter = layout, layout.format.cutter(self._name, self._options)
            self._cutter.line = first_line
            self._is_settled = len(self._data) >= self._options.block_bytes
        return self._cutter

    def _with_blanks(self, passage: Passage) -> Iterator[Block]:
        self._is_settled = self._has_given = True
        line = 1
        while self._blanks:
            blanks = zlib.decompress(self._blanks.pop(0))
            yield self._block(Passage(self._name, blanks, line))
            line += count_lines(blanks)
        yield self._block(passage)

    def _block(self, passage: Passage) -> Block:
        data = passage.data
        passage = replace(passage, characters=self._characters, opens_file=not self._has_given_text)
        self._has_given_text |= bool(data) and not data.isspace()
        self._characters += len(data)
        if not data.isascii():
            self._characters -= int(np.count_nonzero(np.frombuffer(data, np.int8) < -64))
        return Block(**vars(passage), layout=self._layout)
