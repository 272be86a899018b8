"""Memory that can grow without the GIL, and is freed with its owner."""

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBuffer_FillInfo, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.string cimport memcpy

import numpy as np

cdef extern from "pages.h" nogil:
    enum: HUGE_PAGE
    # As malloc, realloc and free, but a block's owner must remember its size.
    void* allocate(size_t size)
    void* grow(void* start, size_t size, size_t new_size)
    void release(void* start, size_t size)


cdef enum:
    BLOCK_BYTES = 1 << 18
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
        if self.capacity:
            release(self.data, self.capacity)

    cdef int enlarge(self, Py_ssize_t needed) except -1 nogil:
        cdef Py_ssize_t capacity = max(needed + 64, 2 * self.capacity, self.size)
        cdef void* moved = grow(self.data if self.capacity else NULL, self.capacity, capacity)
        if moved == NULL:
            with gil:
                raise MemoryError
        if self.size and not self.capacity:
            memcpy(moved, self.data, self.size)
        self.data, self.capacity = <char*>moved, capacity
        return 0

    def __getbuffer__(self, Py_buffer* view, int flags):
        """For `np.frombuffer`, once it has stopped growing."""
        PyBuffer_FillInfo(view, self, self.data, self.size, False, flags)

    cdef object view(self, Py_ssize_t size):
        """Its first bytes as an array, once it has stopped changing."""
        self.size = size
        return np.frombuffer(self, np.uint8) if size else np.zeros(0, np.uint8)

    cdef int borrow(self, array) except -1:
        """Stand for the bytes of that array, with no copy until they must grow."""
        if self.capacity:
            release(self.data, self.capacity)
        self.lender, self.capacity = array, 0
        self.data, self.size = <char*>address(array), array.nbytes
        return 0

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
        cdef Block* block
        size = (size // ALIGNMENT + 1) * ALIGNMENT if size % ALIGNMENT or not size else size
        if size > self.left:
            room = HUGE_PAGE - sizeof(Block) if self.used >= HUGE_PAGE // 2 else BLOCK_BYTES
            room = max(size, room)
            block = <Block*>allocate(sizeof(Block) + room)
            if block == NULL:
                with gil:
                    raise MemoryError
            block[0] = Block(self.last_block, sizeof(Block) + room)
            self.last_block, self.free_space, self.left = block, <char*>(block + 1), room
            self.used += room
        self.free_space += size
        self.left -= size
        return self.free_space - size

    cdef void clear(self) noexcept nogil:
        cdef Block* block
        while self.last_block != NULL:
            block = self.last_block
            self.last_block = block.previous
            release(block, block.size)
        self.left = self.used = 0
