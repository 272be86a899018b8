"""Raw text. A line break ends a sentence, unless the text is hard-wrapped."""

import re
from collections.abc import Callable
from itertools import pairwise

from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.parsing.cutting import Cutter
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.running import Running
from hmmtag.tokeniser.tokeniser import Tokeniser
from hmmtag.tokeniser.tokens import Tokens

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

    def cutter(self, name: str, layout: Layout, tokeniser: Tokeniser) -> Cutter:
        return _TextCutter(
            name, layout, lambda data, start: tokeniser.sentences(data, self.is_wrapped, start)
        )

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        start = len(block.before)
        tokens = tokeniser.sentences(
            block.before + block.data + block.after, self.is_wrapped, start
        )
        if block.before or block.after:
            tokens = tokens.within(start, start + len(block.data))
        return Batch.of_raw(tokens, block)


class _TextCutter(Cutter):
    """Cuts a very long line between two sentences.

    Each side is given a little of the other, so that it is split just as it would be uncut.
    """

    def __init__(self, name: str, layout: Layout, split: Callable[[bytes, int], Tokens]) -> None:
        super().__init__(name, layout)
        self._split, self._before = split, b""

    def whole_sentences(self, pending: bytearray, start: int) -> Block | None:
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
        return block._replace(after=_whole_characters(bytes(pending[:_CONTEXT_BYTES])))

    def take(self, pending: bytearray, end: int) -> Block:
        block, self._before = super().take(pending, end)._replace(before=self._before), b""
        return block

    def _last_sentence_start(self, pending: bytearray) -> int:
        """The last with enough text after it to be sure of. Usually the tail alone shows one."""
        tail = len(pending) - 4 * _CONTEXT_BYTES
        while pending[tail] & 0xC0 == 0x80:
            tail += 1
        searches = [(b"", tail, tail + _CONTEXT_BYTES), (self._before, 0, 1)]
        for before, start, earliest in searches:
            tokens = self._split(before + _whole_characters(bytes(pending[start:])), len(before))
            firsts = tokens.typed.starts[tokens.bounds[1:-1]] + start - len(before)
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
            "this has markup, and each tag of it counts as a word; strip it first to leave it out"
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
