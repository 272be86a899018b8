"""Builds the lists of (word, tag) that the Python API returns."""

from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int32_t

cimport cython


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void*)
    int PyGC_Disable()
    int PyGC_Enable()


@cython.boundscheck(True)
def pair_up(list sentences, const int32_t[::1] labels, list names):
    """Each word of each sentence with `names[label]`."""
    cdef Py_ssize_t i, at = 0
    cdef list tagged = [], words, pairs
    # Pairs of strings form no cycles, and collecting among a million of them triples the time.
    cdef bint collecting = PyGC_Disable()
    try:
        for words in sentences:
            pairs = PyList_New(len(words))
            for i in range(len(words)):
                pair = (words[i], names[labels[at + i]])
                PyObject_GC_UnTrack(<void*>pair)
                Py_INCREF(pair)
                PyList_SET_ITEM(pairs, i, pair)
            at += len(words)
            tagged.append(pairs)
    finally:
        if collecting:
            PyGC_Enable()
    return tagged
