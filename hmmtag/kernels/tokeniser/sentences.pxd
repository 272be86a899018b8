from hmmtag.kernels.tokeniser.atoms cimport Paragraph

cdef void find_sentences(Paragraph paragraph) noexcept nogil
