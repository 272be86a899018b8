"""A sentence a line, already split into words at spaces."""

import numpy as np

from hmmtag.corpus.parsing.format import Block, Running, format_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Batch
from hmmtag.text.strings import PADDING, escape_spaces, unescape_spaces


class Tokens(Running):
    name = "tokens"
    splits_at_spaces = True

    def parse(self, block: Block) -> Batch:
        words, bounds = self.pieces(block.data, "spaces")
        return block.batch(unescape_spaces(words), bounds, (), words.starts)

    def write(self, batch: Batch) -> bytes:
        return sentence_lines(batch, spaceless_words(batch))


def spaceless_words(batch: Batch) -> Strings:
    """The words, with any spaces escaped. Spans of text split at spaces need no search."""
    format = format_of(batch)
    if format and format.splits_at_spaces and batch.words.data is Block.of(batch).data:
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


FORMAT = Tokens()
