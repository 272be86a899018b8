"""Numbers distinct 64-bit keys in the order in which they first come."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve

import numpy as np


@cython.final
cdef class Index:
    """Any number of threads may look keys up; only one may add them."""

    def __cinit__(self, Py_ssize_t expected=0):
        self.table, self.keys = Buffer(), Buffer()
        self.rehash(16 << (expected // 8).bit_length())

    def flattened(self):
        """For a prepared model. It holds only for this very build."""
        table = self.table.view((self.mask + 1) * sizeof(Place))
        return Index, (), (table, self.keys.view(self.keys.size))

    def __setstate__(self, state):
        table, keys = state
        self.table.borrow(table)
        self.keys.borrow(keys)
        self.count, self.mask = len(keys) // 8, len(table) // sizeof(Place) - 1

    def __len__(self):
        return self.count

    cdef int rehash(self, Py_ssize_t places) except -1 nogil:
        cdef int32_t id
        cdef const uint64_t* keys = <uint64_t*>self.keys.data
        memset(reserve(self.table, places * sizeof(Place)), 0xFF, places * sizeof(Place))
        self.mask = <uint64_t>places - 1
        for id in range(self.count):
            place_for(self, keys[id])[0] = Place(keys[id], id)
        return 0

    cdef int32_t insert(self, uint64_t key) except -1 nogil:
        cdef Place* place = place_for(self, key)
        if place.id >= 0:
            return place.id
        place[0] = Place(key, self.count)
        (<uint64_t*>extend(self.keys, 8))[0] = key
        self.count += 1
        if <uint64_t>self.count * 2 > self.mask:
            self.rehash(2 * (self.mask + 1))
        return self.count - 1

    def add(self, const int32_t[::1] keys):
        """The id of each key, new ones included."""
        ids = np.empty(keys.shape[0], np.int32)
        cdef int32_t[::1] out = ids
        cdef Py_ssize_t i
        with nogil:
            for i in range(keys.shape[0]):
                out[i] = self.insert(keys[i])
        return ids

    def keys_by_id(self):
        return self.keys.to_array(np.int64)
