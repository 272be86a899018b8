from libc.stdint cimport uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport Atom, touches
from hmmtag.kernels.text.characters cimport DIGIT, EDGE, MARKUP, NUMERAL, STOP, UNSPACED
from hmmtag.kernels.tokeniser.wordlist cimport WordList
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    FARTHEST = 32  # Atoms. Features look only so far, so that a long line can be split in pieces.

cdef uint64_t last_letters(const Atom* a, int count, Text text, WordList words) noexcept nogil
cdef void describe_gap(Atom* a, Text text, WordList words, Features* out) noexcept nogil
cdef void describe_token_end(Atom* a, Text text, WordList words, Features* out) noexcept nogil


cdef inline uint64_t form(const Atom* a) noexcept nogil:
    return mix(a.hash if a.kind != MARKUP else MARKUP, touches(a))


cdef inline uint64_t sort(const Atom* a) noexcept nogil:
    """Its kind or, for a sign, which."""
    return (a.kind + (<uint64_t>a.code << 8) * (a.kind < NUMERAL)) * 2 + touches(a)


cdef inline uint64_t shape(const Atom* a) noexcept nogil:
    if a.kind == UNSPACED:
        return sort(a) + (a.script << 12)
    return sort(a) + (<uint64_t>min(a.length, 5 if a.kind == DIGIT else 4) << 48)


cdef inline uint64_t band(double count) noexcept nogil:
    return (count > 0) + (count > 1) + (count > 3) + (count > 10) + (count > 50)


cdef inline const Atom* stop_after(const Atom* a) noexcept nogil:
    """The first from here on; or else the paragraph's edge, or the farthest atom in sight."""
    cdef const Atom* last = a + FARTHEST
    while a < last and a.kind != STOP and a.kind != EDGE:
        a += 1
    return a
