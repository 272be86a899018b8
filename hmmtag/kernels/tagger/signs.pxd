from hmmtag.kernels.text.characters cimport Characters
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    NO_SIGN = -1  # It begins with a letter, or is mostly letters and digits.
    MIXED = -2  # As :D is.


cdef int sign_kind(Characters table, Text word) noexcept nogil
