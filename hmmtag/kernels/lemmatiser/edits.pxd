cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

cdef enum:
    AS_TYPED, IN_LOWER, WITH_CAPITAL, CASINGS

cdef enum:
    MOST_CANDIDATES = 64


cdef struct Candidate:
    double weight
    int32_t ending
    bint is_rare  # Seen with just one lemma.


@cython.final
cdef class Endings:
    cdef const int32_t[::1] drops
    cdef Strings additions
    cdef int32_t count, unchanged
    cdef bint is_turkic

    cdef int make_room(self, Buffer buffer, Text word) except -1 nogil
    cdef Text edited(self, Text word, int32_t edit, Buffer buffer) noexcept nogil


cdef Text recased(Text word, int casing, bint is_turkic, Buffer buffer) noexcept nogil


cdef inline Py_ssize_t start_of_last(Text word, Py_ssize_t characters) noexcept nogil:
    """The byte at which so many last characters start; 0 if the word has no more."""
    cdef Py_ssize_t at = word.size
    while at > 0 and characters > 0:
        at, characters = char_before(word, at), characters - 1
    return at


cdef inline Text last(Text word, Py_ssize_t characters) noexcept nogil:
    return part(word, start_of_last(word, characters), word.size)
