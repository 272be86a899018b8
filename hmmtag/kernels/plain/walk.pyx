"""Random walks and draws from the rows of a sparse table. The caller supplies the chance."""

from libc.stdint cimport int32_t

from hmmtag.kernels.tables.pulse cimport Pulse, spend
from hmmtag.kernels.tables.sparse cimport Sparse

import numpy as np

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


cdef const double[::1] running_sums(Sparse table):
    return np.concatenate([[0.0], np.cumsum(table.values)])


def draw(Sparse table not None, const int32_t[::1] rows, const double[::1] chances):
    """A column for each of the rows."""
    if rows.shape[0] != chances.shape[0]:
        raise ValueError("there must be one chance for each row")
    cdef const double[::1] cumulative = running_sums(table)
    columns = np.empty(rows.shape[0], np.int32)
    cdef int32_t[::1] out = columns
    cdef Py_ssize_t i
    cdef Pulse pulse = Pulse(0, 0, False)
    with nogil:
        for i in range(rows.shape[0]):
            out[i] = draw_one(table, &cumulative[0], rows[i], chances[i])
            spend(&pulse, DRAW_STEPS)
    return columns


def walk(Sparse moves not None, int32_t state, const double[::1] chances, Py_ssize_t restart=0):
    """The states that follow `state`, one for each chance, going back to it every `restart`."""
    cdef const double[::1] cumulative = running_sums(moves)
    states = np.empty(chances.shape[0], np.int32)
    cdef int32_t[::1] out = states
    cdef Py_ssize_t i
    cdef Pulse pulse = Pulse(0, 0, False)
    with nogil:
        for i in range(chances.shape[0]):
            out[i] = draw_one(
                moves, &cumulative[0],
                state if i == 0 or restart and i % restart == 0 else out[i - 1], chances[i],
            )
            spend(&pulse, DRAW_STEPS)
    return states
