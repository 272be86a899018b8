"""Settings for the whole process, which make the program quicker and would be rude in a library."""

import gc
import os

_BLAS_THREADS = "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"
_LARGER_THAN_ANY_BLOCK = 16 << 20
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def keep_blas_to_one_thread() -> None:
    """Our own workers do the parallel work, and BLAS rounds differently with more threads."""
    for variable in _BLAS_THREADS:
        os.environ[variable] = "1"


def collect_seldom() -> None:
    """Start-up makes many objects and no garbage, and the work itself makes few objects."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def skip_the_last_collection() -> None:
    """Nothing is worth collecting on the way out."""
    gc.freeze()


def keep_freed_memory() -> None:
    """glibc hands each block's arrays back to the system, only to fault them in for the next.

    It stops doing so for any size that it has once freed, so allocate that much and drop it.
    """
    bytes(_LARGER_THAN_ANY_BLOCK)
