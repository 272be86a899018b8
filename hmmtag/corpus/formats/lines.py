"""Raw text, exactly one sentence a line. Blank lines are kept."""

from hmmtag.corpus.parsing.format import Block, Format
from hmmtag.text.batch import Batch


class Lines(Format):
    name = "lines"
    has_tags = False

    def parse(self, block: Block) -> Batch:
        return block.as_text("sentences")


FORMAT = Lines()
