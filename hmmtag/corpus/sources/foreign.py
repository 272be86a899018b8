"""Names the binary documents that no format reads, so that none passes for an encoding's fault."""

from typing import NamedTuple

from hmmtag.errors import InputError

ZIP = b"PK\3\4"
_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # The container of Office 97 to 2003.
_PDF = b"%PDF-"
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument."

_PANDOC = "get its text with pandoc: pandoc -f {} -t plain --wrap=none FILE | hmmtag tag"
_TO_TEXT = "get its text with LibreOffice: soffice --headless --convert-to txt:Text FILE"
_TO_CSV = "save it as CSV, as with LibreOffice: soffice --headless --convert-to csv FILE"
_PDFTOTEXT = "get its text with Poppler's pdftotext: pdftotext FILE - | hmmtag tag --unwrap"
_BY_PDF = "get its text with LibreOffice and pdftotext: soffice --headless --convert-to pdf FILE"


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


def refuse_a_document(name: str, extension: str, start: bytes, is_binary: bool) -> None:
    """An extension alone is not enough: plain text is often named .doc, and a table .xls."""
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
