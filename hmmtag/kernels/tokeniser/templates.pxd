# A feature is the number of its template, and the one, two or three values that fill it in.
# Model files hold the keys, so neither a number nor the way in which it is mixed may change.

from libc.stdint cimport uint64_t

from hmmtag.kernels.linear.classifier cimport Features, note
from hmmtag.kernels.tables.index cimport mix


cdef inline void note1(Features* out, int number, uint64_t a) noexcept nogil:
    note(out, mix(number, a))


cdef inline void note2(Features* out, int number, uint64_t a, uint64_t b) noexcept nogil:
    note(out, mix(mix(number, a), b))


cdef inline void note3(
    Features* out, int number, uint64_t a, uint64_t b, uint64_t c
) noexcept nogil:
    note2(out, number, a, mix(b, c))


cdef inline uint64_t band(double count) noexcept nogil:
    """A count as a value."""
    return (count > 0) + (count > 1) + (count > 3) + (count > 10)
