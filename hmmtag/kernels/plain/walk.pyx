"""Random walks and draws from the rows of a sparse table. The caller supplies the chance."""

from libc.stdint cimport int32_t

from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.sparse cimport Sparse

import numpy as np

ONWARD = -1

cdef enum:
    DRAW_STEPS = 32


cdef inline int32_t draw_one(
    Sparse table, const double* cumulative, Py_ssize_t row, double chance
) noexcept nogil:
    """A column of the row, in proportion to its value. -1 if there is no such row or column."""
    if not 0 <= row < table.height or table.offset[row] == table.offset[row + 1]:
        return -1
    cdef Py_ssize_t low = table.offset[row], high = table.offset[row + 1] - 1, middle
    cdef double target = cumulative[low] + chance * (cumulative[high + 1] - cumulative[low])
    while low < high:
        middle = (low + high) >> 1
        if cumulative[middle + 1] <= target:
            low = middle + 1
        else:
            high = middle
    return table.column[low]


def draw(Sparse table not None, const int32_t[::1] rows, const double[::1] chances):
    """A column for each of the rows. The row ONWARD is the column just drawn, as in a walk."""
    if rows.shape[0] != chances.shape[0]:
        raise ValueError("there must be one chance for each row")
    cdef const double[::1] cumulative = np.append(0.0, np.cumsum(table.values))
    columns = np.empty(rows.shape[0], np.int32)
    cdef int32_t[::1] out = columns
    cdef int32_t last = -1
    cdef Py_ssize_t i
    cdef Interruption interruption = Interruption(0, 0, False)
    with nogil:
        for i in range(rows.shape[0]):
            last = draw_one(table, &cumulative[0], last if rows[i] < 0 else rows[i], chances[i])
            out[i] = last
            allow_interruption(&interruption, DRAW_STEPS)
    return columns
