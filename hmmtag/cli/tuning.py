"""Settings for the whole process, which make the program quicker and would be rude in a library."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_BLAS_THREADS = "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"
_LARGER_THAN_ANY_BLOCK = 16 << 20
_STRETCHES = 15 << 20, 15 << 20  # Each under that size, and together under twice it.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def keep_blas_to_one_thread() -> None:
    """Our own workers do the parallel work, and BLAS rounds differently with more threads."""
    for variable in _BLAS_THREADS:
        os.environ[variable] = "1"


def collect_seldom() -> None:
    """Start-up makes many objects and no garbage, and the work itself makes few objects."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@contextmanager
def leaving_quickly() -> Iterator[None]:
    """Once every other exit handler has run, end the process without taking each module apart."""
    statuses: list[int] = []

    def leave() -> None:
        for status in statuses:
            with suppress(OSError, ValueError):  # Python's own way out will report it.
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)

    atexit.register(leave)  # The first to be registered is the last to run.
    try:
        yield
    except SystemExit as exit:
        if isinstance(exit.code, int):
            statuses.append(exit.code)
        raise


def keep_freed_memory() -> None:
    """glibc hands each block's arrays back to the system, only to fault them in for the next.

    It stops doing so for any size that it has once freed, so allocate that much and drop it.
    """
    bytes(_LARGER_THAN_ANY_BLOCK)


def take_huge_pages() -> None:
    """Faulting in a model's memory by small pages would be a tenth of a short run.

    NumPy asks Linux for huge pages under a large array. After `keep_freed_memory`, that stretch
    of the heap outlives the array, and serves whatever is allocated next.
    """
    import numpy as np

    _ = [np.empty(size, np.uint8) for size in _STRETCHES]
