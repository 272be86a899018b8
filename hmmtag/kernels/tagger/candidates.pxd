cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint64_t

from hmmtag.kernels.tagger.factors cimport Casing, Factors
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary


cdef enum:
    NO_RULE = -1  # For a word that no constraint binds.


cdef struct Candidate:
    const double* left
    const double* right
    double** trigrams
    double weight  # P(tag | word)
    int32_t tag
    int16_t slot  # Its place in the `left` and `right` of its neighbours. At first, its tag.
    int16_t memory  # At first its rule of the clause memory; once unfolded, the memory it leaves.


cdef struct Reading:
    # The tags that one word may take, in rising order.
    Candidate* options
    Py_ssize_t count


cdef struct Ready:
    # A candidate as it is prepared. Its rows are places among the prepared ones, unless negative.
    double weight
    int32_t left, right, tag, rule


cdef enum:
    PLAIN_ROWS = -1  # The word has none of its own under this tag.
    UNPREPARED_ROWS = -2


cdef struct Token:
    uint64_t key
    int32_t id  # Among the words met.
    Casing casing


cdef inline double floored(double share) noexcept nogil:
    """The floor lets a forced tag through where the model gives it nothing."""
    return max(share, 1e-50)


@cython.final
cdef class Candidates:
    cdef Factors factors
    cdef double threshold
    cdef Py_ssize_t most, budget, short_line
    cdef bint widen, inner_openings
    cdef Vocabulary met
    cdef Buffer records, cases  # By id.
    cdef Buffer tokens, shares, picked
    cdef Candidate boundary
    # If prepared: known word w has the cells from `firsts[2 * w + casing]`, for the first two.
    cdef object prepared
    cdef const int32_t* firsts
    cdef const Ready* cells
    cdef const double* rows
    cdef Sparse allowed
    cdef const int32_t[::1] rule_of_word

    cdef int restrict(self, constraints, Py_ssize_t words) except -1
    cdef Py_ssize_t read(
        self, Strings words, const int64_t* bounds, Py_ssize_t sentences, Reading* out
    ) except -1 nogil
    cdef inline int reading_of(
        self, Strings words, Py_ssize_t at, Token token, Reading* out
    ) except -1 nogil
    cdef int identify(
        self, Strings words, Py_ssize_t first, Py_ssize_t count, Token* tokens
    ) except -1 nogil
    cdef void settle_case(self, Token* tokens, Py_ssize_t count) noexcept nogil
    cdef int choose(self, Text word, Casing casing, int32_t rule, Reading* out) except -1 nogil
    cdef int take_prepared(self, Text word, Casing casing, Reading* out) except -1 nogil
    cdef Py_ssize_t pick(self, int32_t rule) noexcept nogil
    cdef Py_ssize_t likeliest(self, const int32_t* among, Py_ssize_t count) noexcept nogil
