cimport cython
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.plain.wide cimport Wide
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tables.pulse cimport Pulse
from hmmtag.kernels.tables.sparse cimport Sparse

cdef enum Pass:
    LIKELIHOOD  # Forward, forgetting each column when the next is made.
    FORWARD
    VITERBI


@cython.final
cdef class Trellis:
    cdef Sparse moves, emissions
    cdef Py_ssize_t emitting, nodes
    cdef const int32_t[::1] source_of
    cdef const double[::1] endings
    cdef int64_t[::1] first_silent
    cdef double[::1] emitted
    cdef Py_ssize_t loaded
    cdef Buffer arriving, reached, node_buffer, value_buffer, step_buffer, cut_buffer
    cdef Py_ssize_t size
    cdef Pulse pulse

    cdef int check(self, const int32_t[::1] symbols, const int64_t[::1] bounds) except -1
    cdef const double* emissions_of(self, Py_ssize_t symbol) noexcept nogil
    cdef int make_room(self) except -1 nogil
    cdef void add_silent(self, Py_ssize_t first, bint best) noexcept nogil
    cdef Py_ssize_t add_emitting(
        self, Py_ssize_t first, Py_ssize_t symbol, bint best, bint forget
    ) except -1 nogil
    cdef Py_ssize_t fill(
        self, const int32_t* symbols, Py_ssize_t n, Pass kind, Wide* total
    ) except -2 nogil


cdef inline int32_t* nodes_of(Trellis trellis) noexcept nogil:
    return <int32_t*>trellis.node_buffer.data


cdef inline const Py_ssize_t* cuts_of(Trellis trellis) noexcept nogil:
    """Column t is the cells `cuts[t]:cuts[t + 1]`."""
    return <Py_ssize_t*>trellis.cut_buffer.data


cdef inline Wide score_at(Trellis trellis, Py_ssize_t cell) noexcept nogil:
    return Wide(
        (<double*>trellis.value_buffer.data)[cell], (<int32_t*>trellis.step_buffer.data)[cell]
    )


cdef inline void append(Trellis trellis, int32_t node, Wide score) noexcept nogil:
    nodes_of(trellis)[trellis.size] = node
    (<double*>trellis.value_buffer.data)[trellis.size] = score.value
    (<int32_t*>trellis.step_buffer.data)[trellis.size] = score.steps
    trellis.size += 1
