"""Documents from Parquet, and the token table to it."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from hmmtag.corpus.documents.choosing import SAMPLE_ROWS, choose
from hmmtag.corpus.documents.format import DocumentTable
from hmmtag.corpus.documents.values import as_cell, as_sample
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.parsing.token_table import MISSING, Cells, TableWriter, TokenTable
from hmmtag.errors import InputError, OptionError, missing_extra
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.text.strings import Strings, join_rows

_ROWS_AT_ONCE = 256  # Few, since each may hold megabytes.
_ROW_GROUP_BYTES = 16 << 20  # In memory. Small files would otherwise make a group each.


def _arrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("pyarrow", "tables") from None
    return pyarrow


def parquet_blocks(name: str, file: IO[bytes], size: int, options: ReadOptions) -> Iterator[Block]:
    arrow = _arrow()
    try:
        parquet = arrow.parquet.ParquetFile(
            file, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
        )
        header = parquet.schema_arrow.names
        choice = choose(header, _sample(parquet), options)
        used = choice.used
        rows = _rows(parquet, header, used)
        yield from DocumentTable(choice).blocks(
            name, rows, options, size, parquet.metadata.num_rows
        )
    except (arrow.ArrowException, OSError, UnicodeError, OverflowError) as error:
        reason = str(error).strip().splitlines()[0]
        raise InputError(
            f"this Parquet file is damaged: {reason}", "fetch or write it again"
        ) from None


def _sample(parquet: Any) -> list[list[str]]:
    for batch in parquet.iter_batches(SAMPLE_ROWS, use_threads=False):
        columns = [map(as_sample, column.to_pylist()) for column in batch.columns]
        return [list(row) for row in zip(*columns, strict=True)]
    return []


def _rows(parquet: Any, header: list[str], used: list[int]) -> Iterator[list[str]]:
    """The other columns are left empty, and are never read."""
    names = [header[column] for column in used]
    for batch in parquet.iter_batches(_ROWS_AT_ONCE, columns=names, use_threads=False):
        for values in zip(*(batch.column(name).to_pylist() for name in names), strict=True):
            row = [""] * len(header)
            for column, value in zip(used, values, strict=True):
                row[column] = as_cell(value)
            yield row


class ParquetWriter(TableWriter):
    def __init__(self, stream: IO[bytes]) -> None:
        if stream.isatty():
            raise OptionError("Parquet is not for a terminal", "add -o FILE, or use --to tsv")
        super().__init__(stream)
        self._arrow = _arrow()
        self._file: Any = None
        self._waiting: list[Any] = []
        self._waiting_bytes = 0

    def write(self, table: TokenTable) -> None:
        piece = self._arrow.table({name: self._array(x) for name, x in table.columns.items()})
        self._waiting.append(piece)
        self._waiting_bytes += piece.nbytes + 4096
        if self._waiting_bytes >= _ROW_GROUP_BYTES:
            self._write_group()

    def close(self) -> None:
        self._write_group()
        if self._file is not None:
            self._file.close()

    def abandon(self) -> None:
        if self._file is not None:
            self._file.is_open = False  # Or it would end itself later, as if it were whole.

    def _write_group(self) -> None:
        if not self._waiting:
            return
        group = self._arrow.concat_tables(self._waiting)
        self._file = self._file or self._arrow.parquet.ParquetWriter(self.stream, group.schema)
        self._file.write_table(group)
        self._waiting, self._waiting_bytes = [], 0

    def _array(self, cells: Cells) -> Any:
        arrow = self._arrow
        if isinstance(cells, np.ndarray):
            is_whole = cells.dtype.kind == "i"
            values = np.ascontiguousarray(cells, np.int64 if is_whole else np.float64)
            is_there = np.packbits(values != MISSING, bitorder="little")
            buffers = [arrow.py_buffer(is_there), arrow.py_buffer(values)]
            kind = arrow.int64() if is_whole else arrow.float64()
            return arrow.Array.from_buffers(kind, len(values), buffers)
        assert isinstance(cells, Strings)
        buffers = [None, *map(arrow.py_buffer, (bounds_of(cells.sizes), join_rows(cells).data))]
        return arrow.Array.from_buffers(arrow.large_string(), len(cells), buffers)
