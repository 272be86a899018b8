cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary


@cython.final
cdef class Guesser:
    cdef Lexicon lexicon
    cdef Vocabulary names
    cdef Sparse weights, profiles
    cdef double suffix_backoff
    cdef bint learning
    cdef Buffer wanted, found, name, lowered
    cdef int32_t fold

    cdef inline int feature(self, char kind, int number, Text text) except -1 nogil
    cdef int look_up(self) except -1 nogil
    cdef int describe(self, Text word, bint initial) except -1 nogil
    cdef void prefetch_relatives(self, Text lower) noexcept nogil
    cdef int describe_shape(self, Text word) except -1 nogil
    cdef int describe_affixes(self, Text lower, char case) except -1 nogil
    cdef int describe_relatives(self, Text word, Text lower, char case) except -1 nogil
    cdef int describe_kin(self, Text lower) except -1 nogil
    cdef int guess(self, Text word, bint initial, double* out) except -1 nogil
