"""The token table as TSV, which is exact, and as CSV, which is safe in a spreadsheet."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.columns import as_text
from hmmtag.corpus.parsing.format import Format, Layout
from hmmtag.corpus.parsing.token_table import MISSING, Cells, TableWriter, TokenTable
from hmmtag.corpus.tables.quotes import in_quotes
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.strings import map_where, numerals, only

_FORMULA = re.compile(r"(?!(?:[-=+@]|[-+](?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\Z)[-=+@]")
_BYTES_AT_ONCE = 8 << 20  # A long carried cell is written again for each word.


class WritesTokenTable(Format):
    """What the formats have in common that have a `table_writer`."""

    holds_columns = holds_multiword_tokens = holds_offsets = True

    def is_written_as(self, layout: Layout) -> bool:
        return False

    def named_fields(self, options: ReadOptions) -> tuple[str, ...]:
        return options.learnt_fields


class TsvWriter(TableWriter):
    separator = "\t"
    _has_header = False

    def write(self, table: TokenTable) -> None:
        if not self._has_header:
            self._write_rows(Strings.of([name]) for name in table.columns)
            self._has_header = True
        columns = list(table.columns.values())
        sizes = np.cumsum(sum(x.sizes for x in columns if isinstance(x, Strings)))
        cuts = np.flatnonzero(np.diff(sizes // _BYTES_AT_ONCE, prepend=-1)).tolist()
        for start, end in zip(cuts, [*cuts[1:], len(sizes)], strict=False):
            self._write_rows(column[start:end] for column in columns)
        self.stream.flush()

    def _write_rows(self, columns: Iterable[Cells]) -> None:
        cells = [self.spelt(x) if isinstance(x, Strings) else _figures(x) for x in columns]
        parts = [part for cell in cells for part in (cell, self.separator.encode())]
        self.stream.write(join_rows(*parts[:-1], b"\n").data)

    def spelt(self, cells: Strings) -> Strings:
        return in_quotes(cells, self.separator)


class CsvWriter(TsvWriter):
    separator = ","

    def spelt(self, cells: Strings) -> Strings:
        is_formula = _are_formulas(cells)
        if is_formula.any():
            self.hint = (
                "cells that a spreadsheet would run as formulas got an apostrophe before them; "
                "--to tsv and --to parquet are exact"
            )
        return super().spelt(map_where(cells, is_formula, "'{}".format))


def _figures(numbers: Any) -> Strings:
    if numbers.dtype.kind == "f":
        return as_text(numbers)
    return only(numerals(np.maximum(numbers, 0)), numbers != MISSING)


def _are_formulas(cells: Strings) -> Flags:
    found = np.logical_or.reduce([cells.startswith(sign) for sign in (b"=", b"+", b"-", b"@")])
    found &= cells.sizes > 1
    found[found] = [bool(_FORMULA.match(cell)) for cell in cells[found].tolist()]
    return np.asarray(found)


def without_apostrophes(cells: Strings) -> Strings:
    """As they were before `CsvWriter` had them."""
    is_marked = cells.startswith(b"'")
    is_marked &= _are_formulas(Strings(cells.data, cells.starts + is_marked, cells.ends))
    return Strings(cells.data, cells.starts + is_marked, cells.ends)
