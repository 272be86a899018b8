"""Tables of documents that are not read line by line: Parquet, workbooks and JSON arrays."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.parsing.head import extension_of
from hmmtag.corpus.sources.encoding import Utf8Reader
from hmmtag.errors import HmmtagError, InputError

_ARRAY = rb'(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\[\s*\{\s*"[^"\n]*"\s*:'
_PARQUET = rb"PAR1[\x00-\x08\x15\x19]"  # No word goes on like that.


def container_blocks(
    name: str, stream: io.BufferedIOBase, options: ReadOptions
) -> Iterator[Block] | None:
    """None if the stream is nothing of the kind, and then it is as it was."""
    start, extension = getattr(stream, "peek", bytes)(512)[:4096], extension_of(name)
    is_parquet = bool(re.match(_PARQUET, start))
    is_workbook = start.startswith(b"PK\3\4") and (
        extension in (".xlsx", ".xlsm") or b"xl/" in start
    )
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

    with _seekable(stream) as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        yield from (parquet_blocks if is_parquet else workbook_blocks)(name, file, size, options)


@contextmanager
def _seekable(stream: io.BufferedIOBase) -> Iterator[IO[bytes]]:
    """Both kinds keep their table of contents at the end."""
    if isinstance(stream, io.BufferedReader) and stream.seekable():
        yield stream
        return
    from shutil import copyfileobj
    from tempfile import TemporaryFile

    with TemporaryFile() as copy:
        copyfileobj(stream, copy)
        yield copy


def _placed(name: str, blocks: Iterator[Block]) -> Iterator[Block]:
    """The blocks, and any error, with the name of their file."""
    try:
        for block in blocks:
            yield replace(block, layout=block.layout._replace(extension=extension_of(name)))
    except HmmtagError as error:
        raise type(error)(error.problem, error.remedy, name, error.line) from None
