"""Raw text, exactly one sentence a line. Blank lines are kept."""

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.parsing.format import Format
from hmmtag.tokeniser.tokeniser import Tokeniser


class Lines(Format):
    name = "lines"
    has_tags = False

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        return Batch.of_raw(tokeniser.lines(block.data), block)


FORMAT = Lines()
