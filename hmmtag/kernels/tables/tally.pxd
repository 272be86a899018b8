cimport cython
from libc.stdint cimport int64_t

from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.memory cimport Buffer


@cython.final
cdef class Tally:
    cdef Index index
    cdef Buffer sums

    cdef int bump(self, int64_t key, double amount) except -1 nogil
