cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from hmmtag.kernels.text.characters cimport Characters, hashed, read_unit
from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    BEGINS_A_WORD = 1  # Some longer word begins with these atoms.
    IS_TITLE = 2
    IS_REFERENCE = 4
    IS_ABBREVIATION = 8
    IS_LEADING = 16
    IS_UNIT = 32
    IS_FUNCTION_WORD = 64  # Its tag seldom takes in a new word.


cdef struct Entry:
    float count, lower_count  # In any case, and in small letters only.
    float best_count  # Of the spelling that gave `tag`.
    int32_t hyphenated, after_number  # How many words begin with it and a hyphen, or are 4 + it.
    uint8_t flags, fused_at, tag


@cython.final
cdef class WordList:
    cdef Characters table
    cdef Index index
    cdef Buffer entries  # The first stands for every unknown string.
    cdef double total
    cdef bint splits_hyphens, splits_slashes, splits_units, elides
    cdef bint knows_most_words  # So that one which it lacks is suspect.


cdef inline const Entry* look_up(WordList words, uint64_t key) noexcept nogil:
    return <Entry*>words.entries.data + find_key(words.index, key) + 1


cdef inline bint is_common(WordList words, const Entry* entry) noexcept nogil:
    """A function word, such as "the" or "we", and so no name."""
    return entry.count > 0.002 * words.total


cdef inline uint64_t hash_on(Characters table, uint64_t so_far, Text text) noexcept nogil:
    """The hash of what gave `so_far`, followed by this text."""
    cdef Py_ssize_t at = 0
    while at < text.size:
        so_far = hashed(table, so_far, read_unit(text, &at))
    return so_far
