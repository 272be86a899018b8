"""What every table of documents becomes: blocks that hold just the cells that we need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtag.corpus.parsing.format import Block, Format, Layout
from hmmtag.corpus.tables.reader import LONGEST_CELL
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Batch, Lines, Passage, row_ending
from hmmtag.text.strings import blanks


@dataclass(frozen=True)
class _WithCells(Passage):
    """Finding where rows end has split them already, so their block gets the cells too."""

    slots: tuple[Strings, ...] = ()  # Where each row starts, its text, its id, and what is carried.


@dataclass(frozen=True)
class DocumentTable(Format):
    name = "documents"
    has_tags = answers_at_once = False
    holds_documents = may_be_wrapped = True

    # Columns, counted from 0.
    text: int
    id: int | None
    carried: dict[str, int]

    hint: str
    is_wrapped: bool

    @property
    def used(self) -> list[int]:
        return [x for x in (self.text, self.id, *self.carried.values()) if x is not None]

    def usual_writer(self) -> str:
        return "tsv"

    def with_cells(
        self, passage: Passage, columns: list[list[str]], places: Sequence[int], first: int
    ) -> Passage:
        """`columns` are those that are `used`, and `first` is the number of their first row."""
        for text, place in zip(columns[0], places, strict=True):
            if len(text) > LONGEST_CELL:
                problem = f"a cell here is longer than the limit of {LONGEST_CELL >> 20} MiB"
                raise passage.error(
                    place, problem, "split it, or save it as a text file of its own"
                )

        cells, starts = list(map(Strings.of, columns)), np.array(places, np.int64)
        if self.id is None:
            cells.insert(1, Strings.of(map(str, range(first, first + len(places)))))
        return _WithCells(**vars(passage), slots=(Strings(passage.data, starts, starts), *cells))

    def parse(self, block: Block) -> Batch:
        # The blank lines that open a file may come in a block of their own.
        rows, texts, ids, *others = block.slots or [blanks(0)] * (3 + len(self.carried))
        carried = dict(zip(self.carried, others, strict=True))
        batch = batch_of_rows(texts, ids, carried, rows.starts, self.is_wrapped)
        return replace(batch, origin=block)

    def blocks(
        self, name: str, rows: Iterable[Sequence[str]], block_bytes: int, size: int, count: int
    ) -> Iterator[Block]:
        """From the `used` cells of a file that has no lines, but that many bytes and rows.

        Each row stands for a line, so that an error gives its number. There is always a block.
        """
        waiting: list[Sequence[str]] = []
        held, first = 0, 1

        def block() -> Block:
            share = size * len(waiting) // max(count, 1)
            passage = Passage(name, b"\n" * len(waiting), first, size=share)
            columns = [[row[i] for row in waiting] for i in range(len(self.used))]
            passage = self.with_cells(passage, columns, range(len(waiting)), first)
            return Block(**vars(passage), layout=Layout(self, hint=self.hint))

        for number, row in enumerate(rows, 1):
            if held >= block_bytes:
                yield block()
                waiting, held, first = [], 0, number
            waiting.append(row)
            held += sum(map(len, row), 8)  # Empty rows must fill a block too.
        yield block()


def batch_of_rows(
    texts: Strings | Iterable[str],
    ids: Strings | Iterable[str],
    carried: dict[str, Strings],
    places: Ints | Sequence[int],
    is_wrapped: bool = False,
) -> Batch:
    """Whole documents, each with its id and where its row starts."""
    lines: Lines = "wrapped" if is_wrapped else "paragraphs"
    texts, ids = (x if isinstance(x, Strings) else Strings.of(x) for x in (texts, ids))
    batch = Batch.of_texts(
        join_rows(texts, row_ending(lines)), lines, ids, np.array(places, np.int64)
    )
    assert batch.documents is not None
    return replace(batch, documents=batch.documents._replace(are_rows=True, carried=carried))
