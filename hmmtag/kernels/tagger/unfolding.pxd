cimport cython

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tagger.candidates cimport Reading
from hmmtag.kernels.tagger.clauses cimport Clauses
from hmmtag.kernels.tagger.clause_lattice cimport ClauseLattice


@cython.final
cdef class Unfolder:
    cdef ClauseLattice passes
    cdef Clauses clauses
    cdef Buffer readings, options, rules, rows

    cdef Reading* unfold(self, const Reading* plain, Py_ssize_t length) except NULL nogil
    cdef Py_ssize_t list_options(self, const Reading* plain, Py_ssize_t length) except -1 nogil
