"""Finds the tags and attributes of XML, by their places in its bytes.

It checks nothing, which is a parser's job, but it never reads out of bounds.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr, memcmp, strlen

from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text

import numpy as np

cdef enum:
    OPENING, CLOSING, EMPTY, OTHER  # Also in `hmmtag.corpus.markup.tags`.
    NONE = -1


cdef struct Tag:
    int64_t start, end, name_start, name_end, kind, partner


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte <= c' '


cdef inline bint stands_at(Text text, Py_ssize_t at, const char* wanted) noexcept nogil:
    cdef Py_ssize_t size = strlen(wanted)
    return at + size <= text.size and memcmp(text.data + at, wanted, size) == 0


cdef inline Py_ssize_t find(Text text, Py_ssize_t at, uint8_t byte) noexcept nogil:
    cdef const void* found = memchr(text.data + at, byte, text.size - at)
    return NONE if found == NULL else <const uint8_t*>found - text.data


cdef Py_ssize_t past(Text text, Py_ssize_t at, const char* ending) noexcept nogil:
    while True:
        at = find(text, at, ending[0])
        if at == NONE:
            return NONE
        if stands_at(text, at, ending):
            return at + strlen(ending)
        at += 1


cdef Py_ssize_t past_tag(Text text, Py_ssize_t at, bint is_declaration) noexcept nogil:
    """A DOCTYPE ends at its bracket, so that the declarations inside it are found in turn."""
    cdef uint8_t byte
    while at < text.size:
        byte = text.data[at]
        if byte == c'>' or (byte == c'[' and is_declaration):
            return at + 1
        if byte == c'"' or byte == c"'":
            at = find(text, at + 1, byte)
            if at == NONE:
                return NONE
        at += 1
    return NONE


cdef Tag tag_at(Text text, Py_ssize_t start) noexcept nogil:
    """Its end is NONE if the text stops short of it. Its name has no prefix."""
    cdef Tag tag = Tag(start, NONE, start, start, OTHER, NONE)
    cdef Py_ssize_t at = start + 1
    if at == text.size:
        return tag
    if text.data[at] == c'?':
        tag.end = past(text, at, b"?>")
    elif text.data[at] != c'!':
        tag.end = past_tag(text, at, False)
        tag.kind = CLOSING if text.data[at] == c'/' else OPENING
    elif stands_at(text, start, b"<!--"):
        tag.end = past(text, start + 4, b"-->")
    elif stands_at(text, start, b"<![CDATA["):
        tag.end = past(text, at, b"]]>")
    elif start + <Py_ssize_t>strlen(b"<![CDATA[") <= text.size:  # Or it may yet be one.
        tag.end = past_tag(text, at, True)
    if tag.end == NONE or tag.kind == OTHER:
        return tag

    at += tag.kind == CLOSING
    if tag.kind == OPENING and text.data[tag.end - 2] == c'/':
        tag.kind = EMPTY
    tag.name_start = at
    while at < tag.end - 1 and not (is_space(text.data[at]) or text.data[at] == c'/'):
        at += 1
        if text.data[at - 1] == c':':
            tag.name_start = at
    tag.name_end = at
    return tag


def scan_tags(bytes data not None):
    """A row for each whole tag, comment or declaration, with the members of `Tag`.

    A tag's partner is the row that closes or opens it, or -1.
    """
    cdef Text text = Text(data, len(data))
    cdef Buffer found = Buffer(), unclosed = Buffer()
    cdef Py_ssize_t at = 0, count = 0
    cdef Tag tag
    with nogil:
        while True:
            at = find(text, at, c'<')
            if at == NONE:
                break
            tag = tag_at(text, at)
            if tag.end == NONE:
                break
            if tag.kind == OPENING:
                (<int64_t*>extend(unclosed, 8))[0] = count
            elif tag.kind == EMPTY:
                tag.partner = count
            elif tag.kind == CLOSING and unclosed.size:
                unclosed.size -= 8
                tag.partner = (<int64_t*>(unclosed.data + unclosed.size))[0]
                (<Tag*>found.data)[tag.partner].partner = count
            (<Tag*>extend(found, sizeof(Tag)))[0] = tag
            at, count = tag.end, count + 1
    return found.to_array(np.int64).reshape(-1, 6)


def find_attribute(Strings tags not None, bytes name not None):
    """In each opening tag: where the space before the attribute starts, and its value's span.

    Where a tag lacks it, all three are the place at which it could be added.
    """
    cdef Text wanted = Text(name, len(name)), text
    places = np.empty((3, tags.count), np.int64)
    cdef int64_t[:, ::1] out = places
    cdef Py_ssize_t i, at, gap, name_start, name_end, value, end
    with nogil:
        for i in range(tags.count):
            text, at = text_at(tags, i), 1
            while at < text.size and not (is_space(text.data[at]) or text.data[at] in b"/>"):
                at += 1
            while True:
                gap = value = end = min(at, text.size)
                while at < text.size and is_space(text.data[at]):
                    at += 1
                name_start = at
                while at < text.size and not (is_space(text.data[at]) or text.data[at] == c'='):
                    at += 1
                name_end = at
                while at < text.size and text.data[at] not in b"\"'":
                    at += 1
                if at >= text.size or find(text, at + 1, text.data[at]) == NONE:
                    break
                value, end = at + 1, find(text, at + 1, text.data[at])
                at = end + 1
                if name_end - name_start == wanted.size and (
                    memcmp(text.data + name_start, wanted.data, wanted.size) == 0
                ):
                    break
            out[0, i], out[1, i] = tags.first[i] + gap, tags.first[i] + value
            out[2, i] = tags.first[i] + end
    return places


def stripped(Strings strings not None):
    """Without the white space at either end."""
    starts, ends = strings.starts.copy(), strings.ends.copy()
    cdef int64_t[::1] first = starts, last = ends
    cdef Py_ssize_t i
    with nogil:
        for i in range(strings.count):
            while first[i] < last[i] and is_space(strings.whole.data[first[i]]):
                first[i] += 1
            while first[i] < last[i] and is_space(strings.whole.data[last[i] - 1]):
                last[i] -= 1
    return Strings(strings.data, starts, ends)
