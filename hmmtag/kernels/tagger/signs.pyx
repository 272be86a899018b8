"""Tells signs, such as € and «, from words; and emoji, handles and the like from both."""

from libc.stdint cimport int32_t
from libc.string cimport memcmp

from hmmtag.kernels.text.characters cimport (
    CLOSER, COMMA, CURRENCY, DASH, EMOJI, FINAL_QUOTE, FLAG, INSIDE, LETTER, MARK, NUMERAL,
    OPENER, PUNCTUATION, QUOTE, STOP, SYMBOL, UNSPACED, Characters,
)
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, read_char

import numpy as np

WORD = NO_SIGN
SYMBOLS = SYMBOL, CURRENCY, EMOJI
MARKS = PUNCTUATION, DASH, COMMA, INSIDE, OPENER, CLOSER, QUOTE, STOP

cdef const char* ADDRESS_MARKS = b"tp:/ps:/www..com.org.net"  # Of four bytes each.


cdef int sign_kind(Characters table, Text word) noexcept nogil:
    """The `Kind` of the first character, if the word is all signs."""
    cdef Py_ssize_t at = 0, signs = 0, others = 0
    cdef int kind, first = MIXED
    while at < word.size:
        kind = table.kind[read_char(word, &at)]
        if signs + others == 0 and LETTER <= kind <= UNSPACED:
            return NO_SIGN
        if kind < NUMERAL:
            first = kind if signs == 0 else first
            signs += 1
        others += NUMERAL <= kind < MARK
    if others:
        return NO_SIGN if others > signs else MIXED
    return QUOTE if first == FINAL_QUOTE else EMOJI if first == FLAG else first


cdef int web_kind(Characters table, Text word) noexcept nogil:
    if word.size < 3:  # So © and ® are no emoji, though Unicode lists them.
        return ORDINARY
    cdef int kind = sign_kind(table, word)
    if kind != NO_SIGN:
        return PICTURE if kind == EMOJI else ORDINARY
    if word.data[0] in b"@#":
        if max(word.data[1], word.data[word.size - 1]) <= c'9':  # As #12 and @3.50 are.
            return ORDINARY
        return HANDLE if word.data[0] == c'@' else HASHTAG
    cdef Py_ssize_t at, mark
    cdef bint has_domain = False  # As bit.ly has, but not U.S. or 0.5.
    for at in range(word.size - 3):
        has_domain |= word.data[at] == c'.' and word.data[at + 1] >= c'a'
        if word.data[at] == c'@' or (has_domain and word.data[at] == c'/'):
            return ADDRESS
        for mark in range(0, 24, 4):
            if memcmp(word.data + at, ADDRESS_MARKS + mark, 4) == 0:
                return ADDRESS
    return ORDINARY


def sign_kinds(Characters table not None, Strings words not None, bint of_web=False):
    """For each word: one of SYMBOLS or MARKS, or WORD, or another number below 0.

    Or else its kind `of_web`: from 0 up, an emoji, a handle, a hashtag or an address.
    """
    kinds = np.empty(words.count, np.int32)
    cdef int32_t[::1] out = kinds
    cdef Py_ssize_t i
    with nogil:
        for i in range(words.count):
            out[i] = (web_kind if of_web else sign_kind)(table, text_at(words, i))
    return kinds
