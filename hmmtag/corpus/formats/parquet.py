"""The token table as Parquet. Documents in Parquet are told by their first bytes, not by name."""

from typing import IO, Any

import numpy as np

from hmmtag.corpus.documents.parquet import load_arrow
from hmmtag.corpus.formats.csv import WritesTokenTable
from hmmtag.corpus.parsing.token_table import MISSING, Cells, TableWriter, TokenTable
from hmmtag.errors import OptionError
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.text.strings import Strings, join_rows

_ROW_GROUP_BYTES = 16 << 20  # In memory. Small files would otherwise make a group each.


class ParquetWriter(TableWriter):
    def __init__(self, stream: IO[bytes]) -> None:
        if stream.isatty():
            raise OptionError("Parquet is not for a terminal", "add -o FILE, or use --to tsv")
        super().__init__(stream)
        self._arrow = load_arrow()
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
        """From buffers, since `pyarrow.array` would import pandas."""
        parts: list[Any]
        if isinstance(cells, Strings):
            kind, parts = "large_string", [None, bounds_of(cells.sizes), join_rows(cells).data]
        else:
            kind = "int64" if cells.dtype.kind == "i" else "float64"
            is_there = np.packbits(cells != MISSING, bitorder="little")
            parts = [is_there, np.ascontiguousarray(cells, kind)]
        arrow = self._arrow
        buffers = [None if part is None else arrow.py_buffer(part) for part in parts]
        return arrow.Array.from_buffers(arrow.type_for_alias(kind), len(cells), buffers)


class Parquet(WritesTokenTable):
    name = "parquet"
    extensions = (".parquet",)
    table_writer = ParquetWriter


FORMAT = Parquet()
