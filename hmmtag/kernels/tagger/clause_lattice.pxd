cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.interruption cimport Interruption
from hmmtag.kernels.tagger.candidates cimport Candidate, Reading
from hmmtag.kernels.tagger.factors cimport Factors

cdef extern from "lanes.h" nogil:
    enum: LANES
    ctypedef struct Lanes:
        pass
    Lanes each(double x)
    Lanes times(Lanes a, Lanes b)
    Lanes plus(Lanes a, Lanes b)
    Lanes greater(Lanes a, Lanes b)
    Lanes over(Lanes a, Lanes b)
    Lanes joined(Lanes a, Lanes b, bint best)
    double across(Lanes a, bint best)
    Lanes through(Lanes a, const Lanes* rows, bint best)


cdef inline double lane(const Lanes* lanes, Py_ssize_t memory) noexcept nogil:
    return (<const double*>lanes)[memory]


cdef struct Rule:
    Lanes leads_to[LANES]  # For each memory, 1 in the lane of the next and 0 in the others.
    Lanes comes_from[LANES]  # The same matrix, transposed.
    uint8_t next_memory[LANES]
    bint changes  # Most rules leave every memory as it is.


cdef struct Known:
    # One line of the processor's cache.
    Lanes entry
    uint64_t key, unused


cdef struct Pair:
    # Candidate y of a word, after candidate x of the word before.
    const Candidate* option
    const Candidate* before
    const double* trigram  # P(z | x, y)
    Known* known
    int32_t tag, rule  # Of y.
    int32_t first, width  # The pairs that end in x, which lead to this one.
    bint is_last  # Of its word's pairs.


cdef struct Cell:
    Py_ssize_t pair, memory


cdef struct Window:
    # The tables `first` to `last` of a sentence. Its last is the first of the next window.
    Py_ssize_t first, last, pairs
    Py_ssize_t checkpoint  # Where the scores of its first table are kept.


@cython.final
cdef class ClauseLattice:
    cdef Factors factors
    cdef Py_ssize_t size, epoch, words_seen
    cdef object kept
    cdef const Lanes* transitions  # f(m, y, z), at y * size + z.
    cdef const Rule* rules
    cdef Lanes* plain_totals
    cdef Buffer rule_buffer, known_buffer, pair_buffer, lane_buffer, miss_buffer
    cdef Known* known
    cdef int slot_bits
    cdef Interruption interruption

    # Of the sentence in hand.
    cdef const Reading* sentence
    cdef Buffer window_buffer, checkpoints, carried
    cdef Window* windows
    cdef Py_ssize_t window_count, window_pairs

    # Of the window in hand. The lanes have one for each pair.
    cdef const Reading* readings
    cdef Py_ssize_t length, count
    cdef Pair* pairs
    cdef Lanes* scores
    cdef Lanes* entries
    cdef Lanes* arrivals

    cdef int renew_cache(self, Py_ssize_t words) except -1 nogil
    cdef int load(self, const Reading* readings, Py_ssize_t length) except -1 nogil
    cdef int enter(self, Py_ssize_t window) except -1 nogil
    cdef void list_pairs(self) noexcept nogil
    cdef int find_entries(self, Py_ssize_t inner) except -1 nogil
    cdef const Lanes* entry(self, const Candidate* option, int32_t previous) except NULL nogil
    cdef Lanes totals(self, const Candidate* option, int32_t previous) noexcept nogil
    cdef double fill_window(self, Py_ssize_t window, bint best) except? -1 nogil
    cdef double fill_all(self, bint best) except? -1 nogil
    cdef double forward(self) except? -1 nogil
    cdef double viterbi(self, int32_t* tags) except? -1 nogil
    cdef Cell follow(self, Cell last, int32_t* tags) noexcept nogil
    cdef int backward(self, double* posteriors) except -1 nogil
    cdef double* go_back(self, double* posteriors) noexcept nogil
