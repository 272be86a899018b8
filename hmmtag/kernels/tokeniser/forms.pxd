from hmmtag.kernels.tokeniser.atoms cimport Atom
from hmmtag.kernels.text.utf8 cimport Text

cdef bint spells(Text text, const Atom* atom, const char* word) noexcept nogil
cdef Py_ssize_t url_at(Text text, const Atom* a) noexcept nogil
cdef Py_ssize_t address_at(const Atom* a) noexcept nogil
cdef Py_ssize_t handle_at(const Atom* a) noexcept nogil
cdef Py_ssize_t emoticon_at(const Atom* a) noexcept nogil
cdef Py_ssize_t numeric_at(Text text, const Atom* a) noexcept nogil
cdef Py_ssize_t citation_at(const Atom* a) noexcept nogil
