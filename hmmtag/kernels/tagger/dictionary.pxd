cimport cython
from libc.stdint cimport int64_t, uint64_t

from hmmtag.kernels.text.utf8 cimport Text


@cython.final
cdef class Entries:
    cdef readonly object data
    cdef Text whole
    cdef Py_ssize_t signposts
    cdef int64_t[::1] starts
    cdef uint64_t[::1] heads

    cdef Py_ssize_t entry_after(self, Py_ssize_t at) noexcept nogil
    cdef Text classes_of(self, Text casefold) noexcept nogil


cdef inline int next_class(Text classes, Py_ssize_t* at) noexcept nogil:
    """The number at byte `at`, which moves past it and its comma."""
    cdef int number = 0
    while at[0] < classes.size and classes.data[at[0]] != c',':
        number = (10 * number + (classes.data[at[0]] & 15)) & 0x7FFFFFF
        at[0] += 1
    at[0] += 1
    return number
