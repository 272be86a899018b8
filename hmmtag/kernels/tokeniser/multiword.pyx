"""Finds the tokens that stand for several words: `du` for `de le`, or `didn't` for `did n't`."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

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


cdef ids_in(Index index, const int64_t[::1] hashes):
    """Enters those that are new."""
    return np.array([index.insert(<uint64_t><int64_t>x) for x in hashes], np.int64)


@cython.final
cdef class Affixes:
    """From a list of `Rewrite`s, in each of which `new` runs from the host outwards."""

    def __cinit__(self, WordList words not None, rewrites):
        hashes = words.table.hashes
        self.count, self.spellings = len(rewrites), Index(len(rewrites))
        self.longest = max([len(x.old) for x in rewrites], default=0)
        self.hosts = Strings.of([x.new[0] for x in rewrites])
        self.olds = hashes(Strings.of([x.old for x in rewrites]))
        self.gives = hashes(Strings.of([" ".join(x.new[1:]) for x in rewrites]))
        self.nearest = hashes(Strings.of(["".join(x.new[1:2]) for x in rewrites]))

        rows = ids_in(self.spellings, self.olds)
        shape = len(self.spellings), self.count
        self.by_spelling = Sparse.of_cells(rows, np.arange(self.count), 1.0, shape)


cdef class Expander:
    """`learnt` is a `hmmtag.tokeniser.multiword.MultiwordTokens`. Threads may share it.

    A subclass says what the analyses are, and chooses among them.
    """

    def __cinit__(self, WordList words not None, learnt, *_):
        records = learnt.records
        require_shape(records, len(learnt.tokens), records.width)
        self.words, self.classifier = words, learnt.classifier
        self.endings, self.tokens = Affixes(words, learnt.endings), Index(records.height)

        # Tokens that hash alike share a row.
        rows = ids_in(self.tokens, words.table.hashes(learnt.tokens))[records.rows]
        shape = len(self.tokens), records.width
        self.records = Sparse.of_cells(rows, records.columns, records.values, shape)
        self.expansions = self.records.sums()

    cdef bint read(self, Text text, Token* token) noexcept nogil:
        """False if it is sure to stay whole."""
        cdef Py_ssize_t at = 0
        token.hash, token.margin = hash_of(self.words.table, text), 0
        token.record = find_key(self.tokens, token.hash)
        token.frequency = look_up(self.words, token.hash).count
        if token.record >= 0:
            token.margin = MARGIN * (token.frequency > self.expansions[token.record])
            token.frequency += self.expansions[token.record]
        elif token.frequency > SETTLED:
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

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) noexcept nogil:
        """The number of its analysis, WHOLE_HERE or WHOLE_ANYWHERE."""
        return WHOLE_ANYWHERE

    def expanded(
        self, Strings tokens not None, const int64_t[::1] bounds, const uint8_t[::1] spared=None
    ):
        """Which of these sentences' tokens expand, and the analysis of each."""
        check_bounds(bounds, tokens.count)
        if spared is not None and spared.shape[0] != tokens.count:
            raise ValueError("each token is either spared or not")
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
                    if spared is not None and spared[i]:
                        continue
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
