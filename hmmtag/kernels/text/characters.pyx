"""What kind of thing each character is, and the hash under which the tokeniser knows a string."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport strlen, strncmp

from hmmtag.kernels.tables.memory cimport address
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text

import numpy as np

cdef enum:
    CODES = 0x110000
    LONGEST_ENTITY = 10


@cython.final
cdef class Characters:
    def __cinit__(self, kinds, scripts, values):
        kinds = np.ascontiguousarray(kinds, np.uint8).reshape(CODES)
        scripts = np.ascontiguousarray(scripts, np.uint8).reshape(CODES)
        values = np.ascontiguousarray(values, np.uint32).reshape(0x10000)
        self.arrays = kinds, scripts, values
        self.kind, self.script = <uint8_t*>address(kinds), <uint8_t*>address(scripts)
        self.value = <uint32_t*>address(values)

    def hashes(self, Strings strings not None):
        found = np.empty(strings.count, np.int64)
        cdef int64_t[::1] out = found
        cdef Py_ssize_t i
        with nogil:
            for i in range(strings.count):
                out[i] = hash_of(self, text_at(strings, i))
        return found


cdef uint64_t hash_of(Characters table, Text text) noexcept nogil:
    """White space counts as one space, but for the line break after a hyphen."""
    cdef uint64_t so_far = 0
    cdef uint32_t code, previous = 0
    cdef Py_ssize_t at = 0
    while at < text.size:
        code = read_unit(text, &at)
        if table.kind[code] == SPACE:
            if previous == c'-' or previous == c' ':
                continue
            code = c' '
        so_far, previous = hashed(table, so_far, code), code
    return so_far


cdef uint32_t read_backtick(Text text, Py_ssize_t* at) noexcept nogil:
    """It is an apostrophe between letters, as in don`t, and in a clitic by itself, as in `ll."""
    cdef bint has_host = is_ascii_letter(text.data[at[0] - 1]) if at[0] else text.size <= 3
    at[0] += 1
    return c"'" if has_host and at[0] < text.size and is_ascii_letter(text.data[at[0]]) else c'`'


cdef inline bint begins(const uint8_t* name, const char* wanted) noexcept nogil:
    return strncmp(<const char*>name, wanted, strlen(wanted)) == 0


cdef uint32_t read_entity(Text text, Py_ssize_t* at) noexcept nogil:
    """An ampersand that begins none is just itself. Most names stand for letters, as &eacute;."""
    cdef const uint8_t* name = text.data + at[0] + 1
    cdef Py_ssize_t size = 0, room = min(text.size - at[0] - 1, LONGEST_ENTITY)
    while size < room and (
        is_ascii_letter(name[size]) or c'0' <= name[size] <= c'9' or name[size] == c'#'
    ):
        size += 1
    cdef uint32_t code = 0
    if 2 <= size < room and name[size] == c';':
        code = numbered(name, size) if name[0] == c'#' else named(name, size)
    at[0] += size + 2 if code else 1
    return code if code else c'&'


cdef uint32_t named(const uint8_t* name, Py_ssize_t size) noexcept nogil:
    if begins(name, b"lt;") or begins(name, b"gt;"):
        return 0x2039 if name[0] == c'l' else 0x203A  # Like < and >, but never markup.
    if begins(name, b"amp;"):
        return c'&'
    if begins(name, b"apos;"):
        return c"'"
    if begins(name, b"quot;"):
        return c'"'
    if begins(name + 2, b"quo;"):  # As &rsquo; and &ldquo;
        return (0x2018 if name[1] == c's' else 0x201C) + (name[0] == c'r')
    cdef const uint8_t* accent = name + 1
    if (
        begins(accent, b"uml;") or begins(accent, b"circ;") or begins(accent, b"acute;")
        or begins(accent, b"grave;") or begins(accent, b"tilde;") or begins(accent, b"cedil;")
    ):
        return name[0]
    return 0xA4 if size > 2 and c'a' <= name[size - 1] <= c'z' else 0  # Some other sign.


cdef uint32_t numbered(const uint8_t* name, Py_ssize_t size) noexcept nogil:
    cdef bint is_hex = name[1] | 32 == c'x'
    cdef uint64_t code = 0, digit, base = 16 if is_hex else 10
    cdef Py_ssize_t at
    for at in range(1 + is_hex, size):
        digit = name[at] - c'0' if name[at] <= c'9' else (name[at] | 32) - c'a' + 10
        if digit >= base:
            return 0
        code = code * base + digit
    # One that stands for white space is still something that was typed.
    if code <= c' ' or code == 0x85 or code == 0xA0 or code == 0x1680 or code == 0xFEFF:
        return 0xA4
    if 0x2000 <= code <= 0x200B or 0x2028 <= code <= 0x202F or code == 0x205F or code == 0x3000:
        return 0xA4
    return code if code < CODES else 0
