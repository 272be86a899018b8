"""The base of the formats of which only the text is read."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hmmtag.corpus.parsing.format import Block, Format
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch


class Extracted(Format):
    has_tags = False

    @abstractmethod
    def paragraphs(self, source: str) -> Iterable[str]:
        """The text of a block. No sentence runs from one paragraph into the next."""

    def parse(self, block: Block) -> Batch:
        # A soft hyphen only says where a word may be broken.
        lines = (
            " ".join(x.replace("\xad", "").split()) for x in self.paragraphs(block.data.decode())
        )
        texts = Strings.of(["".join(f"{line}\n" for line in lines if line)])
        batch = Batch.of_texts(texts, "paragraphs", ids=block._id(), places=np.zeros(1, np.int64))
        return replace(batch, fields=block.layout.fields, origin=block)
