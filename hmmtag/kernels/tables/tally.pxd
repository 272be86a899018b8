cimport cython
from libc.stdint cimport int64_t, uint64_t

from hmmtag.kernels.tables.memory cimport Buffer


@cython.final
cdef class Tally:
    cdef Buffer keys, sums, table
    cdef Py_ssize_t count
    cdef uint64_t mask

    cdef int bump(self, int64_t key, double amount) except -1 nogil
    cdef int64_t* slot_for(self, int64_t key) noexcept nogil
    cdef int rehash(self, Py_ssize_t slots) except -1 nogil
