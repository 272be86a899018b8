"""Reads a JSON array of numbers straight into an array.

A model file is mostly such arrays, and a Python object for each number would be most of the time
that tagging one sentence takes.
"""

from cpython.conversion cimport PyOS_string_to_double
from libc.stdint cimport int64_t, uint8_t

import numpy as np

cdef enum:
    EXACT_DIGITS = 15  # Up to here, one division of whole numbers rounds correctly.


def parse_numbers(const uint8_t[::1] text, bint whole):
    """With `whole`, every number must be an index."""
    cdef Py_ssize_t size = text.shape[0], at = 1, start, count = 0, digits
    if size < 2 or text[0] != c'[' or text[size - 1] != c']':
        raise ValueError("expected an array of numbers")
    numbers = np.empty(size // 2)
    cdef double[::1] out = numbers
    cdef double value, scale
    cdef int64_t mantissa
    cdef char* end
    while True:
        while text[at] == c',' or text[at] <= c' ':
            at += 1
        if at == size - 1:
            return numbers[:count]
        start, mantissa, digits, scale = at, 0, 0, 0
        at += text[at] == c'-'
        while digits < EXACT_DIGITS:
            if c'0' <= text[at] <= c'9':
                mantissa = 10 * mantissa + text[at] - c'0'
                digits, scale = digits + 1, 10 * scale
            elif text[at] == c'.':
                scale = 1
            else:
                break
            at += 1
        if digits == 0:
            raise ValueError("expected an array of numbers")
        if text[at] == c',' or text[at] == c']':
            value = mantissa / scale if scale else mantissa
            value = -value if text[start] == c'-' else value
        else:
            value = PyOS_string_to_double(<const char*>&text[start], &end, NULL)
            at = <const uint8_t*>end - &text[0]
        if whole and not (0 <= value < 2147483648.0 and value == <int64_t>value):
            raise ValueError("a size or a column is not a whole number in range")
        out[count] = value
        count += 1
