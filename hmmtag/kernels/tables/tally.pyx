"""Sums by integer key, in memory that follows the number of distinct keys."""

cimport cython

from hmmtag.kernels.tables.memory cimport Buffer, extend

import numpy as np


@cython.final
cdef class Tally:
    def __cinit__(self):
        self.index, self.sums = Index(), Buffer()

    cdef int bump(self, int64_t key, double amount) except -1 nogil:
        cdef Py_ssize_t known = self.index.count
        cdef Py_ssize_t id = self.index.insert(key)
        if id == known:
            (<double*>extend(self.sums, 8))[0] = 0
        (<double*>self.sums.data)[id] += amount
        return 0

    def add(self, keys, amounts=1.0):
        cdef const int64_t[::1] ids = np.ascontiguousarray(keys, np.int64)
        cdef const double[:] values = np.broadcast_to(np.asarray(amounts, np.float64), len(keys))
        cdef Py_ssize_t i
        with nogil:
            for i in range(ids.shape[0]):
                self.bump(ids[i], values[i])

    def items(self):
        """The keys, in the order in which they first came, and their sums."""
        return self.index.keys.to_array(np.int64), self.sums.to_array(np.float64)
