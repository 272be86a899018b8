"""The words that a tagger knows, grouped by their lower-cased form, which is called a casefold."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport (
    Text, common_prefix, read_char, starts_upper, to_lower, to_upper, write_char,
)
from hmmtag.kernels.text.vocabulary cimport Vocabulary, spelling

from copyreg import __newobj__

import numpy as np

from hmmtag.kernels.text.strings import join_rows

cdef enum:
    FINAL_SIGMA = 0x3C2  # Capitals do not tell it from the other sigma, which comes next.
    DOTTED_CAPITAL_I = 0x130
    DOTLESS_I = 0x131


cdef inline uint64_t head_of(Text word) noexcept nogil:
    """The first eight bytes, as a number that sorts as they do."""
    cdef uint64_t head = 0
    cdef Py_ssize_t at
    for at in range(min(word.size, 8)):
        head |= <uint64_t>word.data[at] << 56 - 8 * at
    return head


@cython.final
cdef class Lexicon:
    """`labelled` has the count of each word under each tag. Safe to share between threads.

    The words that have counts come first, in sorted order.
    """

    def __init__(self, Strings words not None, Sparse labelled not None):
        self.words, self.casefolds, self.labelled = Vocabulary(words), Vocabulary(), labelled
        if not self.words.count == words.count == labelled.height:
            raise ValueError("each word must come once, with one row of counts")
        self.labelled_count = np.searchsorted(labelled.offsets, len(labelled.values))
        # Where one word in twenty has a dotless i, that is what I is the capital of.
        spelt = join_rows(words[:self.labelled_count]).data
        self.is_turkic = 20 * spelt.count(chr(DOTLESS_I).encode()) > self.labelled_count
        self.casefolds.rehash(self.words.mask + 1)
        self.casefold_of_word = np.empty(words.count, np.int32)
        cdef int32_t[::1] casefold_of = self.casefold_of_word
        cdef int32_t[::1] first = np.full(words.count, -1, np.int32)
        cdef int32_t[::1] following = np.empty(words.count, np.int32)
        cdef uint64_t[::1] heads = np.empty(words.count, np.uint64)
        cdef Buffer buffer = Buffer()
        cdef Text lower
        cdef Py_ssize_t word
        with nogil:
            for word in range(words.count):
                self.recase(text_at(words, word), False, buffer, &lower)
                casefold_of[word] = self.casefolds.insert(lower)
                heads[word] = head_of(text_at(words, word))
            for word in range(words.count - 1, -1, -1):
                following[word] = first[casefold_of[word]]
                first[casefold_of[word]] = word
        self.first_variant, self.next_variant, self.best_tag = first, following, labelled.best()
        self.heads = heads
        openings = np.asarray(heads)[:self.labelled_count] >> np.uint64(48)
        sizes = np.bincount(openings.astype(np.intp), minlength=1 << 16)
        self.by_opening = np.append(0, np.cumsum(sizes)).astype(np.int32)

    def flattened(self):
        """As `__reduce__`, with nothing left to work out. It holds only for this very build."""
        arrays = [self.first_variant, self.next_variant, self.best_tag, self.heads, self.by_opening]
        state = self.words, self.casefolds, self.casefold_of_word, self.labelled
        state += self.labelled_count, self.is_turkic
        return __newobj__, (Lexicon,), (*state, *map(np.asarray, arrays))

    def __setstate__(self, state):
        self.words, self.casefolds, self.casefold_of_word, self.labelled = state[:4]
        self.labelled_count, self.is_turkic, self.first_variant, self.next_variant = state[4:8]
        self.best_tag, self.heads, self.by_opening = state[8:]

    def casefolded(self, Strings words not None):
        """Any words in lower case, and which of them began with a capital."""
        cdef Buffer buffer = Buffer(), letters = Buffer()
        cuts, capitals = np.zeros(words.count + 1, np.int64), np.zeros(words.count, np.uint8)
        cdef int64_t[::1] ends = cuts
        cdef uint8_t[::1] is_capital = capitals
        cdef Text lower
        cdef Py_ssize_t i
        with nogil:
            for i in range(words.count):
                self.recase(text_at(words, i), False, buffer, &lower)
                memcpy(extend(letters, lower.size), lower.data, lower.size)
                ends[i + 1], is_capital[i] = letters.size, starts_upper(text_at(words, i))
        return Strings.cut(letters.to_array(np.uint8).tobytes(), cuts), capitals.view(np.bool_)

    cdef Py_ssize_t place_of(self, Text word) noexcept nogil:
        """How many of the labelled words sort before this one."""
        cdef uint64_t head = head_of(word)
        cdef Py_ssize_t low = self.by_opening[head >> 48], half, shared
        cdef Py_ssize_t size = self.by_opening[(head >> 48) + 1] - low
        cdef bint is_before
        cdef Text other
        while size > 0:
            half = size >> 1
            prefetch(&self.heads[low + (half >> 1)])
            prefetch(&self.heads[low + half] + (half >> 1))
            is_before = self.heads[low + half] < head
            if self.heads[low + half] == head:
                other = spelling(self.words, low + half)
                shared = common_prefix(other, word)
                is_before = shared < word.size and (
                    shared == other.size or other.data[shared] < word.data[shared]
                )
            low += is_before * (half + 1)  # Arithmetic, since a branch could not be predicted.
            size = half - (is_before & ~size & 1)
        return low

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
