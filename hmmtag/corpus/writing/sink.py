"""Joins the outputs of blocks, and of files, into one stream."""

import re
from contextlib import suppress
from typing import IO, Self

from hmmtag.corpus.parsing.format import Format
from hmmtag.corpus.parsing.token_table import TableWriter
from hmmtag.corpus.writing.writer import Output
from hmmtag.errors import InputError, OptionError, listed, quoted


class Sink:
    """It writes in the encoding of the first."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._encoding: str | None = None
        self._tail = b""
        self._wanted_line_ends = 0
        self._next_sentence = 1
        self._tables: TableWriter | None = None
        self._headings: list[str] = []
        self._sentences = 0  # That the token table has had from this file.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self._tables:
            (self._tables.abandon if failure else self._tables.close)()

    @property
    def hint(self) -> str:
        return self._tables.hint if self._tables else ""

    def write(self, output: Output, starts_file: bool) -> None:
        is_table = output.table is not None
        if (is_table and self._tail) or (self._tables and output.data):
            problem = "some of these files come out as a token table, and some do not"
            raise OptionError(problem, "name one format for them all with --to")
        (self._write_table if is_table else self._write_text)(output, starts_file)

    def _write_table(self, output: Output, starts_file: bool) -> None:
        table, format = output.table, output.new_format
        assert table is not None and format and format.table_writer
        if self._tables is None:
            self._tables, self._headings = format.table_writer(self._stream), list(table.columns)
        if list(table.columns) != self._headings:
            problem = (
                f"one table cannot have both {listed(self._headings)} and {listed(table.columns)}"
            )
            raise OptionError(problem, "write a table for each kind of file")

        if starts_file:
            self._sentences = 0
        self._tables.write(table.after(self._sentences))
        self._sentences += table.sentences or 0

    def _write_text(self, output: Output, starts_file: bool) -> None:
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
            self._put(data, layout.format if layout else output.new_format)
            self._tail = (self._tail + data[-64:])[-64:]
            self._wanted_line_ends = layout.format.closing_line_ends if layout else 0
            self._stream.flush()  # Whoever reads a pipe is waiting for this sentence.

    def _separator(self) -> bytes:
        """What the last file lacked at its end, lest its last sentence run into the next file."""
        line_ends = re.findall(rb"\r\n|\r|\n", self._tail[len(self._tail.rstrip()) :])
        missing = self._wanted_line_ends - len(line_ends)
        return (b"\r\n" if b"\r\n" in self._tail else b"\n") * missing

    def _put(self, data: bytes, format: Format | None = None) -> None:
        if self._encoding != "utf-8":
            data = _encoded(data.decode(), self._encoding or "utf-8", format)
        self._stream.write(data)


def _encoded(text: str, encoding: str, format: Format | None) -> bytes:
    with suppress(UnicodeEncodeError):
        return text.encode(encoding)
    escapes = {}
    for character in dict.fromkeys(text):
        try:
            character.encode(encoding)
        except UnicodeEncodeError:
            if (escape := format.escaped(character) if format else None) is None:
                problem = (
                    f"{quoted(character)} cannot be written in {encoding}, the input's encoding"
                )
                raise InputError(problem, "convert the input to UTF-8 first") from None
            escapes[ord(character)] = escape
    return text.translate(escapes).encode(encoding)
