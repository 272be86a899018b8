"""Searches a dictionary as it lies in the model file, so that its size costs nothing at start-up.

The text is `ant=0|ants=1|bark=0,2|`: each word with the numbers of its classes, in byte order.
"""

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memchr

from hmmtag.kernels.text.utf8 cimport Text, part

import numpy as np

cdef enum:
    MOST_SIGNPOSTS = 4096


cdef inline uint8_t letter_at(Text casefold, Py_ssize_t at) noexcept nogil:
    """Of the word as its entry begins: with / for the two separators, and then the =."""
    if at == casefold.size:
        return c'='
    return c'/' if casefold.data[at] == c'=' or casefold.data[at] == c'|' else casefold.data[at]


cdef inline int compare(Text entry, Text casefold) noexcept nogil:
    """Below 0 if the entry sorts before the word's, and 0 if it is the word's."""
    cdef Py_ssize_t at
    for at in range(min(casefold.size + 1, entry.size)):
        if entry.data[at] != letter_at(casefold, at):
            return <int>entry.data[at] - letter_at(casefold, at)
    return 0 if casefold.size < entry.size else -1


@cython.final
cdef class Entries:
    """Safe to share between threads."""

    def __cinit__(self, data):
        """`data` is bytes, or a view of some."""
        cdef const uint8_t[::1] letters = data
        self.data, self.whole = data, Text(b"", len(data))
        if len(data):
            self.whole.data = &letters[0]
        # Evenly spaced entries and their first bytes, which stay in the processor's cache.
        self.signposts = min(MOST_SIGNPOSTS, 1 + len(data) // 64)
        self.starts = np.full(self.signposts + 1, len(data), np.int64)
        self.heads = np.zeros(self.signposts, np.uint64)
        cdef Py_ssize_t i, at, start = 0
        for i in range(self.signposts):
            if start < i * self.whole.size // self.signposts:
                start = self.entry_after(i * self.whole.size // self.signposts)
            self.starts[i] = start
            for at in range(min(self.whole.size - start, 8)):
                self.heads[i] |= <uint64_t>self.whole.data[start + at] << 56 - 8 * at
                if self.whole.data[start + at] == c'=':
                    break
            if start == self.whole.size:
                self.signposts = i
                break

    def __reduce__(self):
        return Entries, (bytes(self.data),)

    def flattened(self):
        return Entries, (np.frombuffer(self.data, np.uint8),)

    @property
    def has_backslash(self):
        return memchr(self.whole.data, c'\\', self.whole.size) != NULL

    cdef Py_ssize_t entry_after(self, Py_ssize_t at) noexcept nogil:
        while at < self.whole.size and self.whole.data[at] != c'|':
            at += 1
        return min(at + 1, self.whole.size)

    cdef Text classes_of(self, Text casefold) noexcept nogil:
        """Such as `0,2`, and empty if the word is not listed."""
        cdef uint64_t head = 0
        cdef Py_ssize_t at, middle, low = 0, high = self.signposts
        cdef int order
        for at in range(min(casefold.size + 1, 8)):
            head |= <uint64_t>letter_at(casefold, at) << 56 - 8 * at
        while high - low > 1:
            middle = (low + high) >> 1
            if self.heads[middle] < head or self.heads[middle] == head and compare(
                part(self.whole, self.starts[middle], self.whole.size), casefold
            ) <= 0:
                low = middle
            else:
                high = middle

        low, high = self.starts[low], self.starts[high]  # Each is where an entry begins.
        while low < high:
            middle = (low + high) >> 1
            while middle > low and self.whole.data[middle - 1] != c'|':
                middle -= 1
            order = compare(part(self.whole, middle, self.whole.size), casefold)
            if order == 0:
                at = middle + casefold.size + 1
                return part(self.whole, at, max(at, self.entry_after(at) - 1))
            if order < 0:
                low = self.entry_after(middle)
            else:
                high = middle
        return part(self.whole, 0, 0)

    def find(self, str casefold):
        """The numbers of a word's classes."""
        cdef bytes spelt = casefold.encode(errors="replace")
        cdef Text classes = self.classes_of(Text(spelt, len(spelt)))
        cdef Py_ssize_t at = 0
        numbers = []
        while at < classes.size:
            numbers.append(next_class(classes, &at))
        return numbers
