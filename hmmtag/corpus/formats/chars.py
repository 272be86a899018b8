"""Each character is a symbol, and each line a sequence: dice rolls, say."""

import numpy as np

from hmmtag.corpus.parsing.format import Block, Running
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Batch


class Chars(Running):
    name = "chars"

    def parse(self, block: Block) -> Batch:
        return characters(block, *self.pieces(block.data, "unicode spaces"))


def characters(block: Block, pieces: Strings, bounds: Ints) -> Batch:
    """The characters of the pieces, in sequences that `bounds` gives in pieces."""
    packed = join_rows(pieces)
    codes = np.frombuffer(packed.data, np.uint8)
    cuts = np.flatnonzero(np.append(codes & 0xC0 != 0x80, True))
    before_piece = np.searchsorted(cuts, np.append(packed.starts, len(codes)))
    # Only its line matters, so a character takes its piece's place, in half the memory.
    places = np.repeat(pieces.starts.astype(np.int32), np.diff(before_piece))
    words = Strings.cut(packed.data, cuts)
    return block.batch(words, before_piece[bounds], (), places)


FORMAT = Chars()
