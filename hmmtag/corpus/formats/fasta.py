"""FASTA: named records of residues, which may span lines."""

import re
from dataclasses import replace

import numpy as np

from hmmtag.corpus.formats.chars import characters
from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.format import Block, Evidence, Format
from hmmtag.corpus.parsing.head import Head
from hmmtag.kernels.arrays import bounds_of, runs_of
from hmmtag.kernels.text.scanner import scan
from hmmtag.text.batch import Batch

_LONGER_THAN_WORDS = 30


class Fasta(Format):
    name = "fasta"
    extensions = (".fa", ".fasta", ".fna", ".faa")
    has_tags = False

    def by_shape(self, head: Head) -> Evidence:
        if not head.filled[0].strip().startswith(">"):
            return Evidence.NONE
        residues = [line.strip() for line in head.filled if line[0] not in ">;"]
        are_letters = residues and all(re.fullmatch("[A-Za-z*-]+", line) for line in residues)
        # To a tagger, a quoted line and a short reply are prose.
        is_for_tagger = head.options.expects_prose and head.options.knowledge is not None
        are_long = max(map(len, residues), default=0) >= _LONGER_THAN_WORDS
        return Evidence.SIGNATURE.given(are_letters and (are_long or not is_for_tagger))

    def last_end(self, data: bytearray, start: int) -> int:
        return cutting.after_last(rb"[\r\n](?=>)", data, start)

    def parse(self, block: Block) -> Batch:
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
        return replace(characters(block, pieces[is_data], bounds), names=names, ignores_case=True)


FORMAT = Fasta()
