cimport cython
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.tables.sparse cimport Sparse


@cython.final
cdef class Parts:
    cdef readonly Sparse shared
    cdef readonly object bounds, group_of
    cdef readonly Py_ssize_t states, groups, width
    cdef const int64_t* first
    cdef const int32_t[:, ::1] nodes  # Each one's parent, part and group.
    cdef const int32_t[::1] leaves, node_cuts
    cdef Py_ssize_t room

    cdef plant_trees(self)
    cdef void add_parts(self, Py_ssize_t group, double* sums) noexcept nogil
    cdef void credit_parts(self, Py_ssize_t group, double* shares) noexcept nogil
    cdef void spread(self, const double* usual, double* sums, double* out) noexcept nogil


cdef double softmax(double* scores, Py_ssize_t count) noexcept nogil
