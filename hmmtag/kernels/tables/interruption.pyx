"""Lets a long loop be interrupted, though it runs without the GIL.

Python runs signal handlers in the main thread alone, so a worker watches an event instead.
"""

from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport time

import threading

# Taking the GIL may mean waiting 5 ms for another thread, so it must be rare.
cdef double SECONDS_BETWEEN_ASKING = 0.2

cdef object this_thread = threading.local()


def stop_when(event):
    """Once the event is set, this thread's kernels raise KeyboardInterrupt."""
    this_thread.stop = event


cdef int check_now(Interruption* interruption) except -1 nogil:
    cdef double now = time()
    interruption.steps = 0
    if 0 <= now - interruption.last_asked < SECONDS_BETWEEN_ASKING:
        return 0
    interruption.last_asked = now
    with gil:
        interruption.is_asking = True
        try:
            PyErr_CheckSignals()
        finally:
            interruption.is_asking = False
        stop = getattr(this_thread, "stop", None)
        if stop is not None and stop.is_set():
            raise KeyboardInterrupt
    return 0
