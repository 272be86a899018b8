cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary


@cython.final
cdef class Lexicon:
    cdef readonly Vocabulary words, casefolds
    cdef readonly object casefold_of_word
    cdef readonly Sparse labelled
    cdef readonly Py_ssize_t labelled_count
    cdef const int32_t[::1] first_variant, next_variant, best_tag
    cdef const uint64_t[::1] heads
    cdef const int32_t[::1] by_opening  # Where the labelled words with each two first bytes begin.
    cdef readonly bint is_turkic

    cdef Py_ssize_t place_of(self, Text word) noexcept nogil
    cdef int recase(self, Text word, bint capital, Buffer buffer, Text* out) except -1 nogil
