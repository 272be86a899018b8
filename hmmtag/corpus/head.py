"""The start of a file, from which its format is told."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from hmmtag.corpus.options import ReadOptions
from hmmtag.files import without_compression

HEAD_BYTES, HEAD_LINES = 1 << 15, 100


@dataclass(frozen=True)
class Head:
    lines: list[str]
    options: ReadOptions
    extension: str = ""

    @staticmethod
    def of(name: str, data: bytes, options: ReadOptions) -> "Head":
        """Of the file that begins with `data`."""
        if len(data) > HEAD_BYTES and len(data[:HEAD_BYTES].split()) < 2:
            data = re.sub(rb"(\S{99})\S+(\S{99})", rb"\1\2", data)  # To see past one huge word.
        text = data[:HEAD_BYTES].decode(errors="replace")
        lines = re.split(r"\r\n|\r|\n", text, maxsplit=HEAD_LINES)
        if len(lines) > HEAD_LINES or (len(lines) > 1 and len(data) > HEAD_BYTES):
            lines.pop()
        return Head(lines, options, PurePath(without_compression(name)).suffix.lower())

    @cached_property
    def filled(self) -> list[str]:
        """The lines that are not blank."""
        return [line for line in self.lines if line.strip()]
