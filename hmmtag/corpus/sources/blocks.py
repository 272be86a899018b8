"""Cuts a stream of bytes into blocks of whole sentences, in UTF-8, as soon as they arrive."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from hmmtag.corpus.detection import layout_of
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.cutting import Cutter, line_end
from hmmtag.corpus.parsing.format import Block, Layout
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head, extension_of
from hmmtag.corpus.sources.encoding import ZIP, Utf8Reader
from hmmtag.errors import HmmtagError, InputError
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.text.batch import Passage

MAX_LINE_BYTES = 256 << 20

_ARRAY = rb'(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\[\s*\{\s*"[^"\n]*"\s*:'
_PARQUET = rb"PAR1[\x00-\x08\x15\x19]"  # No word goes on like that.


def read_blocks(
    name: str,
    stream: io.BufferedIOBase,
    options: ReadOptions,
    is_live: bool = False,
) -> Iterator[Block]:
    """The stream's blocks: always at least one, which may be empty."""
    if (contained := _container_blocks(name, stream, options)) is not None:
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
        self._blanks: list[tuple[int, bytes]] = []  # With the line at which each starts.
        self._first_line = 1  # After them.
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
            line = self._cutter.line if self._has_given and self._cutter else self._first_line
            line += count_lines(bytes(self._data[: self._line_start]))
            raise InputError(problem, "break the text into lines", self._name, line)
        if self._cutter is None:
            self._set_blanks_aside()

    def _set_blanks_aside(self) -> None:
        filled_from = len(self._data) - len(self._data.lstrip())
        end = line_end(self._data[:filled_from], 0)
        if end > 1 << 10:
            blanks = bytes(self._data[:end])
            self._blanks.append((self._first_line, zlib.compress(blanks, 1)))
            self._first_line += count_lines(blanks)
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
            reader, options = self._reader, self._options
            head = Head.of(self._name, bytes(self._data), options, is_whole, self._first_line)
            layout = layout_of(self._name, head)
            hint = "; ".join(filter(None, [reader.hint, layout.hint]))
            self._layout = layout._replace(
                encoding=reader.encoding, has_mark=reader.has_mark, hint=hint
            )
            self._cutter = layout.format.cutter(self._name, options)
            self._cutter.line = self._first_line
            self._is_settled = len(self._data) >= options.block_bytes
        return self._cutter

    def _with_blanks(self, passage: Passage) -> Iterator[Block]:
        self._is_settled = self._has_given = True
        while self._blanks:
            line, packed = self._blanks.pop(0)
            yield self._block(Passage(self._name, zlib.decompress(packed), line))
        yield self._block(passage)

    def _block(self, passage: Passage) -> Block:
        data = passage.data
        passage = replace(passage, characters=self._characters, opens_file=not self._has_given_text)
        self._has_given_text |= bool(data) and not data.isspace()
        self._characters += len(data)
        if not data.isascii():
            self._characters -= int(np.count_nonzero(np.frombuffer(data, np.int8) < -64))
        return Block(**vars(passage), layout=self._layout)


def _container_blocks(
    name: str, stream: io.BufferedIOBase, options: ReadOptions
) -> Iterator[Block] | None:
    """Those of Parquet, a workbook or a JSON array. None leaves any other stream as it was."""
    start, extension = getattr(stream, "peek", bytes)(512)[:4096], extension_of(name)
    is_parquet = bool(re.match(_PARQUET, start))
    is_workbook = start.startswith(ZIP) and (extension in (".xlsx", ".xlsm") or b"xl/" in start)
    may_be_array = options.format is None and (options.allows_documents or options.names_documents)
    if not (is_parquet or is_workbook):
        is_array = may_be_array and re.match(_ARRAY, start.replace(b"\0", b""))
        if extension == ".parquet" and b"\0" in start:
            raise InputError("this Parquet file is damaged", "fetch or write it again", name)
        return _placed(name, _array(name, stream, options)) if is_array else None

    if options.needs_tags or options.expects_tags or options.word or options.sentence:
        kind = "Parquet is" if is_parquet else "a workbook is"
        problem = f"{kind} read only as documents to be tagged, and not as a word on each row"
        raise InputError(problem, "save it as CSV, or name the column of text with --text", name)
    return _placed(name, _binary(name, stream, options, is_parquet))


def _array(name: str, stream: io.BufferedIOBase, options: ReadOptions) -> Iterator[Block]:
    from hmmtag.corpus.documents.json_array import array_blocks

    yield from array_blocks(name, Utf8Reader(name, stream, options), options)


def _binary(
    name: str, stream: io.BufferedIOBase, options: ReadOptions, is_parquet: bool
) -> Iterator[Block]:
    from hmmtag.corpus.documents.parquet import parquet_blocks
    from hmmtag.corpus.documents.workbook import workbook_blocks

    with ExitStack() as cleanup:
        file: Any = stream
        # Both kinds keep their table of contents at the end.
        if not (isinstance(stream, io.BufferedReader) and stream.seekable()):
            from shutil import copyfileobj
            from tempfile import TemporaryFile

            file = cleanup.enter_context(TemporaryFile())
            copyfileobj(stream, file)
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        yield from (parquet_blocks if is_parquet else workbook_blocks)(name, file, size, options)


def _placed(name: str, blocks: Iterator[Block]) -> Iterator[Block]:
    """The blocks, and any error, with the name of their file."""
    try:
        for block in blocks:
            yield replace(block, layout=block.layout._replace(extension=extension_of(name)))
    except HmmtagError as error:
        raise type(error)(error.problem, error.remedy, name, error.line) from None
