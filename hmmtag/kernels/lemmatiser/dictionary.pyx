"""What a dictionary says of lemmas: which words are headwords, and which forms are irregular.

Both lists are searched as they lie in the model file, so each number in them is checked when read.
"""

cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.lemmatiser.edits cimport MOST_CANDIDATES, Candidate
from hmmtag.kernels.tables.sparse cimport Sparse, seek
from hmmtag.kernels.tagger.dictionary cimport Entries, next_class
from hmmtag.kernels.text.utf8 cimport Text

cdef double GROUP_WEIGHT = 0.01  # A class that fits only the group serves where the tag is off.
cdef double LEAST_FIT = 0.25  # Beside that of the form's best class.


cdef inline double cell(Sparse table, int32_t row, int32_t column) noexcept nogil:
    """0 for any that the table lacks."""
    if not 0 <= row < table.height:
        return 0
    cdef Py_ssize_t k = seek(table, row, column)
    return table.value[k] if k < table.offset[row + 1] and table.column[k] == column else 0


@cython.final
cdef class DictionaryLemmas:
    """`words` is the tagger's dictionary. See `ListedLemmas` for the rest."""

    def __cinit__(
        self, Entries words not None, Entries irregular not None, Sparse by_state not None,
        Sparse by_group not None, Sparse headwords not None,
    ):
        self.words, self.irregular = words, irregular
        self.by_state, self.by_group, self.headwords = by_state, by_group, headwords

    cdef int standing(self, Text lower, bint has_capital, int32_t group) noexcept nogil:
        """HEADWORD if it is a lemma of that group, or LISTED if it is any other word."""
        cdef Text classes = self.words.classes_of(lower)
        cdef Py_ssize_t at = 0
        while at < classes.size:
            if <int>cell(self.headwords, group, next_class(classes, &at)) & 1 << has_capital:
                return HEADWORD
        return LISTED if classes.size else UNLISTED

    cdef bint has_headword(self, Text lower) noexcept nogil:
        """In any group, and with a capital or without."""
        cdef Text classes = self.words.classes_of(lower)
        cdef Py_ssize_t group, name, at = 0
        while at < classes.size:
            name = next_class(classes, &at)
            for group in range(self.headwords.height):
                if cell(self.headwords, group, name):
                    return True
        return False

    cdef int32_t likeliest_state(
        self, Text lower, int32_t group, const int32_t[::1] groups
    ) noexcept nogil:
        """Among the group's, by the word's classes. -1 if none has any of them."""
        cdef Text classes = self.words.classes_of(lower)
        cdef Py_ssize_t state, name, at = 0, best = -1
        cdef double most = 0
        while at < classes.size:
            name = next_class(classes, &at)
            for state in range(groups.shape[0]):
                if groups[state] == group and cell(self.by_state, state, name) > most:
                    best, most = state, cell(self.by_state, state, name)
        return best

    cdef Py_ssize_t endings_of(
        self, Text lower, int32_t state, int32_t group, int32_t limit, Candidate* out
    ) noexcept nogil:
        """Those of an irregular form whose classes suit the state best. All are below `limit`."""
        cdef Text pairs = self.irregular.classes_of(lower)
        cdef Py_ssize_t i, at = 0, found = 0, kept = 0
        cdef int32_t name, ending
        cdef double fit, best = 0
        while at < pairs.size and found < MOST_CANDIDATES:
            name = next_class(pairs, &at)
            ending = next_class(pairs, &at)
            fit = cell(self.by_state, state, name) + GROUP_WEIGHT * cell(self.by_group, group, name)
            if fit > 0 and ending < limit:
                out[found] = Candidate(fit, ending, False)
                found, best = found + 1, max(best, fit)
        for i in range(found):
            if out[i].weight >= LEAST_FIT * best:
                out[kept], kept = out[i], kept + 1
        return kept
