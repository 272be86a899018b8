"""Numbers distinct strings in the order in which they first come."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text

import numpy as np


@cython.final
cdef class Vocabulary:
    """Any number of threads may `find`; only one may `add`."""

    def __cinit__(self, Strings strings=None):
        self.letters, self.cuts, self.table = Buffer(), Buffer(), Buffer()
        self.clear()
        if strings is not None:
            self.rehash(16 << max(0, (strings.count // 8).bit_length()))
            self.add(strings)

    def __reduce__(self):
        return Vocabulary, (self.strings(),)

    def flattened(self):
        """As `__reduce__`, with nothing left to work out. It holds only for this very build."""
        letters, cuts = self.letters.view(self.letters.size), self.cuts.view(self.cuts.size)
        return Vocabulary, (), (letters, cuts, self.table.view((self.mask + 1) * sizeof(Slot)))

    def __setstate__(self, state):
        letters, cuts, table = state
        self.letters.borrow(letters)
        self.cuts.borrow(cuts)
        self.table.borrow(table)
        self.count, self.mask = len(cuts) // 8 - 1, len(table) // sizeof(Slot) - 1

    def __len__(self):
        return self.count

    cdef int clear(self) except -1 nogil:
        self.count = self.letters.size = self.cuts.size = 0
        (<int64_t*>extend(self.cuts, 8))[0] = 0
        return self.rehash(256)

    cdef int rehash(self, Py_ssize_t slots) except -1 nogil:
        cdef Py_ssize_t id
        cdef Text text
        memset(reserve(self.table, slots * sizeof(Slot)), 0xFF, slots * sizeof(Slot))
        self.mask = <uint64_t>slots - 1
        for id in range(self.count):
            text = spelling(self, id)
            slot_for(self, text)[0] = Slot(key_of(text), text.size, id)
        return 0

    cdef int32_t insert(self, Text text) except -1 nogil:
        cdef Slot* slot = slot_for(self, text)
        if slot.id >= 0:
            return slot.id
        memcpy(extend(self.letters, text.size), text.data, text.size)
        (<int64_t*>extend(self.cuts, 8))[0] = self.letters.size
        slot[0] = Slot(key_of(text), text.size, self.count)
        self.count += 1
        if <uint64_t>self.count * 2 > self.mask:
            self.rehash(2 * (self.mask + 1))
        return self.count - 1

    def add(self, Strings strings not None):
        """The id of each string, new ones included."""
        ids = np.empty(strings.count, np.int32)
        cdef int32_t[::1] out = ids
        cdef Py_ssize_t i
        with nogil:
            for i in range(strings.count):
                out[i] = self.insert(text_at(strings, i))
        return ids

    def find(self, Strings strings not None):
        """The id of each string, or -1."""
        ids = np.empty(strings.count, np.int32)
        cdef int32_t[::1] out = ids
        cdef Py_ssize_t i
        with nogil:
            for i in range(strings.count):
                out[i] = id_of(self, text_at(strings, i))
        return ids

    def get(self, str word not None):
        """The id of one string, or -1."""
        cdef bytes encoded = word.encode("utf-8", "replace")
        return id_of(self, Text(encoded, len(encoded)))

    def strings(self):
        """Every string, by id."""
        data = PyBytes_FromStringAndSize(self.letters.data, self.letters.size)
        return Strings.cut(data, self.cuts.to_array(np.int64))
