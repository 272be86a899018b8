from hmmtag.kernels.text.characters cimport Characters
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    NO_SIGN = -1  # It begins with a letter, or is mostly letters and digits.
    MIXED = -2  # As :D is.

cdef enum:  # The kinds of word that came with the web.
    ORDINARY = -1
    PICTURE, HANDLE, HASHTAG, ADDRESS, WEB_KINDS


cdef int sign_kind(Characters table, Text word) noexcept nogil
cdef int web_kind(Characters table, Text word) noexcept nogil
