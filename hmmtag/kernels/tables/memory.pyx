"""Memory that can grow without the GIL, and is freed with its owner."""

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBuffer_FillInfo, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

import numpy as np

cdef extern from * nogil:
    """
    #include <stdlib.h>
    #ifdef __linux__
    #include <sys/mman.h>
    #endif
    #define HUGE_PAGE (1 << 21)
    static void *allocate(size_t size) {
    #ifdef MADV_HUGEPAGE
        void *start;
        if (size >= HUGE_PAGE && posix_memalign(&start, HUGE_PAGE, size) == 0) {
            madvise(start, size, MADV_HUGEPAGE);
            return start;
        }
    #endif
        return malloc(size);
    }
    """
    enum: HUGE_PAGE
    # As malloc, in huge pages where it can be: a cache is read all over, and faulted in only once.
    void* allocate(size_t size)


cdef enum:
    BLOCK_BYTES = 1 << 18
    LARGEST_COPIED = 1 << 24  # Beyond this, `realloc` moves pages and so needs no second copy.
    ALIGNMENT = 8


cdef void* address(array) except? NULL:
    """Where a contiguous array keeps its items. The caller must keep the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


@cython.final
cdef class Buffer:
    """A growing array of bytes."""

    def __dealloc__(self):
        free(self.data)

    cdef int enlarge(self, Py_ssize_t needed) except -1 nogil:
        cdef Py_ssize_t capacity = max(needed + 64, 2 * self.capacity)
        cdef bint is_copied = HUGE_PAGE <= capacity <= LARGEST_COPIED
        cdef void* moved = allocate(capacity) if is_copied else realloc(self.data, capacity)
        if moved == NULL:
            with gil:
                raise MemoryError
        if is_copied and self.data != NULL:
            memcpy(moved, self.data, self.capacity)
            free(self.data)
        self.data, self.capacity = <char*>moved, capacity
        return 0

    def __getbuffer__(self, Py_buffer* view, int flags):
        """For `np.frombuffer`, once it has stopped growing."""
        PyBuffer_FillInfo(view, self, self.data, self.size, False, flags)

    cdef object to_array(self, dtype):
        array = np.empty(self.size // np.dtype(dtype).itemsize, dtype)
        if self.size:
            memcpy(address(array), self.data, self.size)
        return array


@cython.final
cdef class Arena:
    """Many small allocations that never move and are all freed at once."""

    def __dealloc__(self):
        self.clear()

    cdef void* take(self, Py_ssize_t size) except NULL nogil:
        cdef Py_ssize_t room
        cdef void** block
        size = (size // ALIGNMENT + 1) * ALIGNMENT if size % ALIGNMENT or not size else size
        if size > self.left:
            room = max(size, HUGE_PAGE - ALIGNMENT if self.used >= HUGE_PAGE // 2 else BLOCK_BYTES)
            block = <void**>allocate(ALIGNMENT + room)
            if block == NULL:
                with gil:
                    raise MemoryError
            block[0] = self.last_block  # Blocks form a list through their first word.
            self.last_block, self.free_space, self.left = block, <char*>block + ALIGNMENT, room
            self.used += room
        self.free_space += size
        self.left -= size
        return self.free_space - size

    cdef void clear(self) noexcept nogil:
        cdef void* block
        while self.last_block != NULL:
            block = self.last_block
            self.last_block = (<void**>block)[0]
            free(block)
        self.left = self.used = 0
