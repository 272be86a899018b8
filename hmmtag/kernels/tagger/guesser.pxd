cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.text.characters cimport Characters
from hmmtag.kernels.tagger.dictionary cimport Entries
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.tagger.softmax cimport Parts
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary


@cython.final
cdef class Guesser:
    cdef Lexicon lexicon
    cdef Characters characters
    cdef Entries dictionary
    cdef Parts parts
    cdef const int32_t[::1] group_of
    cdef const double[::1] usual  # Each state's share of its group, in the labelled text.
    cdef Py_ssize_t tags
    cdef Vocabulary names
    cdef Sparse weights, profiles, of_web
    cdef double suffix_backoff
    cdef bint learning
    cdef Buffer wanted, found, name, lowered, sums
    cdef int32_t casefold

    cdef inline int feature(self, char kind, int number, Text text) except -1 nogil
    cdef inline int relative(self, char kind, int32_t state, Text text) except -1 nogil
    cdef int look_up(self) except -1 nogil
    cdef int describe(self, Text word, bint initial) except -1 nogil
    cdef int describe_entry(self, Text lower, char case) except -1 nogil
    cdef int heed_signs(self, Text word) except -1 nogil
    cdef inline int32_t named(self, char kind, Text text) except -2 nogil
    cdef void prefetch_relatives(self, Text lower) noexcept nogil
    cdef int describe_shape(self, Text word) except -1 nogil
    cdef int describe_affixes(self, Text lower, char case) except -1 nogil
    cdef int describe_piece(self, char kind, char kind_of_tag, Text piece) except -1 nogil
    cdef int describe_relatives(self, Text word, Text lower, char case) except -1 nogil
    cdef int describe_kin(self, Text lower) except -1 nogil
    cdef int guess(self, Text word, bint initial, double* out) except -1 nogil
    cdef int guess_by_suffix(self, double* out) except -1 nogil
