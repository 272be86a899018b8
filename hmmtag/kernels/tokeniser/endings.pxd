from hmmtag.kernels.tokeniser.atoms cimport Paragraph
from hmmtag.kernels.tokeniser.wordlist cimport WordList

cdef void find_endings(Paragraph paragraph, WordList words) noexcept nogil
