"""Raw text. A line break ends a sentence, unless the text is hard-wrapped."""

import re
from itertools import pairwise

import numpy as np

from hmmtag.corpus import ends
from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.format import Format
from hmmtag.corpus.formats.lines import raw_batch
from hmmtag.corpus.head import Head
from hmmtag.kernels.text.scanner import scan
from hmmtag.splitting.tokeniser import Tokeniser


class Text(Format):
    name = "text"
    has_tags = False
    may_be_wrapped = splits_at_spaces = True

    def layout(self, head: Head) -> Layout:
        plain = super().layout(head)
        if head.options.unwrap:
            return plain._replace(format=WrappedText())
        lines = [line.strip() for line in head.lines]
        return plain._replace(hint=_hint(lines, head.options.format is None))

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        pieces, lines = scan(block.data, "unicode spaces")
        return raw_batch(block, tokeniser.split(pieces, lines, True)).without_blanks()


class WrappedText(Text):
    """Only a blank line ends a paragraph."""

    def last_end(self, data: bytearray, start: int) -> int:
        return ends.blank_line(data, start)

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        pieces, lines = scan(block.data, "unicode spaces")
        paragraphs = np.concatenate([[0], lines[1:][np.diff(lines) == 0], [len(pieces)]])
        return raw_batch(block, tokeniser.split(pieces, paragraphs, True)).without_blanks()


def _hint(head: list[str], was_detected: bool) -> str:
    lines = [line for line in head if line]
    if was_detected and len(lines) >= 3 and all(len(line.split()) == 1 for line in lines):
        return "this looks like one word a line; if so, add --from vertical"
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
