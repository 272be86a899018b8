cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.lemmatiser.listed cimport Listed
from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.utf8 cimport Text

# What an edit's probability is multiplied by, for what it gives.
cdef enum:
    TREEBANK_LEMMA = 1000
    LISTED_LEMMA = 300
    OTHER_WORD = 20


@cython.final
cdef class KnownLemmas:
    cdef Lexicon lexicon
    cdef Listed listed
    cdef Index lemmas, tails
    cdef bint is_cautious

    cdef int32_t add(self, Text lemma, int32_t group) except -1 nogil
    cdef bint has(self, Text fold, int32_t group) noexcept nogil
    cdef double credit(self, Text lemma, int32_t group, bint is_cut, Buffer spare) except -1 nogil
    cdef Text mended(self, Text lemma, Text added, int32_t group) noexcept nogil
