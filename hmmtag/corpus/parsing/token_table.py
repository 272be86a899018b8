"""How a batch's columns are spelt in files, and the token table that has a row for each word.

Its columns have the names that R's udpipe made usual.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cache
from typing import IO, NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints, runs_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import LEMMA, Batch, Column

FIRST_HEADINGS = ("doc_id", "sentence_id", "token_id", "token")
MISSING = -1  # Among whole numbers: the offset of a word that came with no text.

Cells = Strings | Ints | Floats

PROBABILITY = r"0\.\d{4}|1\.0000"  # As `as_text` writes one.


class TokenTable(NamedTuple):
    columns: Mapping[str, Cells]
    # If it is a piece of one long document, how many sentences the next piece must count on from.
    sentences: int | None = None

    @staticmethod
    def of(batch: Batch) -> "TokenTable":
        batch, documents = batch.without_blanks(), batch.documents
        assert documents is not None
        document, sentence = runs_of(documents.bounds), runs_of(batch.bounds)
        first_sentences = np.searchsorted(batch.bounds, documents.bounds[:-1])
        missing = np.full(len(batch.words), MISSING)
        starts, ends = batch.offsets_in_documents() or (missing, missing)

        columns: dict[str, Cells] = {
            "doc_id": documents.ids[document],
            "sentence_id": sentence - first_sentences[document] + 1,
            "token_id": np.arange(len(batch.words)) - batch.bounds[sentence] + 1,
            "token": batch.words,
        }
        for name, tags in batch.named_tags.items():
            columns[unused(name, columns, "pos_")] = tags
        for name, values in {**batch.columns, "start": starts, "end": ends}.items():
            columns[unused(name, columns, "token_")] = values
        for name, cells in documents.carried.items():
            columns[unused(name, columns, "doc_")] = cells[document]

        if batch.is_wanted is not None:
            columns = {name: cells[batch.is_wanted] for name, cells in columns.items()}
        return TokenTable(columns, None if documents.are_rows else len(batch))

    def after(self, sentences: int) -> "TokenTable":
        """As it stands when its document has had that many already."""
        numbers = self.columns["sentence_id"]
        assert isinstance(numbers, np.ndarray)
        return self._replace(columns={**self.columns, "sentence_id": numbers + sentences})


def unused(name: str, taken: Mapping[str, object] | set[str], prefix: str) -> str:
    while name in taken:
        name = prefix + name
    return name


class TableWriter(ABC):
    """Writes one token table, piece by piece. All the pieces have the same columns."""

    hint = ""  # About what has been written so far.

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream

    @abstractmethod
    def write(self, table: TokenTable) -> None: ...

    def close(self) -> None:  # noqa: B027
        """After the last piece."""

    def abandon(self) -> None:  # noqa: B027
        """In place of `close`, when the run has failed."""


def plural(name: str) -> str:
    """A column's key in JSON, and the option that asks for it."""
    return f"{name}s" if name == LEMMA else name


def as_text(column: Column) -> Strings:
    return column if isinstance(column, Strings) else _decimals()[np.rint(column * 1e4).astype(int)]


def text_columns(batch: Batch) -> dict[str, Strings]:
    return {name: as_text(column) for name, column in batch.columns.items()}


@cache
def _decimals() -> Strings:
    """0.0000 to 1.0000."""
    digits = np.arange(10_001)[:, None] // [10_000, 1, 1000, 100, 10, 1] % 10 + ord("0")
    digits[:, 1] = ord(".")
    return Strings.cut(digits.astype(np.uint8).tobytes(), np.arange(10_002) * 6)
