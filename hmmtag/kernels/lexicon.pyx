"""The words that a tagger knows, grouped by their lower-cased form, which is called a fold."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from hmmtag.kernels.memory cimport Buffer, reserve
from hmmtag.kernels.sparse cimport Sparse
from hmmtag.kernels.strings cimport Strings, text_at
from hmmtag.kernels.utf8 cimport Text, read_char, to_lower, to_upper, write_char
from hmmtag.kernels.vocabulary cimport Vocabulary

import numpy as np

from hmmtag.kernels.strings import weave

cdef enum:
    FINAL_SIGMA = 0x3C2  # Capitals do not tell it from the other sigma, which comes next.
    DOTTED_CAPITAL_I = 0x130
    DOTLESS_I = 0x131


@cython.final
cdef class Lexicon:
    """`labelled` has the count of each word under each tag. Safe to share between threads."""

    def __cinit__(self, Strings words not None, Sparse labelled not None):
        self.words, self.folds, self.labelled = Vocabulary(words), Vocabulary(), labelled
        if not self.words.count == words.count == labelled.height:
            raise ValueError("each word must come once, with one row of counts")
        self.labelled_count = np.searchsorted(labelled.offsets, len(labelled.values))
        # Where one word in twenty has a dotless i, that is what I is the capital of.
        spelt = weave(words[:self.labelled_count]).data
        self.is_turkic = 20 * spelt.count(chr(DOTLESS_I).encode()) > self.labelled_count
        self.folds.rehash(self.words.mask + 1)
        self.fold_of_word = np.empty(words.count, np.int32)
        cdef int32_t[::1] fold_of = self.fold_of_word
        cdef int32_t[::1] first = np.full(words.count, -1, np.int32)
        cdef int32_t[::1] following = np.empty(words.count, np.int32)
        cdef Buffer buffer = Buffer()
        cdef Text lower
        cdef Py_ssize_t word
        with nogil:
            for word in range(words.count):
                self.recase(text_at(words, word), False, buffer, &lower)
                fold_of[word] = self.folds.insert(lower)
            for word in range(words.count - 1, -1, -1):
                following[word] = first[fold_of[word]]
                first[fold_of[word]] = word
        self.first_variant, self.next_variant, self.best_tag = first, following, labelled.best()

    cdef int recase(self, Text word, bint capital, Buffer buffer, Text* out) except -1 nogil:
        """Write `word` into `buffer` in lower case, but for its first letter if `capital`."""
        cdef uint8_t* letters = <uint8_t*>reserve(buffer, 4 * word.size)
        cdef Py_ssize_t at = 0, size = 0
        cdef uint32_t code
        if capital and word.size:
            code = read_char(word, &at)
            code = DOTTED_CAPITAL_I if code == c'i' and self.is_turkic else to_upper(code)
            size = write_char(code, letters)
        while at < word.size:
            code = read_char(word, &at)
            if self.is_turkic and code == c'I':
                code = DOTLESS_I
            if code < 0x80:
                letters[size] = code + 32 * (c'A' <= code <= c'Z')
                size += 1
            else:
                code = code + 1 if code == FINAL_SIGMA else to_lower(code)
                size += write_char(code, letters + size)
        out[0] = Text(letters, size)
        return 0
