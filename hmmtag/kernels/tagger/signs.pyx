"""Tells signs, such as € and «, from words."""

from libc.stdint cimport int32_t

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


def sign_kinds(Characters table not None, Strings words not None):
    """For each word: one of SYMBOLS or MARKS, or WORD, or another number below 0."""
    kinds = np.empty(words.count, np.int32)
    cdef int32_t[::1] out = kinds
    cdef Py_ssize_t i
    with nogil:
        for i in range(words.count):
            out[i] = sign_kind(table, text_at(words, i))
    return kinds
