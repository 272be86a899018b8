from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport Atom, Paragraph

cdef void describe_gap(Paragraph paragraph, Atom* a, Features* out) noexcept nogil
cdef void describe_end(Paragraph paragraph, Atom* a, int unit, Features* out) noexcept nogil
