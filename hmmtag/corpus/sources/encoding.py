"""Turns a stream of bytes, in whatever encoding, into UTF-8, and refuses what is not text."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.head import HEAD_BYTES, PAGE_EXTENSIONS, extension_of, starts_a_page
from hmmtag.errors import InputError, OptionError, quoted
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
_CHARSET = rb"""(?is)<!--.*?(?:-->|\Z)|<meta\s[^<>]*?\bcharset\s*+=[\s"']*+([\w.:-]++)"""

ZIP = b"PK\3\4"
_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # The container of Office 97 to 2003.
_PDF = b"%PDF-"
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument."

_PANDOC = "get its text with pandoc: pandoc -f {} -t plain --wrap=none FILE | hmmtag tag"
_TO_TEXT = "get its text with LibreOffice: soffice --headless --convert-to txt:Text FILE"
_TO_CSV = "save it as CSV, as with LibreOffice: soffice --headless --convert-to csv FILE"
_PDFTOTEXT = "get its text with Poppler's pdftotext: pdftotext FILE - | hmmtag tag --unwrap"
_BY_PDF = "get its text with LibreOffice and pdftotext: soffice --headless --convert-to pdf FILE"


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
    """That of its first <meta>. As in a browser, a name that cannot be right is passed over."""
    named = filter(None, re.findall(_CHARSET, start[:HEAD_BYTES]))
    try:
        encoding = codec_name(next(named, b"utf-8").decode())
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
        extension = extension_of(name)
        is_page = extension in PAGE_EXTENSIONS or starts_a_page(first)
        while is_page and len(first) < HEAD_BYTES and (more := self._read()):
            first += more  # A pipe may not have given the <meta> yet.
        self.encoding = _MARKS.get(mark) or codec_name(
            options.encoding or _declared(name, first, is_page)
        )
        self._first = first[len(mark) :]
        is_binary = self.encoding == "utf-8" and b"\0" in self._first[:HEAD_BYTES]
        _refuse_a_document(name, extension, first, is_binary)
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


class _Kind(NamedTuple):
    extension: str
    name: str
    magic: bytes
    member: bytes  # What tells it from the others that begin so.
    remedy: str


_KINDS = (
    _Kind(".pdf", "a PDF file", _PDF, b"", _PDFTOTEXT),
    _Kind(".docx", "a Word document", ZIP, b"word/document.xml", _PANDOC.format("docx")),
    _Kind(".pptx", "a PowerPoint presentation", ZIP, b"ppt/slides/", _BY_PDF),
    _Kind(".odt", "an OpenDocument text", ZIP, _OPEN_DOCUMENT + b"text", _PANDOC.format("odt")),
    _Kind(".epub", "an EPUB book", ZIP, b"mimetypeapplication/epub", _PANDOC.format("epub")),
    _Kind(".doc", "an old Word document", _COMPOUND, "WordDocument".encode("utf-16-le"), _TO_TEXT),
    _Kind(".xls", "an old Excel workbook", _COMPOUND, "Workbook".encode("utf-16-le"), _TO_CSV),
    _Kind(".ppt", "an old PowerPoint file", _COMPOUND, "PowerPoint".encode("utf-16-le"), _BY_PDF),
)


def _refuse_a_document(name: str, extension: str, start: bytes, is_binary: bool) -> None:
    """Name a binary document that no format reads, lest it pass for an encoding's fault.

    An extension alone is not enough: plain text is often named .doc, and a table .xls.
    """
    kinds = [kind for kind in _KINDS if start.startswith(kind.magic)]
    found = [kind for kind in kinds if kind.extension == extension]
    if extension not in (".zip", ".xlsx"):  # These may hold a document without being one.
        found += [kind for kind in kinds if kind.member in start]
    if is_binary:
        found += [kind for kind in _KINDS if kind.extension == extension]
    if found:
        problem = f"this is {found[0].name} ({found[0].extension}), which hmmtag cannot read"
        raise InputError(problem, found[0].remedy, name)
    if start.startswith(_COMPOUND):
        problem = "this is an old or encrypted Microsoft Office file, which hmmtag cannot read"
        raise InputError(problem, "open it in LibreOffice, and save it as text or CSV", name)
