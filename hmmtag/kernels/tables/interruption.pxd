"""Lets a long loop be interrupted, though it runs without the GIL."""


cdef enum:
    STEPS_BETWEEN_CHECKS = 1 << 20  # At the clock. A step is about one multiplication.


cdef struct Interruption:
    # Starts as zeros.
    Py_ssize_t steps
    double last_asked
    bint is_asking


cdef int check_now(Interruption* interruption) except -1 nogil


cdef inline int allow_interruption(Interruption* interruption, Py_ssize_t steps) except -1 nogil:
    """Count some work. This may raise, so call it only where a loop can safely be left."""
    interruption.steps += steps
    return check_now(interruption) if interruption.steps > STEPS_BETWEEN_CHECKS else 0
