"""Tagged text for a terminal: the words, with coloured tags lined up under them."""

import shutil
from collections.abc import Iterator

from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, Column
from hmmtag.views.messages import printable, wants_colour
from hmmtag.views.page import colour_of


def _shown(column: Column) -> list[str]:
    if isinstance(column, Strings):
        return column.tolist()
    return [f"{share:.2f}" for share in column.tolist()]


class Aligner:
    def __init__(self) -> None:
        self.width, self.coloured = shutil.get_terminal_size().columns, wants_colour()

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
