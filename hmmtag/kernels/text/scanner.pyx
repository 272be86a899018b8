"""The one scanner under every reader: it finds the lines of a text and the fields of each."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.strings cimport Strings
from hmmtag.kernels.text.utf8 cimport Text, is_space, read_char
from hmmtag.kernels.text.vocabulary cimport eight_bytes

import numpy as np

cdef enum:
    BYTE_ORDER_MARK = 0xFEFF
    ZERO_WIDTH_SPACE = 0x200B
    NONE = -1

cdef uint64_t EACH_BYTE = 0x0101010101010101

cdef enum Split:
    TABS
    QUOTED  # At a separator, except between quotation marks.
    SPACES
    UNICODE_SPACES

SPLITS = {"tabs": TABS, "spaces": SPACES, "unicode spaces": UNICODE_SPACES}


cdef inline int note(Buffer buffer, int64_t value) except -1 nogil:
    (<int64_t*>extend(buffer, 8))[0] = value
    return 0


cdef inline bint ends_line(uint8_t byte) noexcept nogil:
    return byte == c'\n' or byte == c'\r'


cdef inline int space_size(Text text, Py_ssize_t at, Split split) noexcept nogil:
    """The bytes of white space in the character at `at`: 0 if it is none."""
    cdef uint8_t byte = text.data[at]
    if byte < 0x80:
        return byte == c' ' or c'\t' <= byte <= c'\r' or (
            split == UNICODE_SPACES and 0x1C <= byte <= 0x1F
        )
    if split != UNICODE_SPACES or byte < 0xC0:
        return 0
    cdef Py_ssize_t end = at
    cdef uint32_t code = read_char(text, &end)
    return end - at if is_space(code) or code in (BYTE_ORDER_MARK, ZERO_WIDTH_SPACE) else 0


cdef inline Py_ssize_t after_plain(Text text, Py_ssize_t at) noexcept nogil:
    """Past the visible ASCII at `at`. Eight bytes at once, so a word's length costs no branch."""
    cdef uint64_t eight, others
    while at + 8 <= text.size:
        eight = eight_bytes(text.data + at)
        others = (eight - EACH_BYTE * c'!' | eight) & EACH_BYTE * 0x80
        if others:  # Count the bytes below its lowest bit.
            return at + (((others ^ others - 1) >> 8 & EACH_BYTE) * EACH_BYTE >> 56)
        at += 8
    return at


cdef Py_ssize_t split_at_spaces(
    Text text, Py_ssize_t at, Split split, Buffer starts, Buffer ends
) except -1 nogil:
    """Note the fields of the line that starts at `at`, and return where it ends."""
    cdef int skip
    while at < text.size and not ends_line(text.data[at]):
        skip = space_size(text, at, split)
        if skip:
            at += skip
            continue
        note(starts, at)
        at = after_plain(text, at)
        while at < text.size and (c' ' < text.data[at] < 0x80 or not space_size(text, at, split)):
            at += 1
        note(ends, at)
    return at


cdef inline Py_ssize_t after_quotes(Text text, Py_ssize_t at) noexcept nogil:
    """Past the cell that a quotation mark at `at` opens, or NONE if it is never closed."""
    at += 1
    while at < text.size:
        if text.data[at] == c'"':
            at += 1
            if at == text.size or text.data[at] != c'"':
                return at
        at += 1
    return NONE


cdef inline bint ends_cell(Text text, Py_ssize_t at, uint8_t separator) noexcept nogil:
    while at < text.size and text.data[at] == c' ':
        at += 1
    return at == text.size or text.data[at] == separator or ends_line(text.data[at])


cdef inline Py_ssize_t split_at_separator(
    Text text, Py_ssize_t at, uint8_t separator, bint has_quotes, Buffer starts, Buffer ends,
    Py_ssize_t* opened,
) except -1 nogil:
    """Like `split_at_spaces`. Fields may be empty, and lose the spaces around them.

    `opened` is NULL if the text is whole.
    """
    cdef Py_ssize_t start, end, closed, fields_before = starts.size
    cdef bint blank = True
    while True:
        while at < text.size and text.data[at] == c' ':
            at += 1
        start = at
        if has_quotes and at < text.size and text.data[at] == c'"':
            closed = after_quotes(text, at)
            if closed == NONE and opened != NULL:
                opened[0], blank = start, True
                break
            if closed != NONE and ends_cell(text, closed, separator):
                at = closed
        while at < text.size and (
            separator <= c'\r' < text.data[at]  # With tabs, one test passes most bytes.
            or not (text.data[at] == separator or ends_line(text.data[at]))
        ):
            at += 1
        end = at
        while end > start and text.data[end - 1] == c' ':
            end -= 1

        note(starts, start)
        note(ends, end)
        blank &= start == end
        if at == text.size or text.data[at] != separator:
            break
        at += 1
        blank &= not has_quotes  # A record of empty cells is still a record.
    if blank:
        starts.size = ends.size = fields_before
    return at


cdef scan_lines(bytes data, Split split, uint8_t separator, bint is_whole):
    cdef Text text = Text(data, len(data))
    cdef Buffer starts = Buffer(), ends = Buffer(), bounds = Buffer()
    cdef Py_ssize_t at = 0, after, opened = NONE
    cdef Py_ssize_t* if_open = NULL if is_whole else &opened
    with nogil:
        note(bounds, 0)
        while at < text.size and opened == NONE:
            after = at
            if read_char(text, &after) == BYTE_ORDER_MARK:  # Where files were joined by `cat`.
                at = after
            if split == TABS:  # By itself, so that the compiler leaves the quotes out of its loop.
                at = split_at_separator(text, at, c'\t', False, starts, ends, NULL)
            elif split == QUOTED:
                at = split_at_separator(text, at, separator, True, starts, ends, if_open)
            else:
                at = split_at_spaces(text, at, split, starts, ends)
            note(bounds, starts.size // 8)
            if at + 1 < text.size and text.data[at] == c'\r' and text.data[at + 1] == c'\n':
                at += 1
            at += 1
    fields = Strings(data, starts.to_array(np.int64), ends.to_array(np.int64))
    return fields, bounds.to_array(np.int64), opened


def scan(bytes data not None, str split_at):
    """The fields of every line, and the bounds between lines. A blank line has no fields.

    Lines end in LF, CRLF or CR. `split_at` is "tabs", "spaces" or "unicode spaces".
    """
    return scan_lines(data, SPLITS[split_at], 0, True)[:2]


def scan_quoted(bytes data not None, uint8_t separator, bint is_whole):
    """As `scan`, for the records of RFC 4180. A cell keeps its quotation marks.

    A mark that does not enclose a whole cell is plain text. The third result is -1, or else where
    one opens a cell that may go on beyond `data`. Only the records before that one are given.
    """
    return scan_lines(data, QUOTED, separator, is_whole)


def count_lines(bytes data not None):
    """How many line ends `data` holds."""
    cdef const uint8_t* text = data  # Python puts a zero after the last byte.
    cdef Py_ssize_t at, size = len(data), count = 0
    with nogil:
        for at in range(size):
            count += (text[at] == c'\n') | (text[at] == c'\r') & (text[at + 1] != c'\n')
    return count
