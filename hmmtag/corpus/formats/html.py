"""Web pages, and XML that has no word elements. Only the text is read."""

import re
from dataclasses import dataclass

from hmmtag.corpus.formats import xml
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.corpus.parsing.format import Evidence, Extracted, Layout
from hmmtag.corpus.parsing.head import PAGE_EXTENSIONS, Head, starts_a_page
from hmmtag.text.batch import Passage

# Words in elements that `xml` does not know. Its refusal is better than the loss of their tags.
_TAGGED_ELEMENT = rb"<[\w:]++\s[^<>]*?(?<=\s)[ux]?pos\s*+="
_TEI = rb"<(?:\w++:)?(?:TEI|teiCorpus)\b"


@dataclass(frozen=True)
class Html(Extracted):
    name = "html"
    extensions = PAGE_EXTENSIONS
    answers_at_once = False  # A word element may yet come, and make it XML.

    is_xml: bool = False

    def recognise(self, head: Head) -> Evidence:
        if head.extension not in xml.FORMAT.extensions:
            return super().recognise(head)
        if not _is_prose(head):
            return Evidence.NONE
        return Evidence.PLAUSIBLE if xml.has_rows(head) else Evidence.EXTENSION_AND_SIGNATURE

    def by_shape(self, head: Head) -> Evidence:
        if starts_a_page(head.data):
            return Evidence.SIGNATURE
        if not head.filled[0].lstrip().startswith("<"):
            return Evidence.NONE
        is_tei = bool(re.search(_TEI, head.data))
        if not ((is_tei or xml.FORMAT.by_shape(head)) and _is_prose(head)):
            return Evidence.NONE
        return Evidence.SIGNATURE if is_tei and not xml.has_rows(head) else Evidence.PLAUSIBLE

    def layout(self, head: Head) -> Layout:
        is_page = head.extension in self.extensions or starts_a_page(head.data)
        is_xml = not is_page and bool(
            head.extension in xml.FORMAT.extensions
            or re.search(_TEI, head.data)
            or (head.filled and xml.FORMAT.by_shape(head))
        )
        format = Html(is_xml)
        hint = f"read as {format.describe()}" if is_xml and head.options.format is None else ""
        return super().layout(head)._replace(format=format, hint=hint)

    def describe(self) -> str:
        return self.name + ", since this XML has no word elements" * self.is_xml

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        is_guess = self.is_xml and options.format is None
        return (_WordlessCutter if is_guess else Cutter)(name, self.last_end)

    def last_start(self, source: str) -> int:
        """Only a parser can tell a tag from the like of one in a script or a comment."""
        from hmmtag.corpus.markup.prose import Prose

        return Prose(source, self.is_xml).last_start

    def paragraphs(self, source: str) -> list[str]:
        from hmmtag.corpus.markup.prose import Prose

        return Prose(source, self.is_xml).paragraphs


def _is_prose(head: Head) -> bool:
    """Whether XML has text and no word elements. While only a header is in sight, they may come."""
    options = head.options
    if options.needs_tags or options.names_columns or not head.data.lstrip().startswith(b"<"):
        return False
    if xml.first_word(head.data) is not None or re.search(_TAGGED_ELEMENT, head.data):
        return False
    from hmmtag.corpus.markup.prose import Prose

    source = head.data.decode(errors="ignore")
    return bool(Prose(source, is_xml=True, skips_headers=not head.is_whole).paragraphs)


class _WordlessCutter(Cutter):
    """Stops if the rest of the file belies the guess that it has no word elements."""

    def take(self, pending: bytearray, end: int) -> Passage:
        block = super().take(pending, end)
        if (place := xml.first_word(block.data)) is not None:
            problem = "this XML began as prose, but has word elements from here on"
            remedy = "add --from xml to read only those, or --from html to read all of its text"
            raise block.error(place, problem, remedy)
        return block


FORMAT = Html()
