# Probabilities that never underflow: as exact as logs, without an exp for each addition.

from libc.math cimport INFINITY, ldexp, log
from libc.stdint cimport int32_t

cdef enum:
    STEP_BITS = 256

cdef extern from *:
    """
    #define WIDE_SMALL 0x1p-256
    #define WIDE_LARGE 0x1p256
    """
    const double WIDE_SMALL, WIDE_LARGE


cdef struct Wide:
    # The number is value * WIDE_SMALL ** steps. The value is 0, or at least WIDE_SMALL.
    double value
    int32_t steps


cdef inline Wide times(Wide number, double chance) noexcept nogil:
    """Neither may be 0."""
    while chance < WIDE_SMALL:
        chance, number.steps = chance * WIDE_LARGE, number.steps + 1
    number.value *= chance
    if number.value < WIDE_SMALL:
        number.value, number.steps = number.value * WIDE_LARGE, number.steps + 1
    return number


cdef inline double in_steps(Wide number, int32_t steps) noexcept nogil:
    """Its value with fewer steps, or as many."""
    if number.steps == steps:
        return number.value
    return number.value * WIDE_SMALL if number.steps == steps + 1 else 0


cdef inline Wide joined(Wide a, Wide b, bint best) noexcept nogil:
    """The greater of the two, or their sum. Only the first may be 0."""
    if a.value == 0:
        return b
    cdef int32_t steps = min(a.steps, b.steps)
    cdef double x = in_steps(a, steps), y = in_steps(b, steps)
    return Wide(max(x, y) if best else x + y, steps)


cdef inline double share_of(Wide a, Wide b, Wide whole) noexcept nogil:
    """a * b / whole"""
    cdef double value = a.value * b.value / whole.value
    cdef int32_t steps = a.steps + b.steps - whole.steps
    return value if steps == 0 else ldexp(value, -STEP_BITS * min(steps, 8))


cdef inline double log_of(Wide number) noexcept nogil:
    if number.value == 0:
        return -INFINITY
    return log(number.value) + number.steps * log(WIDE_SMALL)
