"""Raw text. A line break ends a sentence, unless the text is hard-wrapped."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.corpus.parsing.format import Block, Layout, Running
from hmmtag.corpus.parsing.head import Head
from hmmtag.text.batch import Batch, Lines, Passage

_CONTEXT_BYTES = 1 << 12  # Far more than any decision of a tokeniser looks at.


class Text(Running):
    name = "text"

    def layout(self, head: Head) -> Layout:
        plain, options = super().layout(head), head.options
        if options.unwrap or options.needs_tags:
            return plain
        return plain._replace(
            hint=_hint([line.strip() for line in head.lines], options.format is None)
        )

    @property
    def lines(self) -> Lines:
        return "wrapped" if self.is_wrapped else "paragraphs"

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        if options.tokenise is None:
            return super().cutter(name, options)
        return _TextCutter(name, self, options.tokenise)

    def parse(self, block: Block) -> Batch:
        return block.as_text(self.lines)


class _TextCutter(Cutter):
    """Cuts a very long line between two sentences.

    Each side is given a little of the other, so that it is split just as it would be uncut.
    """

    def __init__(self, name: str, format: Text, tokenise: Callable[[Batch], Batch]) -> None:
        super().__init__(name, format.last_end)
        self._layout, self._tokenise, self._before = Layout(format), tokenise, b""

    def whole_sentences(self, pending: bytearray, start: int) -> Passage | None:
        block = super().whole_sentences(pending, start)
        if block is not None or len(pending) < 16 * _CONTEXT_BYTES:
            return block
        if pending.isspace():
            return self.take(pending, len(pending) - 1)
        end = self._last_sentence_start(pending)
        if not end:
            return None
        block = self.take(pending, end)
        self._before = _whole_characters((block.before + block.data)[-_CONTEXT_BYTES:])
        return replace(block, after=_whole_characters(bytes(pending[:_CONTEXT_BYTES])))

    def take(self, pending: bytearray, end: int) -> Passage:
        block = replace(super().take(pending, end), before=self._before)
        # Blank lines that come by themselves are still owed to CoNLL-U's record of the spacing.
        so_far = self._before[-_CONTEXT_BYTES:] + block.data[-_CONTEXT_BYTES:]
        self._before = so_far if block.data.isspace() and so_far.isspace() else b""
        return block

    def _last_sentence_start(self, pending: bytearray) -> int:
        """The last with enough text after it to be sure of. Usually the tail alone shows one."""
        tail = len(pending) - 4 * _CONTEXT_BYTES
        while pending[tail] & 0xC0 == 0x80:
            tail += 1
        searches = [(b"", tail, tail + _CONTEXT_BYTES), (self._before, 0, 1)]
        for before, start, earliest in searches:
            data = _whole_characters(bytes(pending[start:]))
            block = Block(self.name, data, before=before, layout=self._layout)
            batch = self._tokenise(self._layout.format.parse(block))
            assert batch.places is not None
            firsts = batch.places[batch.bounds[1:-1]] + start
            sure = firsts[(firsts >= earliest) & (firsts <= len(pending) - _CONTEXT_BYTES)]
            if len(sure):
                return int(sure[-1])
        return 0


def _whole_characters(data: bytes) -> bytes:
    return data.decode(errors="ignore").encode()


def _hint(head: list[str], was_detected: bool) -> str:
    lines = [line for line in head if line]
    if was_detected and len(lines) >= 3 and all(len(line.split()) == 1 for line in lines):
        return "this looks like one word a line; if so, add --from vertical"
    if any(re.search(r"</[A-Za-z][\w:]*>", line) for line in lines):
        return (
            "this has markup, and each tag of it counts as a word; to leave it out, add --from html"
        )
    apart = sum(len(re.findall(r" [.,](?= |$)", line)) for line in lines)
    attached = sum(len(re.findall(r"\w[.,](?= |$)", line)) for line in lines)
    if was_detected and apart > 2 * attached:
        return "this looks split into words already; to keep them as they are, add --from tokens"
    run_on = sum(
        30 <= len(line) <= 100 and line[-1] not in ".!?:" and following[:1].islower()
        for line, following in pairwise(head)
    )
    if run_on >= max(2, 0.3 * len(lines)):
        return (
            "this looks hard-wrapped, and a line break ends a sentence; to join lines, add --unwrap"
        )
    return ""


FORMAT = Text()
