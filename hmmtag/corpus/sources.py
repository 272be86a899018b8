"""One input, and how it is opened."""

import io
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hmmtag.corpus.batch import Block
from hmmtag.corpus.blocks import read_blocks
from hmmtag.corpus.options import ReadOptions
from hmmtag.files import decompressed, reading
from hmmtag.splitting.tokeniser import Tokeniser

STDIN = "<stdin>"
NLTK = "nltk:"


class Source(NamedTuple):
    name: str
    format: str | None = None  # From FORMAT:PATH.
    relative: str = ""  # Its name below the folder that was given.
    size: int | None = None  # Known for ordinary files only.
    content: bytes | None = None  # Read ahead, for a worker that may not see the file.

    def blocks(self, options: ReadOptions, tokeniser: Tokeniser | None = None) -> Iterator[Block]:
        """`tokeniser` says where a very long line of raw text may be cut."""
        if self.name.startswith(NLTK):
            from hmmtag.corpus.nltk_corpora import corpus_blocks

            yield from corpus_blocks(self.name, options, tokeniser)
            return
        options = replace(options, format=self.format) if self.format else options
        is_live = self.size is None and options.streams
        with reading(self.name), self._open() as stream:
            yield from read_blocks(self.name, decompressed(stream), options, is_live, tokeniser)

    def _open(self) -> io.BufferedReader:
        if self.content is not None:
            return io.BufferedReader(io.BytesIO(self.content))
        if self.name != STDIN:
            return Path(self.name).open("rb")
        try:
            # Not sys.stdin's own buffer: Python cannot exit while a thread waits on that.
            return open(sys.stdin.fileno(), "rb", closefd=False)
        except io.UnsupportedOperation:
            return io.BufferedReader(io.BytesIO(sys.stdin.buffer.read()))

    def preloaded(self) -> "Source":
        with reading(self.name):
            return self._replace(content=Path(self.name).read_bytes())
