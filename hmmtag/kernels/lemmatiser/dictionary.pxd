cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.lemmatiser.edits cimport Candidate
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.tagger.dictionary cimport Entries
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    UNLISTED, LISTED, HEADWORD


@cython.final
cdef class DictionaryLemmas:
    cdef Entries words, irregular
    cdef Sparse by_state, by_group, headwords

    cdef int standing(self, Text lower, bint has_capital, int32_t group) noexcept nogil
    cdef bint has_headword(self, Text lower) noexcept nogil
    cdef int32_t likeliest_state(
        self, Text lower, int32_t group, const int32_t[::1] groups
    ) noexcept nogil
    cdef Py_ssize_t endings_of(
        self, Text lower, int32_t state, int32_t group, int32_t limit, Candidate* out
    ) noexcept nogil
