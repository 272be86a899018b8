from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport Atom, Paragraph


# What was decided at the gap before the last atom.
cdef struct Behind:
    bint is_joined, is_an_end


cdef void describe_gap(Paragraph paragraph, Atom* a, Features* out) noexcept nogil
cdef void describe_token_end(Paragraph paragraph, Atom* a, Features* out) noexcept nogil
cdef void describe_sentence_end(
    Paragraph paragraph, Atom* a, Behind behind, Features* out
) noexcept nogil
