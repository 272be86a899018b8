cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text, char_before, common_prefix, continues, part, read_char

cdef enum:
    AS_TYPED, IN_LOWER, WITH_CAPITAL, CASINGS

cdef enum:
    MOST_CANDIDATES = 64


cdef struct Candidate:
    double weight
    int32_t ending
    bint is_rare  # Seen with just one stem.


@cython.final
cdef class Endings:
    cdef const int32_t[::1] drops
    cdef Strings additions
    cdef int32_t count, unchanged
    cdef bint is_turkic

    cdef bint changes_nothing(self, int32_t ending) noexcept nogil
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


cdef inline Py_ssize_t end_of_first(Text word, Py_ssize_t characters) noexcept nogil:
    """The byte at which so many first characters end; its size if the word has no more."""
    cdef Py_ssize_t at = 0
    while at < word.size and characters > 0:
        read_char(word, &at)
        characters -= 1
    return at


cdef inline Py_ssize_t letters_in(Text word) noexcept nogil:
    cdef Py_ssize_t at, letters = 0
    for at in range(word.size):
        letters += not continues(word.data[at])
    return letters


cdef inline Py_ssize_t shared_bytes(Text a, Text b) noexcept nogil:
    """Of the whole characters with which both begin."""
    cdef Py_ssize_t shared = common_prefix(a, b)
    while 0 < shared < a.size and continues(a.data[shared]):
        shared -= 1
    return shared


cdef inline Py_ssize_t shared_letters(Text a, Text b) noexcept nogil:
    return letters_in(part(a, 0, shared_bytes(a, b)))
