"""Sparse tables in JSON. They are most of a model, so their numbers bypass the JSON parser."""

import re
from typing import TypeVar

import msgspec
import numpy as np

from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.tables.numbers import parse_numbers
from hmmtag.kernels.tables.sparse import Sparse

Part = TypeVar("Part")

_ARRAY = re.compile(rb'"(?:sizes|columns|values|steps)":\[')


class Numbers:
    """A JSON array that has yet to be parsed."""

    def __init__(self, json: bytes | memoryview) -> None:
        self.json = json

    @staticmethod
    def of(array: Ints | Floats) -> "Numbers":
        return Numbers(msgspec.json.encode(array.tolist()))

    def read(self, are_indexes: bool = False) -> Floats:
        return parse_numbers(self.json, are_indexes)


def decode(json: bytes | msgspec.Raw, kind: type[Part]) -> Part:
    """Each array of `Numbers` is cut out first, and its number stands in its place."""
    data, outline, arrays, at = bytes(json), [], list[Numbers](), 0
    while (found := _ARRAY.search(data, at)) and (end := data.find(b"]", found.end())) > 0:
        outline += [data[at : found.end() - 1], b"%d" % len(arrays)]
        arrays.append(Numbers(memoryview(data)[found.end() - 1 : end + 1]))
        at = end + 1

    def numbers(_: type, value: object) -> Numbers:
        if type(value) is int and 0 <= value < len(arrays):
            return arrays[value]
        return Numbers(msgspec.json.encode(value))  # Another program has laid the file out.

    return msgspec.json.decode(b"".join([*outline, data[at:]]), type=kind, dec_hook=numbers)


class SparseFile(msgspec.Struct, forbid_unknown_fields=True):
    """Row after row: how many cells each has, and the column and value of each cell."""

    width: int
    sizes: Numbers
    columns: Numbers
    values: Numbers

    @staticmethod
    def of(table: Sparse) -> "SparseFile":
        are_whole = (table.values == table.values.round()).all()
        arrays = table.sizes, table.columns, table.values.astype(np.int64 if are_whole else float)
        return SparseFile(table.width, *map(Numbers.of, arrays))

    def read(self, name: str, height: int, width: int, within: tuple[float, float]) -> Sparse:
        try:
            sizes, columns = self.sizes.read(True), self.columns.read(True)
            values = self.values.read()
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


def fit_in_a_cell(texts: list[str]) -> bool:
    return not re.search(r"[\t\r\n]", "".join(texts))
