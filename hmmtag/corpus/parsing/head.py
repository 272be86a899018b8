"""The start of a file, from which its format and its encoding are told."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from hmmtag.corpus.options import ReadOptions
from hmmtag.files import without_compression

HEAD_BYTES, HEAD_LINES = 1 << 15, 100

PAGE_EXTENSIONS = (".html", ".htm", ".xhtml")
_PAGE_START = rb"(?is)(?:\s++|<\?xml[^>]*+>|<!--.*?-->)*+<(?:!doctype\s++html|html)[\s>]"


def extension_of(name: str) -> str:
    return PurePath(without_compression(name)).suffix.lower()


@dataclass(frozen=True)
class Head:
    lines: list[str]
    options: ReadOptions
    extension: str = ""
    data: bytes = b""  # All that has been read, for what may lie beyond the first lines.
    is_whole: bool = False  # Whether the file ends there.
    line: int = 1  # The number of the first.

    @staticmethod
    def of(name: str, data: bytes, options: ReadOptions, is_whole: bool, line: int) -> "Head":
        start = data
        if len(data) > HEAD_BYTES and len(data[:HEAD_BYTES].split()) < 2:
            start = re.sub(rb"(?<!\S)(\S{99})\S+(\S{99})", rb"\1\2", data)  # Past one huge word.
        text = start[:HEAD_BYTES].decode(errors="replace")
        lines = re.split(r"\r\n|\r|\n", text, maxsplit=HEAD_LINES)

        ends_midway = len(start) > HEAD_BYTES or not is_whole
        if len(lines) > HEAD_LINES or (len(lines) > 1 and (ends_midway or not lines[-1])):
            lines.pop()
        return Head(lines, options, extension_of(name), data, is_whole, line)

    @cached_property
    def filled(self) -> list[str]:
        """The lines that are not blank."""
        return [line for line in self.lines if line.strip()]

    @cached_property
    def tokens(self) -> list[str]:
        """What stands between spaces and tabs."""
        return re.findall("[^ \t\n]+", "\n".join(self.lines))


def starts_a_page(data: bytes) -> bool:
    """This must be told before the encoding is."""
    return bool(re.match(_PAGE_START, data))
