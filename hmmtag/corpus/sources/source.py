"""One input, and how it is opened."""

import codecs
import io
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hmmtag.corpus.options import BLOCK_BYTES, ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.blocks import read_blocks
from hmmtag.files import decompressed, reading
from hmmtag.files.opening import resumed

STDIN = "<stdin>"
NLTK = "nltk:"

FirstBlock = Callable[[ReadOptions], Block]  # That of a source, as read under some options.


class Source(NamedTuple):
    name: str
    format: str | None = None  # From FORMAT:PATH.
    relative: str = ""  # Its name below the folder that was given.
    size: int | None = None  # Known for ordinary files only.
    content: bytes | None = None  # Read ahead, for a worker that may not see the file.
    folder: str | None = None  # The one that was given, if this was found in it.

    def blocks(self, options: ReadOptions) -> Iterator[Block]:
        options = self._own(options)
        if self.name.startswith(NLTK):
            from hmmtag.corpus.sources.nltk_corpora import corpus_blocks

            yield from corpus_blocks(self.name, options)
            return
        if self.folder is not None:  # A folder gathers files from everywhere.
            options = replace(options, encoding=self.with_own_encoding(options.encoding)[1])
        is_live = self.size is None and options.streams
        with reading(self.name), self._open() as stream:
            yield from read_blocks(self.name, decompressed(stream), options, is_live)

    def blocks_by_trial(self, choose: Callable[[FirstBlock], ReadOptions]) -> Iterator[Block]:
        """Under the options that `choose` returns, when it has tried as many as it likes."""
        if self.name.startswith(NLTK):
            chosen = choose(lambda options: next(self.blocks(options)))
            yield from self.blocks(chosen)
            return

        with reading(self.name), self._open() as packed:
            stream, head = decompressed(packed), bytearray()

            def from_start(options: ReadOptions, record: bytearray | None) -> Iterator[Block]:
                again = resumed(bytes(head), stream, record)
                return read_blocks(self.name, again, self._own(options))

            chosen = choose(lambda options: next(from_start(options, head)))
            yield from from_start(chosen, None)

    def _own(self, options: ReadOptions) -> ReadOptions:
        return replace(options, format=self.format) if self.format else options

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
        with reading(self.name), self._open() as stream:
            return self._replace(content=stream.read())

    def with_own_encoding(self, encoding: str | None) -> tuple["Source", str | None]:
        """For a file that --encoding may not be meant for: None if all of it is UTF-8.

        A pipe comes back preloaded, since finding that out uses it up.
        """
        if encoding is None or self.name.startswith(NLTK):
            return self, None
        source = self.preloaded() if self.size is None or self.name == STDIN else self
        with reading(self.name), source._open() as stream:
            return source, None if is_utf8(decompressed(stream)) else encoding

    def paths(self) -> list[str]:
        """The files that reading this opens."""
        if not self.name.startswith(NLTK):
            return [self.name]
        from hmmtag.corpus.sources.nltk_corpora import corpus_paths

        return corpus_paths(self.name)


def is_utf8(stream: io.BufferedIOBase) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while data := stream.read(BLOCK_BYTES):
            decoder.decode(data)
            if b"\0" in data or b"\x1b$" in data:  # UTF-16 and ISO 2022 may be valid by chance.
                return False
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
