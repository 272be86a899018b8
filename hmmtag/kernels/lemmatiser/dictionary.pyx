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
