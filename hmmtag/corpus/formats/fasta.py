"""FASTA: named records of residues, which may span lines."""

import re

import numpy as np

from hmmtag.arrays import bounds_of, runs_of
from hmmtag.corpus import ends
from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.format import Evidence, Format
from hmmtag.corpus.formats.chars import characters
from hmmtag.corpus.head import Head
from hmmtag.kernels.text.scanner import scan
from hmmtag.splitting.tokeniser import Tokeniser


class Fasta(Format):
    name = "fasta"
    extensions = (".fa", ".fasta", ".fna", ".faa")
    has_tags = False
    ignores_case = True

    def by_shape(self, head: Head) -> Evidence:
        residues = [line.strip() for line in head.filled if line[0] not in ">;"]
        are_letters = residues and all(re.fullmatch("[A-Za-z*-]+", line) for line in residues)
        return Evidence.SIGNATURE.given(head.filled[0].strip().startswith(">") and are_letters)

    def last_end(self, data: bytearray, start: int) -> int:
        return ends.after_last(rb"[\r\n](?=>)", data, start)

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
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
        return characters(block, pieces[is_data], bounds, names)


FORMAT = Fasta()
