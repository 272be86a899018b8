"""Finds the tokens that stand for several words: `du` for `de le`, or `didn't` for `did n't`."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from hmmtag.kernels.text.characters cimport MARK, UPPER, Characters, hash_of, read_unit, value_of
from hmmtag.kernels.tokeniser.wordlist cimport WordList, look_up
from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.text.strings cimport Strings, check_bounds, text_at
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of

import numpy as np

# Treebanks expand misspellings, as `its` for `it's`. To cut a sound word is the worse mistake.
cdef double MARGIN = 1


cdef bint add_letters(Characters table, Text text, Letters* letters) noexcept nogil:
    """False if there is no room for them all."""
    cdef Py_ssize_t at = 0
    cdef uint32_t code
    while at < text.size:
        code = read_unit(text, &at)
        if letters.count and table.kind[code] == MARK:
            letters.values[letters.count - 1] += value_of(table, code)
        elif letters.count == LONGEST_TOKEN:
            return False
        else:
            letters.values[letters.count] = value_of(table, code)
            letters.count += 1
    return True


cdef Sparse grouped(Index index, const int64_t[::1] hashes):
    """Enters the hashes. The row of each one's id lists the places where it stands."""
    rows = np.array([index.insert(<uint64_t><int64_t>x) for x in hashes], np.int64)
    return Sparse.of_cells(rows, np.arange(len(rows)), 1.0, (len(index), len(rows)))


cdef class Expander:
    """`records` counts how often each of `tokens` took each analysis. Threads may share it.

    A subclass says what the analyses are, and chooses among them.
    """

    def __cinit__(
        self, WordList words not None, Strings tokens not None, Sparse records not None, *_
    ):
        require_shape(records, tokens.count, records.width)
        self.words, self.tokens = words, Index(tokens.count)
        rows = [self.tokens.insert(<uint64_t><int64_t>x) for x in words.table.hashes(tokens)]
        shape = len(self.tokens), records.width
        self.records = Sparse.of_cells(
            np.array(rows, np.int64)[records.rows], records.columns, records.values, shape
        )
        self.expansions = self.records.sums()

    cdef bint read(self, Text text, Token* token) noexcept nogil:
        """False if it is sure to stay whole."""
        cdef Py_ssize_t at = 0
        token.hash, token.margin = hash_of(self.words.table, text), 0
        token.record = find_key(self.tokens, token.hash)
        token.sightings = look_up(self.words, token.hash).count
        if token.record >= 0:
            token.margin = MARGIN * (token.sightings > self.expansions[token.record])
            token.sightings += self.expansions[token.record]
        elif token.sightings > SETTLED:
            return False

        token.is_capital = text.size and self.words.table.kind[read_unit(text, &at)] == UPPER
        token.letters.count = 0
        return add_letters(self.words.table, text, &token.letters) and token.letters.count

    cdef double times_seen(self, const Token* token, int32_t analysis) noexcept nogil:
        if token.record < 0:
            return 0
        cdef Py_ssize_t k = seek(self.records, token.record, analysis)
        if k < self.records.offset[token.record + 1] and self.records.column[k] == analysis:
            return self.records.value[k]
        return 0

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) except -3 nogil:
        """The number of its analysis, WHOLE_HERE or WHOLE_ANYWHERE."""
        return WHOLE_ANYWHERE

    def expanded(self, Strings tokens not None, const int64_t[::1] bounds):
        """Which of these sentences' tokens expand, and the analysis of each."""
        check_bounds(bounds, tokens.count)
        cdef Buffer rows = Buffer()
        cdef Vocabulary always_whole = Vocabulary()
        cdef Py_ssize_t s, i
        cdef int32_t analysis
        cdef int64_t* row
        cdef Token token
        cdef Text text
        with nogil:
            for s in range(bounds.shape[0] - 1):
                for i in range(bounds[s], bounds[s + 1]):
                    text, analysis = text_at(tokens, i), WHOLE_ANYWHERE
                    if id_of(always_whole, text) >= 0:
                        continue
                    if self.read(text, &token):
                        analysis = self.choose(&token, tokens, Place(i, bounds[s], bounds[s + 1]))
                    if analysis == WHOLE_ANYWHERE:
                        always_whole.insert(text)
                    elif analysis != WHOLE_HERE:
                        row = <int64_t*>extend(rows, 2 * 8)
                        row[0], row[1] = i, analysis
        return tuple(rows.to_array(np.int64).reshape(-1, 2).T)
