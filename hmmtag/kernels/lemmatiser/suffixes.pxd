cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.lemmatiser.edits cimport Candidate
from hmmtag.kernels.tables.index cimport Index, mix
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport key_of

cdef enum:
    ANY_TAG = -1


cdef inline uint64_t key_with(Text text, uint64_t number) noexcept nogil:
    return mix(mix(key_of(text), text.size), number)


@cython.final
cdef class SuffixCounts:
    cdef Index suffix_ids, link_ids
    cdef Buffer suffixes, links

    cdef int learn(
        self, Text lower, int32_t state, int32_t group, int32_t ending, bint is_rare, int32_t least
    ) except -1 nogil
    cdef int add_pattern(self, Text suffix, int32_t state, int32_t ending) except -1 nogil
    cdef int count(self, uint64_t key, int32_t label, double words) except -1 nogil
    cdef Py_ssize_t likely_endings(
        self, Text lower, int32_t state, int32_t group, Candidate* out
    ) noexcept nogil
