"""Standard output or a file. On a terminal tables are drawn; elsewhere they are tab-separated."""

import math
import re
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import IO, TYPE_CHECKING, NamedTuple

import msgspec

from hmmtag.errors import counted
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch, Column
from hmmtag.views.messages import printable, wants_colour

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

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


def is_terminal(path: str) -> bool:
    return path in ("", "-") and sys.stdout.isatty()


class Styled(NamedTuple):
    text: str
    style: str = ""  # Rich's.


Cell = str | Styled | list[Styled]


def colour_of(tag: str) -> str:
    for colour, beginnings in _FAMILIES.items():
        if tag.startswith(beginnings):
            return colour
    return list(_FAMILIES)[zlib.crc32(tag.encode()) % (len(_FAMILIES) - 1)]


def coloured(tag: str) -> Styled:
    return Styled(tag, colour_of(tag))


def _parts(cell: Cell) -> list[Styled]:
    return cell if isinstance(cell, list) else [Styled(cell) if isinstance(cell, str) else cell]


def _plain(cell: Cell) -> str:
    return printable(cell if isinstance(cell, str) else "".join(part.text for part in _parts(cell)))


class Page:
    def __init__(self, stream: IO[bytes], on_terminal: bool) -> None:
        self.stream, self.on_terminal = stream, on_terminal
        self._is_blank = True

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console

        return Console(markup=False, emoji=False, highlight=False)

    def json(self, value: object) -> None:
        """One line. The log of zero comes out as null."""
        self.stream.write(msgspec.json.encode(value) + b"\n")

    def line(self, *parts: str | Styled) -> None:
        cell = [part for piece in parts for part in _parts(piece)]
        self._is_blank = False
        if self.on_terminal:
            self.console.print(_text(cell))
        else:
            self.stream.write(_plain(cell).encode(errors="replace") + b"\n")

    def section(self, title: str = "") -> None:
        """A gap and a heading. In a pipe the heading is a comment."""
        if not self._is_blank:
            self.line()
        if title:
            self.line(Styled(title, "bold") if self.on_terminal else f"# {title}")

    def note(self, text: str, style: str = "") -> None:
        self.line(Styled(text, style) if self.on_terminal else f"# {text}")

    def first(self, most: int) -> slice:
        """The part of a long list to show: so many on a terminal, and all of it in a pipe."""
        return slice(most if self.on_terminal else None)

    def left_out(self, total: int, most: int, noun: str = "") -> None:
        """Says what `first` has left out."""
        if self.on_terminal and total > most:
            rest = counted(total - most, noun) if noun else f"{total - most:,} more"
            self.note(f"and {rest}, which --json or a pipe shows", "dim")

    def signature(self, text: str) -> None:
        """It has no spaces, so a terminal gets it broken after its bars."""
        lines = [""]
        for part in re.split(r"(?<=\|)", text):
            if self.on_terminal and lines[-1] and width_of(lines[-1] + part) > self.console.width:
                lines.append("")
            lines[-1] += part
        for line in lines:
            self.note(line, "dim")

    def table_with_bars(
        self, headings: list[str], rows: Iterable[tuple[Sequence[Cell], float]], align: str
    ) -> None:
        """Each row comes with a share, which a terminal draws beside it."""
        if self.on_terminal:
            self.table([*headings, ""], ([*cells, bar(share)] for cells, share in rows), align)
        else:
            self.table(headings, (cells for cells, _ in rows))

    def table(
        self, headings: Sequence[str], rows: Iterable[Sequence[Cell]], align: str = ""
    ) -> None:
        """`align` has < or > for each column, and the last goes on for the rest."""
        self._is_blank, has_headings = False, any(headings)
        if not self.on_terminal:
            for cells in chain([headings] * has_headings, rows):
                self.stream.write("\t".join(map(_plain, cells)).encode(errors="replace") + b"\n")
            return
        from rich import box
        from rich.table import Table

        table = Table(
            box=box.SIMPLE_HEAD if has_headings else None,
            show_header=has_headings,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0) if has_headings else (0, 1),
        )
        sides = align.ljust(len(headings), align[-1:] or "<")
        for heading, side in zip(headings, sides, strict=False):
            table.add_column(
                _text(heading), justify="right" if side == ">" else "left", overflow="fold"
            )
        for cells in rows:
            table.add_row(*map(_text, cells))
        self.console.print(table)


def _text(cell: Cell) -> "Text":
    from rich.text import Text

    return Text.assemble(*((printable(part.text), part.style) for part in _parts(cell)))


def width_of(text: str) -> int:
    """In the cells of a terminal."""
    from rich.cells import cell_len

    return cell_len(printable(text))


def fitted(text: str, width: int) -> str:
    """Padded or cut short to so many cells."""
    from rich.cells import set_cell_size

    text = printable(text)
    if width_of(text) > width:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, width)


def bar(share: float, width: int = 20) -> Styled:
    whole, eighths = divmod(round(min(max(share, 0), 1) * width * 8), 8)
    return Styled(("█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()).ljust(width), "cyan")


def probability(log_value: float, digits: int = 6) -> str:
    """The number whose log this is, even where a float could not hold it."""
    if log_value > -700 or log_value == -math.inf:
        return f"{math.exp(min(log_value, 700)):.{digits}g}"
    exponent, fraction = divmod(log_value / math.log(10), 1)
    return f"{10**fraction:.{min(digits, 4)}g}e{exponent:.0f}"


def _shown(column: Column) -> list[str]:
    if isinstance(column, Strings):
        return column.tolist()
    return [f"{share:.2f}" for share in column.tolist()]


class Aligner:
    """Tagged text for a terminal: the words, with coloured tags lined up under them."""

    def __init__(self) -> None:
        import shutil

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
