cimport cython
from libc.stdint cimport int64_t

from hmmtag.kernels.tables.sparse cimport Sparse


@cython.final
cdef class Parts:
    cdef readonly Sparse shared
    cdef readonly object bounds, group_of
    cdef readonly Py_ssize_t states, groups, width
    cdef const int64_t* first

    cdef void add_parts(self, Py_ssize_t group, double* sums) noexcept nogil
    cdef void spread(self, double* sums) noexcept nogil


cdef double soften(double* scores, Py_ssize_t count) noexcept nogil
