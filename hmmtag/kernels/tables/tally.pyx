"""Sums by integer key, in memory that follows the number of distinct keys."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.text.vocabulary cimport scramble

import numpy as np


@cython.final
cdef class Tally:
    def __cinit__(self):
        self.keys, self.sums, self.table = Buffer(), Buffer(), Buffer()
        self.rehash(256)

    cdef int64_t* slot_for(self, int64_t key) noexcept nogil:
        cdef int64_t* slots = <int64_t*>self.table.data
        cdef uint64_t at = scramble(key) & self.mask
        while slots[at] >= 0 and (<int64_t*>self.keys.data)[slots[at]] != key:
            at = (at + 1) & self.mask
        return slots + at

    cdef int rehash(self, Py_ssize_t slots) except -1 nogil:
        cdef Py_ssize_t i
        memset(reserve(self.table, 8 * slots), 0xFF, 8 * slots)
        self.mask = <uint64_t>slots - 1
        for i in range(self.count):
            self.slot_for((<int64_t*>self.keys.data)[i])[0] = i
        return 0

    cdef int bump(self, int64_t key, double amount) except -1 nogil:
        cdef int64_t* slot = self.slot_for(key)
        if slot[0] >= 0:
            (<double*>self.sums.data)[slot[0]] += amount
            return 0
        (<int64_t*>extend(self.keys, 8))[0] = key
        (<double*>extend(self.sums, 8))[0] = amount
        slot[0] = self.count
        self.count += 1
        if <uint64_t>self.count * 2 > self.mask:
            self.rehash(2 * (self.mask + 1))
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
        return self.keys.to_array(np.int64), self.sums.to_array(np.float64)
