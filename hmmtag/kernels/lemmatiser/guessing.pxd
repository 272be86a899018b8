cimport cython
from libc.stdint cimport int32_t, uint8_t

from hmmtag.kernels.lemmatiser.dictionary cimport DictionaryLemmas
from hmmtag.kernels.lemmatiser.edits cimport Candidate, Endings
from hmmtag.kernels.lemmatiser.suffixes cimport SuffixCounts
from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    SHORTEST_PREFIX = 2
    LONGEST_PREFIX = 5
    SHORTEST_REST = 3  # After a prefix, in letters. To teach one, it must be longer.


# The shapes of a word. The last two are counted together.
cdef enum:
    SMALL, CAPITALISED, CAPITALS, MIXED


cdef int shape_of(Text word) noexcept nogil


# Why a word has its lemma: it was looked up, or guessed with a result that is more or less known.
cpdef enum Grounds:
    SEEN, IRREGULAR, GIVES_LEMMA, GIVES_HEADWORD, GIVES_WORD, GIVES_NOTHING_KNOWN


cdef struct Choice:
    Text word  # The spelling that the edit is for.
    int32_t edit  # -1 if there is none.
    bint is_guess
    Grounds grounds
    bint is_listed_form  # Whether the dictionary has the word as an inflected one.


@cython.final
cdef class EditGuesser:
    cdef Lexicon lexicon
    cdef Endings endings
    cdef DictionaryLemmas dictionary  # Or None.
    cdef SuffixCounts suffixes
    cdef Index lemmas, tails  # Those of the treebank, by group.
    cdef Index prefixes
    cdef int32_t[::1] prefixed
    cdef const int32_t[::1] groups
    cdef const uint8_t[::1] is_closed
    cdef double[:, :, ::1] casings  # By group and shape.
    cdef double[:, ::1] inflected  # For each state, how many words are not and how many are.

    cdef learn_lemmas(self, Sparse edits, int32_t[::1] changes)
    cdef learn_endings(self, Sparse edits, const int32_t[::1] changes, const int32_t[::1] support)
    cdef learn_prefixes(self, Sparse edits)
    cdef bint is_prefix(self, Text lower) noexcept nogil
    cdef bint has_lemma(self, Text lemma, int32_t group) noexcept nogil
    cdef bint is_of_names(self, int32_t state) noexcept nogil
    cdef bint is_seldom_inflected(self, int32_t state) noexcept nogil
    cdef bint is_lemma(self, Text lower, int32_t group) noexcept nogil
    cdef int guess(
        self, Text lower, int32_t state, Buffer buffer, Buffer spare, Choice* out
    ) except -1 nogil
    cdef bint is_likely(self, Choice choice, Text lower, int32_t state) noexcept nogil
    cdef int weigh_one(
        self, int32_t ending, int32_t group, Buffer buffer, Buffer spare, Choice* out
    ) except -1 nogil
    cdef int weigh(
        self, const Candidate* candidates, Py_ssize_t count, int32_t group, Buffer buffer,
        Buffer spare, Choice* out,
    ) except -1 nogil
    cdef double credit(self, Text lemma, int32_t group, bint is_cut, Buffer spare) except -1 nogil
    cdef Text lemma_by(self, Choice choice, int32_t group, Buffer buffer) noexcept nogil
