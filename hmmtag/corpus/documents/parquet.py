"""Documents in Parquet."""

from collections.abc import Iterator
from typing import IO, Any

from hmmtag.corpus.documents.choosing import DocumentSample
from hmmtag.corpus.documents.values import as_cell
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.tables.reader import SAMPLE_ROWS
from hmmtag.errors import InputError, missing_extra

_ROWS_AT_ONCE = 256  # Few, since each may hold megabytes.


def load_arrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("pyarrow", "tables") from None
    return pyarrow


def parquet_blocks(name: str, file: IO[bytes], size: int, options: ReadOptions) -> Iterator[Block]:
    arrow = load_arrow()
    try:
        parquet = arrow.parquet.ParquetFile(
            file, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
        )
        header = parquet.schema_arrow.names
        start = next(parquet.iter_batches(SAMPLE_ROWS, use_threads=False), None)
        table = DocumentSample.of_records(
            header, start.to_pylist() if start else [], options
        ).table()
        rows = _rows(parquet, [header[column] for column in table.used])
        yield from table.blocks(name, rows, options.block_bytes, size, parquet.metadata.num_rows)
    except (arrow.ArrowException, OSError, UnicodeError, OverflowError) as error:
        reason = str(error).strip().splitlines()[0]
        raise InputError(
            f"this Parquet file is damaged: {reason}", "fetch or write it again"
        ) from None


def _rows(parquet: Any, names: list[str]) -> Iterator[tuple[str, ...]]:
    """The other columns are never read."""
    for batch in parquet.iter_batches(_ROWS_AT_ONCE, columns=names, use_threads=False):
        yield from zip(*(map(as_cell, batch.column(x).to_pylist()) for x in names), strict=True)
