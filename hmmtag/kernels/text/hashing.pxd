"""Turns what a word shows into the keys of a classifier. Model files hold them, so none changes."""

from libc.stdint cimport uint32_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features, note
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.text.utf8 cimport DIGIT, OTHER, UPPER, Kind, Text, kind_of, read_char

cdef enum:
    LONGEST_SHAPE = 5


cdef inline uint64_t hash_of(Text text) noexcept nogil:
    cdef uint64_t so_far = 0xCBF29CE484222325ULL
    cdef Py_ssize_t at
    for at in range(text.size):
        so_far = (so_far ^ text.data[at]) * 0x100000001B3ULL
    return so_far


cdef inline uint64_t shape_of(Text word) noexcept nogil:
    """Such as Xx-d."""
    cdef uint64_t shape = 0
    cdef uint32_t code, previous = 0
    cdef Py_ssize_t at = 0, runs = 0
    cdef Kind kind
    while at < word.size and runs < LONGEST_SHAPE:
        code = read_char(word, &at)
        kind = kind_of(code)
        if kind != OTHER:
            code = c'X' if kind == UPPER else c'd' if kind == DIGIT else c'x'
        if code != previous:
            shape, runs = mix(shape, code), runs + 1
        previous = code
    return shape


cdef inline void one(Features* features, uint64_t a) noexcept nogil:
    """A feature's place among the others tells its kind."""
    note(features, mix(features.count, a))


cdef inline void two(Features* features, uint64_t a, uint64_t b) noexcept nogil:
    one(features, mix(a, b))


cdef inline void three(Features* features, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
    one(features, mix(mix(a, b), c))
