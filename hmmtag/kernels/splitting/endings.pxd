from hmmtag.kernels.splitting.atoms cimport Paragraph
from hmmtag.kernels.splitting.wordlist cimport WordList

cdef void find_endings(Paragraph paragraph, WordList words) noexcept nogil
