"""A table of compressed rows. It checks itself once, so that no kernel has to."""

cimport cython

from hmmtag.kernels.tables.memory cimport address
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

from hmmtag.kernels.arrays import bounds_of, numbered, ranges, runs_of


cdef int require_shape(Sparse table, Py_ssize_t height, Py_ssize_t width) except -1:
    if table is None or table.height != height or table.width != width:
        raise ValueError(f"expected a table of {height} rows and {width} columns")
    return 0


@cython.final
cdef class Sparse:
    """Row `r` has the cells `offsets[r]:offsets[r + 1]`, in rising order of column."""

    def __cinit__(self, offsets, columns, values, Py_ssize_t width):
        self.offsets = np.ascontiguousarray(offsets, np.int64)
        self.columns = np.ascontiguousarray(columns, np.int32)
        self.values = np.ascontiguousarray(values, np.float64)
        self.height, self.width = len(self.offsets) - 1, width
        if self.columns.shape != self.values.shape or self.columns.ndim != 1:
            raise ValueError("there must be one value for each column")
        check_bounds(self.offsets, len(self.columns))
        self.offset = <int64_t*>address(self.offsets)
        self.column = <int32_t*>address(self.columns)
        self.value = <double*>address(self.values)
        cdef Py_ssize_t row, k, previous
        cdef bint sound = True
        with nogil:
            for row in range(self.height):
                previous = -1
                for k in range(self.offset[row], self.offset[row + 1]):
                    sound &= previous < self.column[k] < width
                    previous = self.column[k]
        if not sound:
            raise ValueError("a column is out of range or out of order")

    @staticmethod
    def of_cells(rows, columns, values, shape):
        """The table of these cells, given in any order. Repeated cells are added up."""
        height, width = shape
        keys, cell = numbered(np.asarray(rows, np.int64) * width + columns, height * width)
        sums = np.bincount(cell, np.broadcast_to(values, cell.shape), len(keys))
        offsets = np.searchsorted(keys, np.arange(height + 1) * width)
        return Sparse(offsets, keys % max(width, 1), sums, width)

    @staticmethod
    def of_blocks(shape, *blocks):
        """As `of_cells`, from several (rows, columns, values), each broadcast as NumPy would."""
        cells = zip(*[np.broadcast_arrays(*block) for block in blocks])
        return Sparse.of_cells(*[np.concatenate(x, axis=None) for x in cells], shape)

    @staticmethod
    def of_dense(matrix):
        rows, columns = np.nonzero(matrix)
        offsets = np.searchsorted(rows, np.arange(len(matrix) + 1))
        return Sparse(offsets, columns, matrix[rows, columns], matrix.shape[1])

    @staticmethod
    def stacked(tables):
        """The rows of one after those of another."""
        offsets = bounds_of(np.concatenate([table.sizes for table in tables]))
        columns = np.concatenate([table.columns for table in tables])
        values = np.concatenate([table.values for table in tables])
        return Sparse(offsets, columns, values, tables[0].width)

    def plus(self, Sparse other not None):
        require_shape(other, self.height, self.width)
        return Sparse.of_blocks(self.shape, self.cells, other.cells)

    @staticmethod
    def empty(height, width):
        return Sparse(np.zeros(height + 1), [], [], width)

    def __reduce__(self):
        return Sparse, (self.offsets, self.columns, self.values, self.width)

    @property
    def shape(self):
        return self.height, self.width

    @property
    def cells(self):
        return self.rows, self.columns, self.values

    @property
    def sizes(self):
        return np.diff(self.offsets)

    @property
    def rows(self):
        """The row of each cell."""
        return runs_of(self.offsets)

    def row(self, Py_ssize_t row):
        """The columns and values of one row."""
        cells = slice(self.offsets[row], self.offsets[row + 1])
        return self.columns[cells], self.values[cells]

    def sums(self):
        totals = np.zeros(self.height)
        cdef double[::1] out = totals
        cdef Py_ssize_t row, k
        with nogil:
            for row in range(self.height):
                for k in range(self.offset[row], self.offset[row + 1]):
                    out[row] += self.value[k]
        return totals

    def column_sums(self):
        return np.bincount(self.columns, self.values, self.width).astype(np.float64)

    def dense(self):
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def with_values(self, values):
        return Sparse(self.offsets, self.columns, values, self.width)

    def shares(self):
        """Each cell over the sum of its row."""
        return self.with_values(self.values / self.sums()[self.rows])

    def where(self, keep):
        """The table of the cells that `keep` marks."""
        offsets = bounds_of(keep)[self.offsets]
        return Sparse(offsets, self.columns[keep], self.values[keep], self.width)

    def cells_of(self, rows):
        """Where the cells of these rows are, row after row."""
        starts = self.offsets[rows]
        return ranges(starts, self.offsets[np.asarray(rows) + 1] - starts)

    def take(self, rows):
        """The table of these rows."""
        sizes = self.offsets[np.asarray(rows) + 1] - self.offsets[rows]  # Of these alone.
        cells = ranges(self.offsets[rows], sizes)
        return Sparse(bounds_of(sizes), self.columns[cells], self.values[cells], self.width)

    def at(self, rows, columns):
        """The value of each given cell: 0 where it is empty or outside the table."""
        cdef const int32_t[::1] ys = np.ascontiguousarray(rows, np.int32)
        cdef const int32_t[::1] xs = np.ascontiguousarray(columns, np.int32)
        if ys.shape[0] != xs.shape[0]:
            raise ValueError("there must be one column for each row")
        found = np.zeros(ys.shape[0])
        cdef double[::1] out = found
        cdef Py_ssize_t i, k
        with nogil:
            for i in range(ys.shape[0]):
                if 0 <= ys[i] < self.height:
                    k = seek(self, ys[i], xs[i])
                    if k < self.offset[ys[i] + 1] and self.column[k] == xs[i]:
                        out[i] = self.value[k]
        return found

    def best(self, group_of=None):
        """For each row, the column with the greatest value, or -1 for an empty row.

        Given the group of each column, it is instead the group with the greatest sum.
        """
        cdef const int32_t[::1] groups = self._groups(group_of)
        cdef double[::1] sums = np.zeros(self.width)
        winners = np.full(self.height, -1, np.int32)
        cdef int32_t[::1] out = winners
        cdef Py_ssize_t row, k, group
        cdef double top
        with nogil:
            for row in range(self.height):
                top = 0
                for k in range(self.offset[row], self.offset[row + 1]):
                    sums[groups[self.column[k]]] += self.value[k]
                for k in range(self.offset[row], self.offset[row + 1]):
                    group = groups[self.column[k]]
                    if sums[group] > top or out[row] < 0:
                        top, out[row] = sums[group], group
                    sums[group] = 0
        return winners

    def mass(self, group_of, wanted):
        """For each row, the sum over the columns in the row's wanted group."""
        cdef const int32_t[::1] groups = self._groups(group_of)
        cdef const int32_t[:] chosen = np.broadcast_to(np.asarray(wanted, np.int32), self.height)
        sums = np.zeros(self.height)
        cdef double[::1] out = sums
        cdef Py_ssize_t row, k
        with nogil:
            for row in range(self.height):
                for k in range(self.offset[row], self.offset[row + 1]):
                    out[row] += self.value[k] * (groups[self.column[k]] == chosen[row])
        return sums

    def _groups(self, group_of):
        if group_of is None:
            return np.arange(self.width, dtype=np.int32)
        groups = np.ascontiguousarray(group_of, np.int32)
        if len(groups) != self.width or ((groups < 0) | (groups > self.width - 1)).any():
            raise ValueError("each column needs a group, numbered below the width")
        return groups
