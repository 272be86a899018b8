cimport cython

from hmmtag.kernels.tokeniser.atoms cimport Atom, Paragraph
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList
from hmmtag.kernels.text.utf8 cimport Text


@cython.final
cdef class Rules:
    cdef WordList words
    cdef Text text

    cdef void apply(self, Paragraph paragraph) noexcept nogil
    cdef const Entry* entry(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil
    cdef float count(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil
    cdef void mend_line_end(self, Atom* a) noexcept nogil
    cdef Py_ssize_t token(self, Atom* a) noexcept nogil
    cdef Py_ssize_t signs(self, Atom* a) noexcept nogil
    cdef Py_ssize_t word(self, Atom* a) noexcept nogil
    cdef void cut_word(self, Atom* a, Py_ssize_t n, int depth) noexcept nogil
    cdef bint cut_clitic(self, Atom* a, Py_ssize_t n) noexcept nogil
    cdef bint prefers_cut(self, Atom* a, Py_ssize_t n, Py_ssize_t place) noexcept nogil
    cdef bint ends_with_sign(self, Atom* a, Py_ssize_t sign) noexcept nogil
    cdef bint cut_slashes(self, Atom* a, Py_ssize_t n) noexcept nogil
    cdef bint cut_seams(self, Atom* a, Py_ssize_t n) noexcept nogil
    cdef int stop_after(self, Atom* a, Py_ssize_t n) noexcept nogil
    cdef int listed_stop(self, Atom* a, const Entry* stem, float with_stop) noexcept nogil
