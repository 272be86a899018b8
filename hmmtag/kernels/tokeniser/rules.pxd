from hmmtag.kernels.tokeniser.atoms cimport Paragraph

cdef void find_tokens(Paragraph paragraph) noexcept nogil
cdef float count_between(Paragraph paragraph, Py_ssize_t start, Py_ssize_t end) noexcept nogil
