cimport cython
from libc.stdint cimport int32_t

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tagger.candidates cimport Candidate, Reading
from hmmtag.kernels.tagger.clauses cimport Clauses
from hmmtag.kernels.tagger.factors cimport Factors


@cython.final
cdef class Unfolder:
    cdef Factors factors
    cdef Clauses clauses
    cdef Buffer readings, options, rules, rows, totals
    cdef Py_ssize_t epoch

    cdef Reading* unfold(self, const Reading* plain, Py_ssize_t length) except NULL nogil
    cdef Py_ssize_t list_options(self, const Reading* plain, Py_ssize_t length) except -1 nogil
    cdef double total(self, const Candidate* option, int32_t previous) except -1 nogil
    cdef inline double left_of(self, const Candidate* option, int32_t previous) except -1 nogil
