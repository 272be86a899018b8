"""Cuts a paragraph into atoms, between which alone a word can end.

An atom is a run of letters, a run of digits, one character of a script without spaces, one sign,
an emoji sequence or a tag of markup. Marks stay with what they mark. What cannot be seen, and
marks nothing, is white space.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from hmmtag.kernels.text.characters cimport (
    BREAK, DIGIT, EDGE, EMOJI, FLAG, INVISIBLE, LETTER, MARK, MARKUP, SPACE, SYMBOL, TITLE, UPPER,
    hashed, is_ascii_letter, read_unit, value_of,
)
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.utf8 cimport Text, read_char
from hmmtag.kernels.tokeniser.wordlist cimport WordList

cdef enum:
    LONGEST_ATOM = 1 << 16  # Bytes, so that even text without any gap can be cut somewhere.
    LONGEST_MARKUP = 500
    JOINER = 0x200D


cdef Py_ssize_t markup_end(Text text, Py_ssize_t at) noexcept nogil:
    """Past the tag that starts at `at`, as in <b>, </p> or <a href="x">; or 0 if it is none."""
    cdef Py_ssize_t limit = min(text.size, at + LONGEST_MARKUP)
    cdef bint has_equals = False, has_more = False
    cdef uint8_t byte
    at += 1
    at += at < limit and text.data[at] == c'/'
    if not (at < limit and is_ascii_letter(text.data[at])):
        return 0
    while at < limit and (
        is_ascii_letter(text.data[at]) or text.data[at] in b"0123456789-:"
    ):
        at += 1
    if at == limit or text.data[at] not in b" />":
        return 0
    while at < limit:
        byte = text.data[at]
        if byte == c'>':
            return at + 1 if has_equals or not has_more else 0
        if byte == c'<' or byte < c' ':
            return 0
        has_equals |= byte == c'='
        has_more |= byte not in b" /"
        at += 1
    return 0


cdef inline Atom* add_atom(Buffer buffer) except NULL nogil:
    """A blank one. It lasts until the next call."""
    return <Atom*>memset(extend(buffer, sizeof(Atom)), 0, sizeof(Atom))


cdef int add_margin(Buffer buffer, Py_ssize_t at) except -1 nogil:
    cdef Atom* edge
    cdef int _
    for _ in range(MARGIN):
        edge = add_atom(buffer)
        edge.kind, edge.space, edge.joint, edge.start, edge.end = EDGE, WIDE_SPACE, SPACED, at, at
    return 0


@cython.final
cdef class Paragraph:
    """A line or, if the text is wrapped, the lines up to a blank one.

    The rules and the features reach the text and the model's words through it.
    """

    def __cinit__(self, WordList words not None, bytes data not None, bint is_wrapped):
        if len(data) >= 1 << 31:
            raise ValueError("the text is too long to split at once")
        self.words, self.table = words, words.table
        self.is_wrapped, self.buffer = is_wrapped, Buffer()
        self.text = Text(data, len(data))  # The caller keeps it alive.

    cdef Py_ssize_t read(self, Py_ssize_t at, Py_ssize_t boundary) except -1 nogil:
        """Read the one at `at`, and return where the next starts. No atom spans `boundary`."""
        cdef Atom* atom
        cdef uint8_t space = NO_SPACE
        cdef Py_ssize_t end, line_ends = 0
        self.buffer.size = self.count = 0
        add_margin(self.buffer, at)

        while True:
            end = skip_space(self, at, &space, &line_ends)
            if end < 0:
                break
            atom = add_atom(self.buffer)
            atom.start, atom.space = end, space if self.count else WIDE_SPACE
            read_atom(self, atom, boundary if end < boundary else self.text.size)
            if line_ends and then_sign(atom - 1, c'-') and is_letters(atom - 2) and is_lower(atom):
                atom.space = LINE_END_HYPHEN
            at = atom.end
            self.count += 1

        add_margin(self.buffer, at)
        self.atoms = <Atom*>self.buffer.data + MARGIN
        return ~end


cdef Py_ssize_t skip_space(
    Paragraph paragraph, Py_ssize_t at, uint8_t* space, Py_ssize_t* line_ends
) noexcept nogil:
    """Where the next atom starts. If the paragraph ends first, ~(where the next one starts)."""
    cdef Py_ssize_t after
    cdef uint32_t code
    space[0], line_ends[0] = NO_SPACE, 0
    while at < paragraph.text.size:
        after = at
        code = read_char(paragraph.text, &after)
        if paragraph.table.kind[code] < SPACE and paragraph.table.script[code] != INVISIBLE:
            return at
        if code == c'\r' and after < paragraph.text.size and paragraph.text.data[after] == c'\n':
            after += 1
        if code == c'\r' or code == c'\n':
            line_ends[0] += 1
            if line_ends[0] > paragraph.is_wrapped:
                return ~after

        if paragraph.table.kind[code] == BREAK or space[0] == LINE_BREAK:
            space[0] = LINE_BREAK
        elif line_ends[0]:
            space[0] = ONE_SPACE
        elif space[0] != NO_SPACE:
            space[0] = WIDE_SPACE
        elif code == 0xA0 or code == 0x2007 or code == 0x2009 or code == 0x202F:
            space[0] = FIXED_SPACE
        else:
            space[0] = ONE_SPACE if code == c' ' else WIDE_SPACE
        at = after
    return ~at


cdef void read_atom(Paragraph paragraph, Atom* atom, Py_ssize_t limit) noexcept nogil:
    cdef Text text = Text(paragraph.text.data, limit)
    cdef Py_ssize_t at = atom.start, after, length = 1, capitals
    cdef uint32_t code, previous = read_unit(text, &at)
    cdef uint8_t kind, first = paragraph.table.kind[previous]
    cdef bint is_word = LETTER <= first <= UPPER
    atom.hash = hashed(paragraph.table, 0, previous)
    atom.code = value_of(paragraph.table, previous)
    atom.script = paragraph.table.script[previous]
    if previous == c'<':
        after = markup_end(text, atom.start)
        if after:
            atom.kind, atom.end, atom.length = MARKUP, after, 1
            atom.code = text.data[at]  # A slash, if it closes an element.
            return

    capitals = first == UPPER
    limit = min(limit, atom.start + LONGEST_ATOM)
    while at < limit:
        after = at
        code = read_unit(text, &after)
        kind = paragraph.table.kind[code]
        if is_word and LETTER <= kind <= UPPER:
            length, capitals = length + 1, capitals + (kind == UPPER)
        elif kind == first and (kind == DIGIT or (kind == FLAG and length == 1)):
            length += 1
        elif not (kind == MARK or (kind == EMOJI and previous == JOINER and first == EMOJI)):
            break
        atom.hash, at, previous = hashed(paragraph.table, atom.hash, code), after, code

    atom.end, atom.length = at, min(length, 255)
    if first == UPPER:
        atom.kind = UPPER if capitals == length > 1 else TITLE
    else:
        atom.kind = SYMBOL if first == MARK else first
