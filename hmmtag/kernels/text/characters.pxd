cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from hmmtag.kernels.text.utf8 cimport Text, read_char

# By Unicode's properties: see scripts/build_characters.py.
cdef enum Kind:
    SYMBOL, PUNCTUATION, CURRENCY, DASH, COMMA, INSIDE, OPENER, CLOSER, QUOTE, FINAL_QUOTE, STOP
    EMOJI, FLAG, NUMERAL, DIGIT, LETTER, LOWER, UPPER, UNSPACED, MARK, SPACE, BREAK
    # Of atoms only.
    TITLE, MARKUP, EDGE, KINDS

cdef enum:
    INVISIBLE = 255  # As a script: that of marks of direction, control characters and the like.


@cython.final
cdef class Characters:
    cdef object arrays
    cdef const uint8_t* kind
    cdef const uint8_t* script
    cdef const uint32_t* value  # What a character of the first plane adds to a hash.


cdef uint32_t read_entity(Text text, Py_ssize_t* at) noexcept nogil
cdef uint32_t read_backtick(Text text, Py_ssize_t* at) noexcept nogil
cdef uint64_t hash_of(Characters table, Text text) noexcept nogil


cdef inline bint is_ascii_letter(uint8_t byte) noexcept nogil:
    return c'a' <= byte | 32 <= c'z'


cdef inline uint32_t read_unit(Text text, Py_ssize_t* at) noexcept nogil:
    """The next character, or the one that an entity such as &amp; stands for."""
    if text.data[at[0]] == c'&':
        return read_entity(text, at)
    if text.data[at[0]] == c'`':
        return read_backtick(text, at)
    return read_char(text, at)


cdef inline uint32_t value_of(Characters table, uint32_t code) noexcept nogil:
    return table.value[code] if code < 0x10000 else code


cdef inline uint64_t hashed(Characters table, uint64_t so_far, uint32_t code) noexcept nogil:
    """Blind to case, to the shape of quotes, and to whether accents are composed."""
    if table.kind[code] == MARK:
        return so_far + value_of(table, code)
    return so_far * 0x100000001B3ULL + value_of(table, code)
