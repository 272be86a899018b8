cimport cython
from cpython.object cimport PyObject
from libc.stdint cimport int64_t

from hmmtag.kernels.text.utf8 cimport Text, part


cdef extern from *:
    """
    static inline const char *utf8_of(PyObject *text, Py_ssize_t *size) {
        if (!PyUnicode_IS_COMPACT_ASCII(text)) return PyUnicode_AsUTF8AndSize(text, size);
        *size = PyUnicode_GET_LENGTH(text);
        return (const char *)PyUnicode_DATA(text);
    }
    """
    # A string's own bytes, or NULL with an exception set if it has a lone surrogate.
    const char* utf8_of(PyObject* text, Py_ssize_t* size)


@cython.final
cdef class Strings:
    cdef readonly bytes data
    cdef readonly object starts, ends
    cdef Text whole
    cdef const int64_t* first
    cdef const int64_t* last
    cdef Py_ssize_t count


cdef inline Text text_at(Strings strings, Py_ssize_t i) noexcept nogil:
    return part(strings.whole, strings.first[i], strings.last[i])


cdef int check_bounds(const int64_t[::1] bounds, Py_ssize_t count) except -1
