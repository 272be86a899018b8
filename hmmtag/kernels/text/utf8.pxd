# Characters of UTF-8 text. Malformed bytes give a wrong character, never a read out of bounds.

from libc.stdint cimport uint8_t, uint32_t


cdef struct Text:
    const uint8_t* data
    Py_ssize_t size


cdef extern from "Python.h" nogil:
    # Look-ups in constant tables, so they need no GIL.
    bint is_upper "Py_UNICODE_ISUPPER"(uint32_t)
    bint is_lower "Py_UNICODE_ISLOWER"(uint32_t)
    bint is_letter "Py_UNICODE_ISALPHA"(uint32_t)
    bint is_digit "Py_UNICODE_ISDIGIT"(uint32_t)
    bint is_space "Py_UNICODE_ISSPACE"(uint32_t)
    uint32_t to_lower "Py_UNICODE_TOLOWER"(uint32_t)
    uint32_t to_upper "Py_UNICODE_TOUPPER"(uint32_t)


cdef enum Kind:
    OTHER
    UPPER
    LOWER
    CASELESS_LETTER
    DIGIT


cdef inline Kind kind_of(uint32_t code) noexcept nogil:
    if code < 0x80:
        if c'a' <= code <= c'z':
            return LOWER
        if c'A' <= code <= c'Z':
            return UPPER
        return DIGIT if c'0' <= code <= c'9' else OTHER
    if is_letter(code):
        return UPPER if is_upper(code) else LOWER if is_lower(code) else CASELESS_LETTER
    return DIGIT if is_digit(code) else OTHER


cdef inline Text part(Text text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    text.data += start
    text.size = end - start
    return text


cdef inline bint continues(uint8_t byte) noexcept nogil:
    return byte & 0xC0 == 0x80


cdef inline uint32_t read_char(Text text, Py_ssize_t* at) noexcept nogil:
    """The character at byte `at`, which moves past it."""
    cdef uint32_t code = text.data[at[0]]
    at[0] += 1
    if code < 0x80:
        return code
    code &= 0x07 if code >= 0xF0 else 0x0F if code >= 0xE0 else 0x1F
    while at[0] < text.size and continues(text.data[at[0]]):
        code = code << 6 | text.data[at[0]] & 0x3F
        at[0] += 1
    return min(code, 0x10FFFFu)


cdef inline Py_ssize_t char_before(Text text, Py_ssize_t at) noexcept nogil:
    at -= 1
    while at > 0 and continues(text.data[at]):
        at -= 1
    return at


cdef inline int write_char(uint32_t code, uint8_t* out) noexcept nogil:
    """Returns the number of bytes written, at most four."""
    cdef int i, size = 1 if code < 0x80 else 2 if code < 0x800 else 3 if code < 0x10000 else 4
    for i in range(size - 1, 0, -1):
        out[i] = 0x80 | code & 0x3F
        code >>= 6
    out[0] = code if size == 1 else 0xF00 >> size & 0xFF | code
    return size


cdef inline bint starts_upper(Text text) noexcept nogil:
    cdef Py_ssize_t at = 0
    return text.size > 0 and kind_of(read_char(text, &at)) == UPPER


cdef inline Py_ssize_t common_prefix(Text a, Text b) noexcept nogil:
    cdef Py_ssize_t at = 0
    while at < a.size and at < b.size and a.data[at] == b.data[at]:
        at += 1
    return at
