from hmmtag.kernels.tokeniser.atoms cimport Paragraph

cdef void find_tokens(Paragraph paragraph) noexcept nogil
