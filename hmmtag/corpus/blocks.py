"""Cuts a stream of bytes into blocks of whole sentences, in UTF-8, as soon as they arrive."""

import codecs
import io
from collections.abc import Iterator
from functools import partial

from hmmtag.corpus.batch import Block, Layout
from hmmtag.corpus.detect import layout_of
from hmmtag.corpus.head import HEAD_BYTES
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.kernels.text.scanner import count_lines
from hmmtag.splitting.tokeniser import Tokeniser

MAX_LINE_BYTES = 256 << 20
_MOST_FOR_DETECTION = 8 << 20

_MARKS = {  # UTF-32's comes first, since it begins like UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)  # Refuses codecs that are not for text, such as base64.
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        remedy = "use a name such as utf-8, latin-1, cp1252 or utf-16"
        raise OptionError(f"there is no encoding called {quoted(encoding)}", remedy) from None
    return {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name)


class Utf8Reader:
    """A stream's text, piece by piece, checked and turned into UTF-8."""

    def __init__(
        self, name: str, stream: io.BufferedIOBase, options: ReadOptions, is_live: bool = False
    ) -> None:
        self._name = name
        # A pipe gives what it has, so that each sentence is answered without waiting for more.
        self._read = partial(stream.read1 if is_live else stream.read, options.block_bytes)
        first = self._read()
        while any(mark.startswith(first) for mark in _MARKS) and (more := self._read()):
            first += more
        mark = next((mark for mark in _MARKS if first.startswith(mark)), b"")
        self.has_mark = bool(mark)
        self.encoding = _MARKS.get(mark) or codec_name(options.encoding or "utf-8")
        self._first = first[len(mark) :]
        if self.encoding == "utf-8" and b"\0" in self._first[:HEAD_BYTES]:
            remedy = "give a text file; if this is UTF-16 without a mark, add --encoding utf-16"
            line = 1 + count_lines(self._first[: self._first.index(b"\0")])
            raise InputError("this is not UTF-8 text: it holds zero bytes", remedy, name, line)

    def __iter__(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        raw, line, was_cut = self._first, 1, False
        while True:
            if self.encoding == "utf-8" and raw and raw.isascii() and not decoder.getstate()[0]:
                data = raw
            else:
                try:
                    data = decoder.decode(raw, final=not raw).encode()
                except UnicodeError as error:
                    raise self._undecodable(error, line) from None
            if not raw:
                return
            line += count_lines(data) - (was_cut and data.startswith(b"\n"))
            was_cut = data.endswith(b"\r")
            yield data
            raw = self._read()

    def _undecodable(self, error: UnicodeError, line: int) -> InputError:
        problem = f"this is not {self.encoding.upper()} text"
        if isinstance(error, UnicodeDecodeError):
            before = error.object[: error.start].decode(self.encoding, "replace")
            line += count_lines(before.encode())
            problem += f": byte 0x{error.object[error.start]:02X} does not fit"
        remedy = "name the file's encoding, as in --encoding latin-1 or --encoding cp1252"
        return InputError(problem, remedy, self._name, line)


def read_blocks(
    name: str,
    stream: io.BufferedIOBase,
    options: ReadOptions,
    is_live: bool = False,
    tokeniser: Tokeniser | None = None,
) -> Iterator[Block]:
    """The stream's blocks: always at least one, which may be empty."""
    reader = Utf8Reader(name, stream, options, is_live)
    pending, line = bytearray(), 1
    last_break = 0  # Where the last line end in `pending` begins: no cut before it is news.
    layout: Layout | None = None
    is_first = True

    def detect() -> Layout:
        found = layout_of(name, bytes(pending[:_MOST_FOR_DETECTION]), options)
        return found._replace(encoding=reader.encoding, has_mark=reader.has_mark)

    for data in reader:
        searched, new = last_break, len(pending)
        pending += data
        newest_break = max(data.rfind(b"\n"), data.rfind(b"\r"))
        if newest_break < 0:
            if len(pending) - last_break > MAX_LINE_BYTES:
                problem = f"this line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
                line += count_lines(bytes(pending[: last_break + 2]))
                raise InputError(problem, "break the text into lines", name, line)
            continue
        last_break = max(0, new + newest_break - 1)
        if layout is None:
            if pending.isspace():
                continue
            layout, searched = detect(), 0
        end = layout.format.last_end(pending, searched)
        # A file's tail stays with its last block, so that a small file is one block.
        if end and (is_live or len(pending) >= options.block_bytes // 2):
            block = Block(name, bytes(pending[:end]), layout, line)
            del pending[:end]
            line, last_break, is_first = (
                line + count_lines(block.data),
                max(0, last_break - end),
                False,
            )
            yield block
    if pending or is_first:
        yield Block(name, bytes(pending), layout or detect(), line)
