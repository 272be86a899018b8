"""Lets a long loop be interrupted, though it runs without the GIL."""


cdef enum:
    STEPS_BETWEEN_GLANCES = 1 << 20  # At the clock. A step is about one multiplication.


cdef struct Pulse:
    # Starts as zeros.
    Py_ssize_t steps
    double last_asked
    bint is_asking


cdef int glance(Pulse* pulse) except -1 nogil


cdef inline int spend(Pulse* pulse, Py_ssize_t steps) except -1 nogil:
    """Count some work. This may raise, so call it only where a loop can safely be left."""
    pulse.steps += steps
    return glance(pulse) if pulse.steps > STEPS_BETWEEN_GLANCES else 0
