"""Turns a stream of bytes, in whatever encoding, into UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.head import HEAD_BYTES
from hmmtag.corpus.parsing.pages import PAGE_EXTENSIONS, declared_charset, starts_a_page
from hmmtag.corpus.sources.foreign import ZIP, refuse_a_document
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.files import without_compression
from hmmtag.kernels.text.scanner import count_lines

_MARKS = {  # UTF-32's comes first, since it begins like UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Browsers read each of these as a larger encoding, and pages rely on it.
_ON_THE_WEB = {"ascii": "cp1252", "iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}


def codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)  # Refuses codecs that are not for text, such as base64.
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        remedy = "use a name such as utf-8, latin-1, cp1252 or utf-16"
        raise OptionError(f"there is no encoding called {quoted(encoding)}", remedy) from None
    return {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name)


def _declared(name: str, start: bytes, is_page: bool) -> str:
    """The encoding that an XML declaration or a page's <meta> names, or else UTF-8."""
    found = re.match(rb"""<\?xml [^>]{0,200}?encoding ?= ?["']([\w.:-]+)["']""", start)
    if not found:
        return _of_page(start) if is_page else "utf-8"
    try:
        encoding = codec_name(found[1].decode())
    except OptionError as error:
        raise InputError(error.problem, "name the real one with --encoding", name, 1) from None
    # Had it been in UTF-16, as it may still say, this declaration could not have been read.
    return encoding if "<?xml".encode(encoding) == b"<?xml" else "utf-8"


def _of_page(start: bytes) -> str:
    """As in a browser, a name that cannot be right is passed over."""
    try:
        encoding = codec_name(declared_charset(start[:HEAD_BYTES]) or "utf-8")
    except OptionError:
        return "utf-8"
    return _ON_THE_WEB.get(encoding, encoding) if "<meta".encode(encoding) == b"<meta" else "utf-8"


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
        extension = PurePath(without_compression(name)).suffix.lower()
        is_page = extension in PAGE_EXTENSIONS or starts_a_page(first)
        while is_page and len(first) < HEAD_BYTES and (more := self._read()):
            first += more  # A pipe may not have given the <meta> yet.
        self.encoding = _MARKS.get(mark) or codec_name(
            options.encoding or _declared(name, first, is_page)
        )
        self._first = first[len(mark) :]
        is_binary = self.encoding == "utf-8" and b"\0" in self._first[:HEAD_BYTES]
        refuse_a_document(name, extension, first, is_binary)
        if is_binary:
            remedy = "give a text file; if this is UTF-16 without a mark, add --encoding utf-16"
            if first.startswith(ZIP):
                remedy = "unpack this archive; if it is a spreadsheet, save it as CSV"
            line = 1 + count_lines(self._first[: self._first.index(b"\0")])
            raise InputError("this is not UTF-8 text: it holds zero bytes", remedy, name, line)

    @property
    def hint(self) -> str:
        """Text in another encoding is hardly ever valid UTF-8 as well."""
        if self.encoding.startswith("utf") or self._first.isascii():
            return ""
        try:
            codecs.getincrementaldecoder("utf-8")().decode(self._first)
        except UnicodeError:
            return ""
        return f"this looks like UTF-8, so reading it as {self.encoding} may garble it"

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
