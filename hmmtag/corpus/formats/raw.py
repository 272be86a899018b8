"""Running text with no tags: raw, a sentence a line, or already split into words."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hmmtag.arrays import Ints
from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.formats.lines import one_tag_layout
from hmmtag.corpus.options import ReadOptions
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import PADDING, escape_spaces, unescape_spaces

_SPLIT_AT_SPACES = ("text", "wrapped", "lines", "tokens", "slash")


def layout(name: str, head: list[str], options: ReadOptions) -> Layout:
    plain = one_tag_layout(name, head, options)
    if options.unwrap:
        return plain._replace(format="wrapped")
    return plain._replace(hint=_hint([line.strip() for line in head], options.format is None))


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


def _tokenised(block: Block, tokeniser: Tokeniser, pieces: Strings, bounds: Ints) -> Batch:
    words, sentences, clitics = tokeniser.split(pieces, bounds, block.layout.format != "lines")
    return Batch(words, sentences, block=block, places=words.starts, clitics=clitics)


def parse_lines(block: Block, tokeniser: Tokeniser) -> Batch:
    return _tokenised(block, tokeniser, *scan(block.data, "unicode spaces"))


def parse_text(block: Block, tokeniser: Tokeniser) -> Batch:
    return parse_lines(block, tokeniser).without_blanks()


def parse_wrapped(block: Block, tokeniser: Tokeniser) -> Batch:
    pieces, lines = scan(block.data, "unicode spaces")
    paragraphs = np.concatenate([[0], lines[1:][np.diff(lines) == 0], [len(pieces)]])
    return _tokenised(block, tokeniser, pieces, paragraphs).without_blanks()


def parse_tokens(block: Block, tokeniser: Tokeniser) -> Batch:
    words, bounds = scan(block.data, "spaces")
    return Batch(unescape_spaces(words), bounds, block=block, places=words.starts)


def spaceless_words(batch: Batch) -> Strings:
    """The words, with any spaces escaped. Spans of text split at spaces need no search."""
    block = batch.block
    if block and block.layout.format in _SPLIT_AT_SPACES and batch.words.data is block.data:
        return batch.words
    return escape_spaces(batch.words)


def sentence_lines(batch: Batch, *columns: Strings) -> bytes:
    """A line for each sentence, blank ones too, with a space between its words."""
    filled = np.flatnonzero(np.diff(batch.bounds))
    if not len(filled):
        return b"\n" * len(batch)
    # Each word is followed by a stretch of " \n\n...": the space, or the line ends up to the next.
    line_ends = np.diff(filled, append=len(batch))
    starts, ends = np.zeros(len(batch.words), np.int64), np.ones(len(batch.words), np.int64)
    last_words = batch.bounds[filled + 1] - 1
    starts[last_words], ends[last_words] = 1, 1 + line_ends
    gaps = Strings(b" " + b"\n" * int(line_ends.max()) + PADDING, starts, ends)
    return b"\n" * int(filled[0]) + join_rows(*columns, gaps).data


def write_tokens(batch: Batch, tags: Sequence[Strings], confidence: Strings | None) -> bytes:
    return sentence_lines(batch, spaceless_words(batch))
