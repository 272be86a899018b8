cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.vocabulary cimport scramble


cdef struct Place:
    uint64_t key
    int32_t id  # -1 in an empty place.


@cython.final
cdef class Index:
    cdef Buffer table, keys
    cdef Py_ssize_t count
    cdef uint64_t mask

    cdef int32_t insert(self, uint64_t key) except -1 nogil
    cdef int rehash(self, Py_ssize_t places) except -1 nogil


cdef inline Place* place_for(Index index, uint64_t key) noexcept nogil:
    cdef uint64_t at = scramble(key)
    cdef Place* place
    while True:
        place = <Place*>index.table.data + (at & index.mask)
        if place.id < 0 or place.key == key:
            return place
        at += 1


cdef inline int32_t find_key(Index index, uint64_t key) noexcept nogil:
    """Its id, or -1."""
    return place_for(index, key).id


cdef inline uint64_t mix(uint64_t first, uint64_t second) noexcept nogil:
    """One key for a pair. Model files hold keys made with this, so it never changes."""
    first = (first ^ first >> 29) * 0xBF58476D1CE4E5B9ULL + second + 1
    return (first ^ first >> 32) * 0x94D049BB133111EBULL
