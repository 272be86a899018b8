"""The base of the untagged formats whose sequences are lines or, with --unwrap, paragraphs."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.format import Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings


@dataclass(frozen=True)
class Running(Format):
    has_tags = False
    may_be_wrapped = True

    is_wrapped: bool = False

    def layout(self, head: Head) -> Layout:
        return super().layout(head)._replace(format=replace(self, is_wrapped=head.options.unwrap))

    def last_end(self, data: bytearray, start: int) -> int:
        return (cutting.blank_line if self.is_wrapped else cutting.line_end)(data, start)

    def pieces(
        self, data: bytes, split_at: Literal["spaces", "unicode spaces"]
    ) -> tuple[Strings, Ints]:
        """What stands between white space, and the bounds of its lines or paragraphs."""
        pieces, lines = scan(data, split_at)
        if not self.is_wrapped:
            return pieces, lines
        return pieces, np.unique(
            np.concatenate([[0], lines[1:][np.diff(lines) == 0], [len(pieces)]])
        )
