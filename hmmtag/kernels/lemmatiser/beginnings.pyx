"""A beginning changes the start of a word, as from ch to c: it drops some letters and adds others.

What it makes of the word is called a base, and still has the word's ending.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from hmmtag.kernels.lemmatiser.edits cimport (
    AS_TYPED, IN_LOWER, WITH_CAPITAL, end_of_first, letters_in, recased, shared_letters,
)
from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, part, starts_upper
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of

import numpy as np

cdef enum:
    LONGEST = 8  # Of what is dropped or added, in letters.
    LEAST_SHARED = 2  # After a beginning, for it to be more than chance.


def find_beginnings(Strings words not None, Strings lemmas not None):
    """How many bytes to cut from the start of each word and of its lemma, so that they then agree
    for longest. Both are 0 where that gains too little."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros((2, words.count), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef Py_ssize_t i, dropped, added, kept, shared, most, cut, lemma_cut
    cdef Text word, lemma
    with nogil:
        for i in range(words.count):
            word, lemma = text_at(words, i), text_at(lemmas, i)
            kept = shared_letters(word, lemma)
            most = kept + LEAST_SHARED - 1
            if most >= min(letters_in(word), letters_in(lemma)):
                continue
            for dropped in range(LONGEST + 1):
                cut = end_of_first(word, dropped)
                for added in range(LONGEST + 1):
                    lemma_cut = end_of_first(lemma, added)
                    shared = min(kept, dropped, added) + shared_letters(
                        part(word, cut, word.size), part(lemma, lemma_cut, lemma.size)
                    )
                    if shared > most:
                        most, out[0, i], out[1, i] = shared, cut, lemma_cut
    return found


def agreement(Strings words not None, Strings lemmas not None):
    """How many first letters each word shares with its lemma."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros(words.count, np.int64)
    cdef int64_t[::1] out = found
    cdef Py_ssize_t i
    for i in range(words.count):
        out[i] = shared_letters(text_at(words, i), text_at(lemmas, i))
    return found


@cython.final
cdef class Beginnings:
    """Each is what to drop and what to add, in small letters. Threads may share it."""

    cdef Vocabulary dropped
    cdef Strings additions
    cdef const int32_t[::1] first, following  # Lists of those that drop the same letters.
    cdef bint is_turkic

    def __cinit__(self, list beginnings not None, bint is_turkic):
        self.dropped, self.is_turkic = Vocabulary(), is_turkic
        self.additions = Strings.of([added for _, added in beginnings])
        ids = self.dropped.add(Strings.of([dropped for dropped, _ in beginnings]))
        first, following = np.full((2, len(ids)), -1, np.int32)
        for number in reversed(range(len(ids))):
            following[number], first[ids[number]] = first[ids[number]], number
        self.first, self.following = first, following

    def tried_on(self, Strings words not None):
        """Each word with each beginning that fits: the word's place, the beginning and the base."""
        cdef Buffer found = Buffer(), letters = Buffer(), buffer = Buffer(), spare = Buffer()
        cdef Py_ssize_t i, dropped, cut
        cdef int32_t number
        cdef int64_t* row
        cdef Text word, lower
        with nogil:
            for i in range(words.count):
                word = text_at(words, i)
                reserve(buffer, 4 * word.size)
                lower = recased(word, IN_LOWER, self.is_turkic, buffer)
                for dropped in range(min(LONGEST + 1, letters_in(word))):
                    number = id_of(self.dropped, part(lower, 0, end_of_first(lower, dropped)))
                    number = self.first[number] if number >= 0 else -1
                    cut = end_of_first(word, dropped)
                    while number >= 0:
                        self.write_base(word, cut, text_at(self.additions, number), letters, spare)
                        row = <int64_t*>extend(found, 3 * sizeof(int64_t))
                        row[0], row[1], row[2] = i, number, letters.size
                        number = self.following[number]
        places, numbers, ends = found.to_array(np.int64).reshape(-1, 3).T.copy()
        spelt = PyBytes_FromStringAndSize(letters.data, letters.size)
        return places, numbers, Strings.cut(spelt, np.append(0, ends))

    cdef int write_base(
        self, Text word, Py_ssize_t cut, Text added, Buffer out, Buffer spare
    ) except -1 nogil:
        """A capital at the start stays at the start."""
        cdef Py_ssize_t second = cut
        if not added.size:
            second += end_of_first(part(word, cut, word.size), 1)
            added = part(word, cut, second)
        reserve(spare, 4 * added.size)
        added = recased(
            added, WITH_CAPITAL if starts_upper(word) else AS_TYPED, self.is_turkic, spare
        )
        memcpy(extend(out, added.size), added.data, added.size)
        memcpy(extend(out, word.size - second), word.data + second, word.size - second)
        return 0
