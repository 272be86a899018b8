"""A column of strings held as spans of one UTF-8 buffer, with no Python object for each."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_Clear
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy

from hmmtag.kernels.tables.memory cimport Buffer, address, extend
from hmmtag.kernels.text.utf8 cimport Text, read_char

import numpy as np

cdef enum:
    SHORT = 16  # A copy of fixed size is one instruction, where memcpy is a call.


cdef inline void copy_short(char* out, const char* text, Py_ssize_t size) noexcept nogil:
    """memcpy, without the call for the lengths that most words have."""
    if size > 8 or size == 0:
        memcpy(out, text, size)
    elif size >= 4:
        memcpy(out, text, 4)
        memcpy(out + size - 4, text + size - 4, 4)
    else:
        out[0], out[size >> 1], out[size - 1] = text[0], text[size >> 1], text[size - 1]


cdef int check_bounds(const int64_t[::1] bounds, Py_ssize_t count) except -1:
    """Make sure that `bounds` cuts `count` items into consecutive runs."""
    cdef Py_ssize_t i, size = bounds.shape[0]
    if size == 0 or bounds[0] != 0 or bounds[size - 1] != count:
        raise ValueError("the offsets do not cover the items")
    for i in range(1, size):
        if bounds[i] < bounds[i - 1]:
            raise ValueError("the offsets go backwards")
    return 0


@cython.final
cdef class Strings:
    """String `i` is `data[starts[i]:ends[i]]`."""

    def __cinit__(self, bytes data not None, starts, ends):
        self.data = data
        self.starts = np.ascontiguousarray(starts, np.int64)
        self.ends = np.ascontiguousarray(ends, np.int64)
        self.count = len(self.starts)
        self.whole.data, self.whole.size = <const uint8_t*>PyBytes_AS_STRING(data), len(data)
        self.first = <int64_t*>address(self.starts)
        self.last = <int64_t*>address(self.ends)
        if self.starts.shape != self.ends.shape or self.starts.ndim != 1:
            raise ValueError("there must be one end for each start")
        cdef Py_ssize_t i
        cdef int64_t signs = 0
        with nogil:
            for i in range(self.count):
                signs |= self.first[i] | self.last[i] - self.first[i]
                signs |= self.whole.size - self.last[i]
        if signs < 0:
            raise ValueError("a span lies outside the data")

    @staticmethod
    def of(items):
        """The given Python strings."""
        return Strings.of_lists([items])[0]

    @staticmethod
    def of_lists(lists):
        """The strings of all the lists, and the bounds between the lists."""
        cdef Buffer data = Buffer(), cuts = Buffer(), bounds = Buffer()
        cdef const char* start
        cdef Py_ssize_t i, size, count = 0
        cdef int64_t* ends
        cdef list items
        (<int64_t*>extend(cuts, 8))[0] = (<int64_t*>extend(bounds, 8))[0] = 0
        for given in lists:
            if isinstance(given, str):
                raise TypeError(f"expected a list of words, not the string {given[:40]!r}")
            items = given if type(given) is list else list(given)
            ends = <int64_t*>extend(cuts, 8 * len(items))
            for i in range(len(items)):
                item = items[i]
                if not isinstance(item, str):
                    raise TypeError(f"expected a string, not {item!r}")
                start = utf8_of(<PyObject*>item, &size)
                if start == NULL:  # A lone surrogate.
                    PyErr_Clear()
                    item = str.encode(item, "utf-8", "replace")
                    start, size = item, len(item)
                copy_short(<char*>extend(data, size), start, size)
                ends[i] = data.size
            count += len(items)
            (<int64_t*>extend(bounds, 8))[0] = count
        joined = PyBytes_FromStringAndSize(data.data, data.size)
        return Strings.cut(joined, cuts.to_array(np.int64)), bounds.to_array(np.int64)

    @staticmethod
    def cut(data, cuts):
        """The stretches of `data` between consecutive cuts."""
        return Strings(data, cuts[:len(cuts) - 1], cuts[1:])

    def __reduce__(self):
        return Strings, (self.data, self.starts, self.ends)

    def __len__(self):
        return self.count

    def __getitem__(self, index):
        """The strings picked by a slice, a mask or an array of positions."""
        return Strings(self.data, self.starts[index], self.ends[index])

    @property
    def sizes(self):
        return self.ends - self.starts

    def item(self, Py_ssize_t i):
        if not 0 <= i < self.count:
            raise IndexError(i)
        cdef Text text = text_at(self, i)
        return PyUnicode_DecodeUTF8(<const char*>text.data, text.size, "replace")

    def tolist(self):
        cdef Text text
        cdef Py_ssize_t i
        cdef list items = []
        for i in range(self.count):
            text = text_at(self, i)
            items.append(PyUnicode_DecodeUTF8(<const char*>text.data, text.size, "replace"))
        return items

    def startswith(self, bytes prefix not None):
        cdef const char* wanted = prefix
        cdef Py_ssize_t i, size = len(prefix)
        cdef Text text
        found = np.zeros(self.count, np.bool_)
        cdef uint8_t* out = <uint8_t*>address(found)
        with nogil:
            for i in range(self.count):
                text = text_at(self, i)
                if text.size >= size and (size == 0 or text.data[0] == <uint8_t>wanted[0]):
                    out[i] = memcmp(text.data, wanted, size) == 0
        return found

    def equals(self, bytes other not None):
        return self.startswith(other) & (self.sizes == len(other))

    def rfind(self, uint8_t byte):
        """For each string, the place in `data` of its last such byte, or -1."""
        cdef Py_ssize_t i, at
        places = np.empty(self.count, np.int64)
        cdef int64_t[::1] out = places
        with nogil:
            for i in range(self.count):
                at = self.last[i] - 1
                while at >= self.first[i] and self.whole.data[at] != byte:
                    at -= 1
                out[i] = at if at >= self.first[i] else -1
        return places

    def beyond_ascii(self, const uint8_t[::1] is_wanted):
        """Which strings hold a character beyond ASCII that this table of code points marks."""
        cdef Py_ssize_t i, at
        cdef uint32_t code
        cdef Text text
        found = np.zeros(self.count, np.uint8)
        cdef uint8_t[::1] out = found
        with nogil:
            for i in range(self.count):
                text, at = text_at(self, i), 0
                while at < text.size:
                    code = read_char(text, &at)
                    if 0x80 <= code < is_wanted.shape[0]:
                        out[i] |= is_wanted[code]
        return found.view(np.bool_)

    def integers(self):
        """Each string's value if it is one to nine digits, or -1."""
        cdef Py_ssize_t i, at
        cdef Text text
        values = np.empty(self.count, np.int64)
        cdef int64_t[::1] out = values
        with nogil:
            for i in range(self.count):
                text = text_at(self, i)
                out[i] = 0 if 0 < text.size < 10 else -1
                for at in range(text.size):
                    if out[i] < 0 or not c'0' <= text.data[at] <= c'9':
                        out[i] = -1
                        break
                    out[i] = 10 * out[i] + text.data[at] - c'0'
        return values


