cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from hmmtag.kernels.text.characters cimport (
    CLOSER, DIGIT, EDGE, LETTER, LOWER, NUMERAL, OPENER, TITLE, UNSPACED, UPPER, Characters,
)
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.utf8 cimport Text, part
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList, look_up

cdef enum:
    MARGIN = 8  # Atoms of the kind EDGE on each side of a paragraph, so that no look falls off it.
    FARTHEST_BRACKET = 16  # In atoms.
    BROKEN_WORD = 255  # As a clitic: this is the rest of a word that a line's end broke.

# What a gap may be. These are also in `hmmtag.tokeniser.conventions`.
cdef enum:
    JOIN, TOKEN, SENTENCE, LABELS

# What stands before an atom.
cdef enum Space:
    NO_SPACE
    ONE_SPACE
    FIXED_SPACE  # One that forbids a line break.
    WIDE_SPACE  # More than one, or a tab.
    LINE_BREAK  # A separator that ends a sentence but not the line.
    LINE_END_HYPHEN  # Only until the rules have seen it.

# Why the rules join two atoms or part them. `tokeniser/conventions.py` says how firmly.
cdef enum Joint:
    PROTECTED, INNER_SIGN, DIGIT_GROUP, HANDLE, EMOTICON, NUMERIC, IN_WORD, IN_RUN, IN_SCRIPT
    LISTED_STOP, ABBREVIATION_STOP, FIRST_CUT
    SPACED = FIRST_CUT
    CUT, CLITIC, ELISION, SEAM, PROTECTED_EDGE, WRAPPER, EMPHASIS, PLAIN_STOP, NUMBER_EDGE
    JOINTS

# Why they end a sentence before an atom, or do not.
cdef enum Ending:
    NO_STOP, AFTER_TITLE, AFTER_ABBREVIATION, LIST_NUMBER, AMONG_DOTS, TRAILER, AFTER_PAUSE
    DOUBTFUL, FIRST_END
    LIKELY_END = FIRST_END
    LOWER_END, PLAIN_END, MARKED_END, SEPARATOR, ENDINGS


cdef struct Atom:
    uint64_t hash
    int32_t start, end
    uint32_t code  # The value of its first character.
    uint16_t known  # See `reach` in features.pyx.
    uint8_t kind, space, script, length  # The length is in characters, up to 255.
    uint8_t joint, ending  # Of the gap before it.
    uint8_t label  # Of that gap too, once it is decided.
    uint8_t clitic  # How many of its bytes come before a clitic that starts inside it, or 0.
    uint8_t tag  # Of the word that it spells, plus 1. Set with `known`.


@cython.final
cdef class Paragraph:
    cdef WordList words
    cdef Characters table
    cdef Text text
    cdef bint is_wrapped
    cdef Buffer buffer
    cdef Atom* atoms
    cdef Py_ssize_t count

    cdef Py_ssize_t read(self, Py_ssize_t at, Py_ssize_t boundary) except -1 nogil


cdef inline Text text_of(Paragraph paragraph, const Atom* atom) noexcept nogil:
    return part(paragraph.text, atom.start, atom.end)


cdef inline const Entry* entry_of(Paragraph paragraph, const Atom* atom) noexcept nogil:
    return look_up(paragraph.words, atom.hash)


cdef inline bint is_letters(const Atom* atom) noexcept nogil:
    return LETTER <= atom.kind <= UPPER or atom.kind == TITLE


cdef inline bint is_alphanumeric(const Atom* atom) noexcept nogil:
    return NUMERAL <= atom.kind <= UPPER or atom.kind == TITLE


cdef inline bint is_wordy(const Atom* atom) noexcept nogil:
    return NUMERAL <= atom.kind <= UNSPACED or atom.kind == TITLE


cdef inline bint is_capital(const Atom* atom) noexcept nogil:
    return atom.kind == TITLE or atom.kind == UPPER


cdef inline bint is_sign(const Atom* atom, uint32_t code) noexcept nogil:
    return atom.code == code and atom.kind < NUMERAL


cdef inline bint touches(const Atom* atom) noexcept nogil:
    """Whether it follows the last with no space."""
    return atom.space == NO_SPACE


cdef inline bint then_sign(const Atom* atom, uint32_t code) noexcept nogil:
    return touches(atom) and is_sign(atom, code)


cdef inline bint then_letters(const Atom* atom) noexcept nogil:
    return touches(atom) and is_letters(atom)


cdef inline bint then_alphanumeric(const Atom* atom) noexcept nogil:
    return touches(atom) and is_alphanumeric(atom)


cdef inline bint then_digits(const Atom* atom, int least, int most) noexcept nogil:
    return touches(atom) and atom.kind == DIGIT and least <= atom.length <= most


cdef inline bint is_lower(const Atom* atom) noexcept nogil:
    return atom.kind == LOWER


cdef inline bint is_among(const Atom* atom, const char* signs) noexcept nogil:
    """A loop, which the compiler unrolls, is quicker than strchr for so few."""
    while atom.kind < NUMERAL and signs[0]:
        if <uint32_t>signs[0] == atom.code:
            return True
        signs += 1
    return False


cdef inline bint then_among(const Atom* atom, const char* signs) noexcept nogil:
    return touches(atom) and is_among(atom, signs)


cdef inline uint64_t in_brackets(const Atom* a) noexcept nogil:
    """1 if the nearest bracket before the gap opens, plus 2 if the nearest after it closes."""
    cdef const Atom* before = a - 1
    cdef const Atom* after = a
    while a - before < FARTHEST_BRACKET and before.kind not in (OPENER, CLOSER, EDGE):
        before -= 1
    while after - a < FARTHEST_BRACKET and after.kind not in (OPENER, CLOSER, EDGE):
        after += 1
    return (before.kind == OPENER) + 2 * (after.kind == CLOSER)
