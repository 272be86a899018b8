"""A sparse table in JSON."""

import msgspec
import numpy as np

from hmmtag.arrays import bounds_of
from hmmtag.kernels.tables.numbers import parse_numbers
from hmmtag.kernels.tables.sparse import Sparse


class Table(msgspec.Struct, forbid_unknown_fields=True):
    """Row after row: how many cells each has, and the column and value of each cell."""

    width: int
    sizes: msgspec.Raw
    columns: msgspec.Raw
    values: msgspec.Raw

    @staticmethod
    def of(table: Sparse) -> "Table":
        are_whole = (table.values == table.values.round()).all()
        arrays = table.sizes, table.columns, table.values.astype(np.int64 if are_whole else float)
        return Table(table.width, *(msgspec.Raw(msgspec.json.encode(a.tolist())) for a in arrays))

    def read(self, name: str, height: int, width: int, within: tuple[float, float]) -> Sparse:
        try:
            sizes, columns = parse_numbers(self.sizes, True), parse_numbers(self.columns, True)
            values = parse_numbers(self.values, False)
            if len(sizes) != height or self.width != width or not 0 <= width < 2**31:
                raise ValueError(f"it should have {height} rows and {width} columns")
            if len(values) and not within[0] <= values.min() <= values.max() <= within[1]:
                raise ValueError(f"its values should be from {within[0]:g} to {within[1]:g}")
            return Sparse(bounds_of(sizes.astype(np.int64)), columns, values, width)
        except ValueError as error:
            raise ValueError(f"in the table {name}, {error}") from None

    def read_marks(self, name: str, height: int) -> Sparse:
        """One whose cells are all 1, and in which no column is far past those in use."""
        table = self.read(name, height, self.width, (1, 1))
        require(self.width <= 2 * height + len(table.values), f"the table {name} is too wide")
        return table


def require(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)
