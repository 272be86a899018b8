from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport Atom
from hmmtag.kernels.tokeniser.wordlist cimport WordList
from hmmtag.kernels.text.utf8 cimport Text


# What was decided at the gap before the last atom.
cdef struct Behind:
    bint is_joined, is_an_end


cdef void describe_sentence_end(
    Atom* a, Behind behind, Text text, WordList words, Features* out
) noexcept nogil
