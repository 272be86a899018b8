"""An edit turns a word into its lemma.

It changes the word's case, and then its ending: it drops some characters and adds others. Its
number is ending * CASINGS + casing.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from hmmtag.kernels.tables.memory cimport Buffer, reserve
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport (
    DIGIT, OTHER, Text, kind_of, part, read_char, to_lower, to_upper, write_char,
)

import numpy as np

cdef enum:
    DOTLESS_I = 0x131
    DOTTED_CAPITAL_I = 0x130


cdef Text recased(Text word, int casing, bint is_turkic, Buffer buffer) noexcept nogil:
    """`buffer` must have room for four times the word."""
    cdef uint8_t* out = <uint8_t*>buffer.data
    cdef Py_ssize_t at = 0, size = 0
    cdef uint32_t code
    if casing == AS_TYPED:
        memcpy(out, word.data, word.size)
        return Text(out, word.size)
    while at < word.size:
        code = read_char(word, &at)
        if casing == WITH_CAPITAL and size == 0:
            code = DOTTED_CAPITAL_I if code == c'i' and is_turkic else to_upper(code)
        else:
            code = DOTLESS_I if code == c'I' and is_turkic else to_lower(code)
        size += write_char(code, out + size)
    return Text(out, size)


def find_edits(Strings words not None, Strings lemmas not None, bint is_turkic):
    """For each word, the casing that keeps most of it, how many characters it then drops, and
    where in its lemma the added ones start."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros((3, words.count), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef Buffer buffer = Buffer()
    cdef Py_ssize_t i, shared, most
    cdef int casing
    cdef Text base
    with nogil:
        for i in range(words.count):
            reserve(buffer, 4 * text_at(words, i).size)
            most = -1
            for casing in range(CASINGS):
                base = recased(text_at(words, i), casing, is_turkic, buffer)
                shared = shared_bytes(base, text_at(lemmas, i))
                if shared > most:
                    most = shared
                    out[0, i], out[2, i] = casing, lemmas.first[i] + shared
                    out[1, i] = letters_in(part(base, shared, base.size))
    return found


def are_ordinary(Strings words not None):
    """Whether each is several letters, with no digit and no sign but a script's own marks."""
    cdef uint8_t[::1] found = np.zeros(words.count, np.uint8)
    cdef Py_ssize_t i, at, letters
    cdef uint32_t code
    cdef Text word
    with nogil:
        for i in range(words.count):
            word, at, letters = text_at(words, i), 0, 0
            while at < word.size:
                code = read_char(word, &at)
                if kind_of(code) == DIGIT or kind_of(code) == OTHER and code < 0x80:
                    break
                letters += kind_of(code) != OTHER
            else:
                found[i] = letters > 1
    return np.asarray(found).view(np.bool_)


@cython.final
cdef class Endings:
    """Those that are given, by number, and after them one that changes nothing."""

    def __cinit__(self, list endings not None, bint is_turkic):
        self.drops = np.array([dropped for dropped, _ in endings] + [0], np.int32)
        self.additions = Strings.of([added for _, added in endings] + [""])
        self.count, self.unchanged, self.is_turkic = len(endings) + 1, len(endings), is_turkic

    cdef bint changes_nothing(self, int32_t ending) noexcept nogil:
        return not self.drops[ending] and not text_at(self.additions, ending).size

    cdef int make_room(self, Buffer buffer, Text word) except -1 nogil:
        reserve(buffer, 4 * word.size + self.additions.whole.size)
        return 0

    cdef Text edited(self, Text word, int32_t edit, Buffer buffer) noexcept nogil:
        """`make_room` must have been called for this word."""
        cdef Text added = text_at(self.additions, edit // CASINGS)
        cdef Text lemma = recased(word, edit % CASINGS, self.is_turkic, buffer)
        lemma.size = start_of_last(lemma, self.drops[edit // CASINGS])
        memcpy(buffer.data + lemma.size, added.data, added.size)
        lemma.size += added.size
        return lemma
