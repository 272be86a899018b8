"""The Python API's lists: of words on the way in, and of (word, tag) on the way out."""

cimport cython
from cpython.exc cimport PyErr_Clear
from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.unicode cimport PyUnicode_CheckExact
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport Buffer, reserve
from hmmtag.kernels.text.strings cimport utf8_of
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport key_of, scramble, short_key_of


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void*)
    int PyGC_Disable()
    int PyGC_Enable()
    bint PyUnicode_IS_COMPACT_ASCII(object)


cdef enum:
    MOST_RECENT = 1 << 14


cdef struct Recent:
    uint64_t key
    int32_t size, label
    PyObject* pair  # Borrowed from the result.


def as_lists(sentences):
    """Compiled, so that the processor fetches many lists at once. A string is refused later."""
    return [x if type(x) is list or isinstance(x, str) else list(x) for x in sentences]


cdef inline object new_pair(word, tag):
    pair = (word, tag)
    PyObject_GC_UnTrack(<void*>pair)  # Two strings can form no cycle.
    return pair


@cython.boundscheck(True)
cdef inline object pair_of(word, int32_t label, list names, Recent* recents, uint64_t mask):
    """Short words come again and again with the same tag, and one pair serves them all."""
    cdef Text text
    if not PyUnicode_CheckExact(word):
        return word, names[label]
    text.data = <const uint8_t*>utf8_of(<PyObject*>word, &text.size)
    if text.data == NULL:
        PyErr_Clear()
    if text.data == NULL or text.size > 8:
        return new_pair(word, names[label])
    cdef bint follows_header = text.size > 0 and PyUnicode_IS_COMPACT_ASCII(word)
    cdef uint64_t key = short_key_of(text) if follows_header else key_of(text)
    cdef Recent* recent = recents + (scramble(key) + label & mask)
    if recent.key == key and recent.label == label and recent.size == text.size and recent.pair:
        return <object>recent.pair
    pair = new_pair(word, names[label])
    recent[0] = Recent(key, text.size, label, <PyObject*>pair)
    return pair


@cython.boundscheck(True)
def pair_up(list sentences, const int32_t[::1] labels, list names):
    """Each word of each sentence with `names[label]`."""
    cdef Py_ssize_t i, at = 0, room = MOST_RECENT if labels.shape[0] > MOST_RECENT else 16
    cdef list tagged = [], words, pairs
    cdef Buffer buffer = Buffer()
    cdef Recent* recents = <Recent*>reserve(buffer, room * sizeof(Recent))
    memset(recents, 0, room * sizeof(Recent))
    # Collecting again and again among a million new objects would double the time.
    cdef bint collecting = PyGC_Disable()
    try:
        for words in sentences:
            pairs = PyList_New(len(words))
            for i in range(len(words)):
                pair = pair_of(words[i], labels[at + i], names, recents, room - 1)
                Py_INCREF(pair)
                PyList_SET_ITEM(pairs, i, pair)
            at += len(words)
            tagged.append(pairs)
    finally:
        if collecting:
            PyGC_Enable()
    return tagged
