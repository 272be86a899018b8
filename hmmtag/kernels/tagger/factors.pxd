cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.tagger.clauses cimport Clauses
from hmmtag.kernels.tagger.guesser cimport Guesser
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.tables.memory cimport Arena, Buffer
from hmmtag.kernels.tables.interruption cimport Interruption
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.utf8 cimport Text


cdef enum Casing:
    INSIDE  # Spelt as usual.
    INITIAL  # A capital that opens a sentence.
    CASELESS  # In a sentence whose case says nothing.
    UNSURE  # In a short line without capitals, where none may have been due.


cdef struct Context:
    # What a word under one tag makes of its neighbours' tags. With clauses, the rows are short
    # ones, which hold the word's own factors alone.
    double* left  # By previous tag, over the totals of the emissions and of the transitions.
    double* right  # By next tag.
    double** trigrams  # P(next | previous, tag), by previous tag. NULL until first used.
    Context* other  # The same word under another tag.
    int32_t tag
    int32_t length  # Of the two rows, which lie together from just before `left`.


cdef struct TagRows:
    double* normalisers  # By previous tag: 1 over the total of the emissions.
    double* bigram  # What the trigrams back off to.
    Context plain  # For words never seen under this tag.


@cython.final
cdef class Factors:
    cdef Lexicon lexicon
    cdef const int32_t[::1] casefold_of_word
    cdef Guesser guesser
    cdef Clauses clauses  # Or None.
    cdef Sparse counts, before, after, following, preceding, bigram, pairs, trigrams, normalisers
    cdef const double[::1] unigram, floor, following_backoff, preceding_backoff, bigram_backoff
    cdef double guess_weight, context_backoff, capital_share, too_seldom
    cdef bint use_context, heed_case
    cdef Py_ssize_t tags, size
    cdef Py_ssize_t epoch  # How often everything has been forgotten.
    cdef Arena arena
    cdef Buffer tag_rows, contexts, lowered, capitalised, spare, scratch, whole_rows
    cdef double* ones
    cdef Interruption interruption

    cdef int spend_rows(self, Py_ssize_t rows) except -1 nogil
    cdef int forget(self) except -1 nogil
    cdef double* new_row(self) except NULL nogil
    cdef double* mixed_row(
        self, Sparse seen, Py_ssize_t row, double backoff, const double* prior
    ) except NULL nogil
    cdef TagRows* rows_of(self, int32_t tag) except NULL nogil
    cdef double* trigram(self, int32_t previous, int32_t tag) except NULL nogil
    cdef bint seen_with(self, int32_t casefold, int32_t tag) noexcept nogil
    cdef void neighbours(
        self, Sparse table, Sparse pairs, double pairs_backoff, int32_t casefold, int32_t tag,
        double* out,
    ) noexcept nogil
    cdef inline void left_of(self, int32_t casefold, int32_t tag, double* out) noexcept nogil
    cdef Context* context(self, int32_t casefold, int32_t tag) except NULL nogil
    cdef int keep_short_rows(self, Context* context, const double* whole) except -1 nogil
    cdef void normalise_transitions(self, Context* context, const double* bigram) noexcept nogil
    cdef int32_t clause_rule(self, int32_t casefold, int32_t tag) noexcept nogil
    cdef int32_t weigh(self, Text word, Casing casing, double* out) except -2 nogil
