cimport cython
from libc.stdint cimport int32_t, uint8_t

from hmmtag.kernels.tables.sparse cimport Sparse

cdef enum:
    MOST_MEMORIES = 6  # As many as `lanes.h` has lanes.


@cython.final
cdef class Clauses:
    cdef readonly Py_ssize_t memories, tags
    cdef const uint8_t[:, ::1] steps
    cdef const double[:, :, ::1] factors
    cdef Sparse own_rules

    cdef int32_t rule_for(self, int32_t casefold, int32_t tag) noexcept nogil
