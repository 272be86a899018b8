"""Raw text, exactly one sentence a line. Blank lines are kept."""

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.format import Format
from hmmtag.kernels.text.scanner import scan
from hmmtag.splitting.tokeniser import Tokeniser, Tokens


class Lines(Format):
    name = "lines"
    has_tags = False
    splits_at_spaces = True

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        return raw_batch(block, tokeniser.split(*scan(block.data, "unicode spaces"), False))


def raw_batch(block: Block, tokens: Tokens) -> Batch:
    words, bounds, clitics = tokens
    return Batch(words, bounds, block=block, places=words.starts, clitics=clitics)


FORMAT = Lines()
