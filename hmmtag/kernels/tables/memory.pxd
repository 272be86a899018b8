cimport cython


cdef extern from * nogil:
    """
    #ifdef __GNUC__
    #define prefetch(place) __builtin_prefetch(place)
    #else
    #define prefetch(place) ((void)(place))
    #endif
    """
    # Starts fetching memory that is soon needed. Waiting for it is much of a look-up's time.
    void prefetch(const void* place)


@cython.final
cdef class Buffer:
    cdef char* data
    cdef Py_ssize_t size, capacity
    cdef object lender  # Whose memory this is, if the capacity is 0.

    cdef int enlarge(self, Py_ssize_t needed) except -1 nogil
    cdef object to_array(self, dtype)
    cdef object view(self, Py_ssize_t size)
    cdef int borrow(self, array) except -1


cdef struct Block:
    # What stands before each stretch of an arena.
    Block* previous
    Py_ssize_t size


@cython.final
cdef class Arena:
    cdef Block* last_block
    cdef char* free_space
    cdef Py_ssize_t left, used

    cdef void* take(self, Py_ssize_t size) except NULL nogil
    cdef void clear(self) noexcept nogil


cdef void* address(array) except? NULL


cdef inline void* reserve(Buffer buffer, Py_ssize_t size) except NULL nogil:
    """The start of the buffer, which now has room for `size` bytes. It may have moved."""
    if size >= buffer.capacity:
        buffer.enlarge(size)
    return buffer.data


cdef inline void* extend(Buffer buffer, Py_ssize_t size) except NULL nogil:
    """Room for `size` more bytes at the end."""
    reserve(buffer, buffer.size + size)
    buffer.size += size
    return buffer.data + buffer.size - size
