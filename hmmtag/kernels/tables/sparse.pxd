cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Sparse:
    cdef readonly object offsets, columns, values
    cdef readonly Py_ssize_t height, width
    cdef const int64_t* offset
    cdef const int32_t* column
    cdef const double* value


cdef inline Py_ssize_t seek(Sparse table, Py_ssize_t row, int32_t column) noexcept nogil:
    """The first cell of `row` at or after `column`; the row's end if there is none."""
    cdef Py_ssize_t low = table.offset[row], high = table.offset[row + 1], middle
    while low < high:
        middle = (low + high) >> 1
        if table.column[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline void add_row(Sparse table, Py_ssize_t row, double scale, double* out) noexcept nogil:
    cdef Py_ssize_t k, start = table.offset[row], size = table.offset[row + 1] - start
    cdef const double* values = table.value + start
    cdef const int32_t* columns = table.column + start
    if size == table.width:  # A full row needs no look-ups, so the compiler can vectorise it.
        for k in range(size):
            out[k] += scale * values[k]
    else:
        for k in range(size):
            out[columns[k]] += scale * values[k]


cdef int require_shape(Sparse table, Py_ssize_t height, Py_ssize_t width) except -1
