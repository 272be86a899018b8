"""Tagged text for a terminal: the words, with coloured tags lined up under them."""

import shutil
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, Column
from hmmtag.views.messages import printable, wants_colour

# Kindred tags of Universal Dependencies and the Penn Treebank share a colour, by how they begin.
_FAMILIES = {
    "cyan": ("NOUN", "PROPN", "NN"),
    "red": ("VERB", "AUX", "VB", "MD"),
    "green": ("ADJ", "JJ", "NUM", "CD"),
    "yellow": ("ADV", "RB", "PART", "INTJ"),
    "blue": ("PRON", "DET", "PRP", "DT", "WP", "WDT"),
    "magenta": ("ADP", "CCONJ", "SCONJ", "IN", "CC", "TO"),
    "dim": ("PUNCT", "SYM", ".", ",", ":"),
}


def colour_of(tag: str) -> str:
    for colour, beginnings in _FAMILIES.items():
        if tag.startswith(beginnings):
            return colour
    return list(_FAMILIES)[zlib.crc32(tag.encode()) % (len(_FAMILIES) - 1)]


def _shown(column: Column) -> list[str]:
    if isinstance(column, Strings):
        return column.tolist()
    return [f"{share:.2f}" for share in column.tolist()]


@dataclass(frozen=True)
class Aligner:
    width: int
    coloured: bool

    @staticmethod
    def for_terminal() -> "Aligner":
        return Aligner(shutil.get_terminal_size().columns, wants_colour())

    def __call__(self, batch: Batch) -> bytes:
        rows = [batch.words.tolist(), batch.one_tag.tolist(), *map(_shown, batch.columns.values())]
        stacks = [[printable(text) for text in column] for column in zip(*rows, strict=True)]
        return "".join(
            line for span in batch.spans() for line in self._lines(stacks[span])
        ).encode()

    def _lines(self, columns: list[list[str]]) -> Iterator[str]:
        from rich.cells import cell_len
        from rich.style import Style

        lines, used, has_wrapped = list[str](), 0, False
        for column in columns:
            width = max(map(cell_len, column))
            if lines and used + width > self.width:
                yield from (line.rstrip() + "\n" for line in [*lines, ""])
                lines, used, has_wrapped = [], 0, True
            lines = lines or [""] * len(column)
            styles = ["", colour_of(column[1]), *["dim"] * (len(column) - 2)]
            for row, (text, style) in enumerate(zip(column, styles, strict=True)):
                painted = Style.parse(style).render(text) if style and self.coloured else text
                lines[row] += painted + " " * (width - cell_len(text) + 1)
            used += width + 1
        yield from (line.rstrip() + "\n" for line in lines)
        yield "\n" * (1 + has_wrapped)  # Wider than the gap inside a sentence.
