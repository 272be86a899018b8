cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Classifier
from hmmtag.kernels.text.characters cimport Characters
from hmmtag.kernels.tokeniser.wordlist cimport WordList
from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    LONGEST_TOKEN = 64  # Letters.
    SETTLED = 3  # A token seen more often than this expands only as it was seen to.

# What a token may do, other than take the analysis of some number.
cdef enum:
    WHOLE_HERE = -1
    WHOLE_ANYWHERE = -2  # Among any neighbours.


cdef struct Letters:
    Py_ssize_t count
    uint64_t values[LONGEST_TOKEN]  # The hash of each, with its marks.


cdef struct Token:
    Letters letters
    uint64_t hash
    int32_t record  # Its row in the records, or -1.
    double frequency  # Whole or expanded.
    double margin  # In log odds, by which an analysis must beat leaving it whole.
    bint is_capital


cdef struct Place:
    Py_ssize_t token, first, end  # The last two bound its sentence.


@cython.final
cdef class Affixes:
    cdef Py_ssize_t count, longest
    cdef Strings hosts  # What each leaves on the host.
    # Hashes: of the letters that it replaces, of the words that it gives, and of the nearest one.
    cdef const int64_t[::1] olds, gives, nearest
    cdef const double[::1] tokens  # How many different ones were seen with each, for the ranker.
    cdef Index spellings
    cdef Sparse by_spelling


cdef class Expander:
    cdef WordList words
    cdef Affixes endings
    cdef Classifier classifier
    cdef Sparse records
    cdef const double[::1] expansions  # Of each token.
    cdef Index tokens

    cdef bint read(self, Text text, Token* token) noexcept nogil
    cdef double times_seen(self, const Token* token, int32_t analysis) noexcept nogil
    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) noexcept nogil


cdef bint add_letters(Characters table, Text text, Letters* letters) noexcept nogil


cdef inline uint64_t with_letter(uint64_t so_far, uint64_t letter) noexcept nogil:
    """As `hashed` would give."""
    return so_far * 0x100000001B3ULL + letter


cdef inline uint64_t hash_between(
    const Letters* letters, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    """Either bound may lie outside them."""
    cdef uint64_t so_far = 0
    cdef Py_ssize_t i
    for i in range(max(first, 0), min(end, letters.count)):
        so_far = with_letter(so_far, letters.values[i])
    return so_far
