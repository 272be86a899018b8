"""What every table of documents becomes: blocks of rows that hold just the cells that we need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import msgspec
import numpy as np

from hmmtag.corpus.documents.choosing import Choice
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block, Format, Layout
from hmmtag.errors import InputError
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Batch, Lines, Passage, row_ending

LONGEST_CELL = 64 << 20  # Bytes.

_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(list[str]).decode


@dataclass(frozen=True)
class DocumentTable(Format):
    """A block has a JSON list for each row, on the line that the row has in the file."""

    name = "documents"
    has_tags = answers_at_once = False
    holds_documents = may_be_wrapped = True

    choice: Choice
    is_wrapped: bool = False
    writer: str = "tsv"

    def laid_out(self, options: ReadOptions) -> Layout:
        return Layout(replace(self, is_wrapped=options.unwrap), hint=self.choice.hint)

    def usual_writer(self) -> str:
        return self.writer

    def packed(self, row: Sequence[str], number: int) -> bytes:
        text, id, carried, _ = self.choice
        cells = [row[text], str(number) if id is None else row[id]]
        return _encode(cells + [row[column] for column in carried.values()] if carried else cells)

    def parse(self, block: Block) -> Batch:
        lines = block.data.split(b"\n")
        starts = accumulate((len(line) + 1 for line in lines), initial=0)
        places = [start for start, line in zip(starts, lines, strict=False) if line]
        rows = [_decode(line) for line in lines if line]

        texts, ids, *carried = (
            [row[i] for row in rows] for i in range(2 + len(self.choice.carried))
        )
        others = dict(zip(self.choice.carried, carried, strict=True))
        batch = batch_of_rows(texts, ids, others, places, self.is_wrapped)
        return replace(batch, origin=block)

    def blocks(
        self, name: str, rows: Iterable[Sequence[str]], options: ReadOptions, size: int, count: int
    ) -> Iterator[Block]:
        """Of a file that has no lines, but that many bytes and rows. There is always one."""
        layout, first = self.laid_out(options), 1
        packed: list[bytes] = []

        def block() -> Block:
            share = size * len(packed) // max(count, 1)
            passage = Passage(name, b"\n".join(packed), first, size=share)
            return Block(**vars(passage), layout=layout)

        held = 0
        for number, row in enumerate(rows, 1):
            if held >= options.block_bytes:
                yield block()
                packed, held, first = [], 0, number
            if len(row[self.choice.text]) > LONGEST_CELL:
                raise cell_too_long(name, number)
            packed.append(self.packed(row, number))
            held += len(packed[-1])
        yield block()


def cell_too_long(name: str, line: int) -> InputError:
    problem = f"a cell here is longer than the limit of {LONGEST_CELL >> 20} MiB"
    return InputError(problem, "split it, or save it as a text file of its own", name, line)


def batch_of_rows(
    texts: Iterable[str],
    ids: Iterable[str],
    carried: dict[str, list[str]],
    places: Sequence[int],
    is_wrapped: bool = False,
) -> Batch:
    """Whole documents, each with its id and where its row starts."""
    lines: Lines = "wrapped" if is_wrapped else "paragraphs"
    joined = join_rows(Strings.of(texts), row_ending(lines))
    batch = Batch.of_texts(joined, lines, Strings.of(ids), np.array(places, np.int64))
    assert batch.documents is not None
    others = {name: Strings.of(cells) for name, cells in carried.items()}
    return replace(batch, documents=batch.documents._replace(are_rows=True, carried=others))
