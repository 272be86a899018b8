cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.tagger.clauses cimport Clauses
from hmmtag.kernels.tagger.dictionary cimport Entries
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary


cdef struct Form:
    # Hashes of what a word shows in itself.
    uint64_t typed, lower, shape, entry
    uint64_t endings[4]
    uint64_t beginnings[2]
    int32_t casefold  # Or -1.
    int32_t seen  # How often, in a few steps.


cdef struct Word:
    const Form* form
    int32_t state  # The likeliest.
    int32_t tag, rival  # The two likeliest of the first field.
    double sureness  # Of the state.
    int32_t memory, rule  # Of the clause, by the likeliest states: before this word, and its rule.
    int32_t changer  # How far back the word stands that last changed the memory, or 0.


@cython.final
cdef class WordFeatures:
    cdef Lexicon lexicon
    cdef Entries dictionary
    cdef Clauses clauses  # Or None.
    cdef const int32_t[::1] group_of
    cdef Vocabulary met
    cdef Buffer forms, sentence, ids, lowered, shares
    cdef Form edge
    cdef Word* words
    cdef Py_ssize_t length

    cdef int read(
        self, Strings words, Sparse posteriors, Py_ssize_t first, Py_ssize_t end
    ) except -1 nogil
    cdef int learn_form(self, Text word, Form* form) except -1 nogil
    cdef void rank(self, Sparse posteriors, Py_ssize_t row, Word* word) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef void describe_clause(self, Py_ssize_t i, Features* f) noexcept nogil
    cdef void describe(self, Py_ssize_t i, Features* features) noexcept nogil