cdef struct Column:
    Text whole
    const int64_t* first
    const int64_t* last
    Py_ssize_t step  # 0 repeats one string on every row.


def join_rows(*columns):
    """Join the columns row by row. A `bytes` column is the same on every row.

    The result's `data` is all the rows end to end, so this is what every writer calls.
    """
    cdef Py_ssize_t count = next(len(c) for c in columns if not isinstance(c, bytes))
    cdef Py_ssize_t i, k, start, size, total = 0, at = 0, width = len(columns)
    cdef Buffer buffer = Buffer()
    cdef Column* sources = <Column*>extend(buffer, width * sizeof(Column))
    cdef Strings column
    held = [Strings(c + bytes(SHORT), [0], [len(c)]) if type(c) is bytes else c for c in columns]
    for k in range(width):
        column = <Strings?>held[k]
        sources[k].whole, sources[k].step = column.whole, column is columns[k]
        sources[k].first, sources[k].last = column.first, column.last
        if sources[k].step and column.count != count:
            raise ValueError("the columns differ in length")
    with nogil:
        for k in range(width):
            for i in range(count):
                start = i * sources[k].step
                total += sources[k].last[start] - sources[k].first[start]
    data, cuts = PyBytes_FromStringAndSize(NULL, total), np.zeros(count + 1, np.int64)
    cdef char* out = PyBytes_AS_STRING(data)
    cdef int64_t[::1] ends = cuts
    with nogil:
        for i in range(count):
            for k in range(width):
                start = sources[k].first[i * sources[k].step]
                size = sources[k].last[i * sources[k].step] - start
                if size <= SHORT and start + SHORT <= sources[k].whole.size and at + SHORT <= total:
                    memcpy(out + at, sources[k].whole.data + start, SHORT)
                else:
                    copy_short(out + at, <const char*>sources[k].whole.data + start, size)
                at += size
            ends[i + 1] = at
    return Strings.cut(data, cuts)
