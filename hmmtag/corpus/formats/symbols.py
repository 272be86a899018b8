"""Sequences in which each character is a symbol: a line of dice rolls, or FASTA records."""

import numpy as np

from hmmtag.arrays import Ints, bounds_of, runs_of
from hmmtag.corpus.batch import Batch, Block
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser


def _characters(block: Block, pieces: Strings, bounds: Ints, names: list[str]) -> Batch:
    """The characters of the pieces, in sequences that `bounds` gives in pieces."""
    packed = join_rows(pieces)
    codes = np.frombuffer(packed.data, np.uint8)
    cuts = np.flatnonzero(np.append(codes & 0xC0 != 0x80, True))
    before_piece = np.searchsorted(cuts, np.append(packed.starts, len(codes)))
    # Only its line matters, so a character takes its piece's place, in half the memory.
    places = np.repeat(pieces.starts.astype(np.int32), np.diff(before_piece))
    words = Strings.cut(packed.data, cuts)
    return Batch(words, before_piece[bounds], block=block, places=places, names=names)


def parse_chars(block: Block, tokeniser: Tokeniser) -> Batch:
    return _characters(block, *scan(block.data, "unicode spaces"), [])


def parse_fasta(block: Block, tokeniser: Tokeniser) -> Batch:
    pieces, lines = scan(block.data, "unicode spaces")
    line_starts = lines[runs_of(lines)]
    in_header, in_comment = (pieces[line_starts].startswith(mark) for mark in (b">", b";"))
    headers = np.unique(line_starts[in_header])
    is_data = ~(in_header | in_comment)
    bounds = bounds_of(is_data)[np.append(headers, len(pieces))]
    if bounds[0] > 0:
        problem = "this sequence has no header"
        remedy = "put a line like >name above it, or read it with --from chars"
        raise block.error(pieces.starts[is_data.argmax()], problem, remedy)
    names = [header[1:] for header in pieces[headers].tolist()]
    return _characters(block, pieces[is_data], bounds, names)
