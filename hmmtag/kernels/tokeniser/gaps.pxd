from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport Atom
from hmmtag.kernels.tokeniser.wordlist cimport WordList
from hmmtag.kernels.text.utf8 cimport Text

cdef void describe_gap(Atom* a, Text text, WordList words, Features* out) noexcept nogil
