"""The scorer of the linear model, which is a softmax over candidates. A candidate's score is

    trust * its prior + Σ over the example's features, and the candidate's parts, of their weight.

A part is a column of the weights. Where a candidate is simply a label, it has one.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.sparse cimport Sparse

from copyreg import __newobj__

import numpy as np

cdef enum:
    FULL = -1
    NARROW = 4  # With no more columns than this, every row is full and has just this many.


cdef struct Slot:
    int32_t key, row  # Both -1 in an empty one.


cdef struct Cell:
    int32_t column
    float weight


cdef inline Slot* slot_for(Classifier classifier, int32_t key) noexcept nogil:
    """The one that holds the key, or else the empty one where it belongs. Keys are hashes."""
    cdef Slot* slots = <Slot*>classifier.slots.data
    cdef Py_ssize_t at = key & classifier.mask
    # One test for both, since whether a key is there could not be predicted.
    while min(<uint32_t>(slots[at].key ^ key), <uint32_t>~slots[at].key):
        at = (at + 1) & classifier.mask
    return slots + at


cdef inline void add_narrow_rows(
    const Cell** rows, Py_ssize_t count, Py_ssize_t width, double* scores
) noexcept nogil:
    """So few sums stay in registers."""
    cdef double sums[NARROW]
    cdef Py_ssize_t i, k
    memset(sums, 0, sizeof(sums))
    for i in range(count):
        for k in range(NARROW):
            sums[k] += (<const float*>(rows[i] + 1))[k]
    memcpy(scores, sums, width * sizeof(double))


@cython.final
cdef class Classifier:
    """`weights` has a row for each key. Safe to share between threads.

    Scoring mostly waits for memory, so each row is packed small and in one piece.
    """

    def __init__(self, keys, Sparse weights not None, double trust):
        self.keys, self.weights, self.trust = np.ascontiguousarray(keys, np.int32), weights, trust
        if len(self.keys) != weights.height or (self.keys < 0).any():
            raise ValueError("each feature must come once, with one row of weights")
        # At most a third full, since each collision costs a mispredicted branch.
        self.mask = (1 << int(len(self.keys) * 3 + 1).bit_length()) - 1
        self.slots, self.rows = Buffer(), Buffer()
        cdef Py_ssize_t size = (self.mask + 1) * sizeof(Slot)
        memset(reserve(self.slots, size), -1, size)
        reserve(self.rows, (weights.height + 2 * len(weights.values)) * sizeof(Cell))

        cdef const int32_t[::1] listed = self.keys
        cdef Slot* slot
        cdef Py_ssize_t row
        for row in range(weights.height):
            slot = slot_for(self, listed[row])
            if slot.key >= 0:
                raise ValueError("each feature must come once, with one row of weights")
            slot[0] = Slot(listed[row], self.rows.size // sizeof(Cell))
            self.pack(row)

    cdef int pack(self, Py_ssize_t row) except -1:
        """A row is a cell with its length, and then its cells; or FULL, and then every weight."""
        cdef Py_ssize_t k, width = self.weights.width, first = self.weights.offset[row]
        cdef Py_ssize_t size = self.weights.offset[row + 1] - first
        cdef bint is_full = width <= NARROW or 4 * size >= width
        cdef Py_ssize_t length = (max(width, NARROW) + 1) // 2 if is_full else size
        cdef Py_ssize_t room = (1 + length) * sizeof(Cell)
        cdef Cell* cells = <Cell*>memset(extend(self.rows, room), 0, room)
        cells[0].column = FULL if is_full else size
        for k in range(first, first + size):
            if is_full:
                (<float*>(cells + 1))[self.weights.column[k]] = self.weights.value[k]
            else:
                cells[1 + k - first] = Cell(self.weights.column[k], self.weights.value[k])
        return 0

    def __reduce__(self):
        return Classifier, (self.keys, self.weights, self.trust)

    def flattened(self):
        """As `__reduce__`, with nothing left to work out. It holds only for this very build."""
        slots = self.slots.view((self.mask + 1) * sizeof(Slot))
        rows = self.rows.view(self.rows.size)
        return __newobj__, (Classifier,), (self.keys, self.weights, self.trust, slots, rows)

    def __setstate__(self, state):
        self.keys, self.weights, self.trust, slots, rows = state
        self.slots, self.rows, self.mask = Buffer(), Buffer(), len(slots) // sizeof(Slot) - 1
        self.slots.borrow(slots)
        self.rows.borrow(rows)

    cdef void score(self, const Features* features, double* scores) noexcept nogil:
        """Write each part's sum of weights."""
        cdef const Cell* rows[MOST_FEATURES]
        cdef const Cell* cells
        cdef const Slot* slot
        cdef Py_ssize_t i, k, found = 0, width = self.weights.width
        # Three passes, each of which starts fetching what the next will need.
        for i in range(features.count):
            prefetch(<Slot*>self.slots.data + (features.keys[i] & self.mask))
        for i in range(features.count):
            slot = slot_for(self, features.keys[i])
            rows[found] = <Cell*>self.rows.data + max(slot.row, 0)
            prefetch(rows[found])
            found += slot.key >= 0
        if width <= NARROW:
            add_narrow_rows(rows, found, width, scores)
            return

        memset(scores, 0, width * sizeof(double))
        for i in range(found):
            cells = rows[i] + 1
            if rows[i].column == FULL:
                for k in range(width):
                    scores[k] += (<const float*>cells)[k]
            else:
                for k in range(rows[i].column):
                    scores[cells[k].column] += cells[k].weight

    def scores(self, const int32_t[:, ::1] keys):
        """For each row of features, each part's sum of weights."""
        if keys.shape[1] > MOST_FEATURES:
            raise ValueError("there are too many features")
        cdef double[:, ::1] found = np.empty((keys.shape[0], self.weights.width))
        cdef Features row
        cdef Py_ssize_t i
        with nogil:
            row.count = keys.shape[1]
            for i in range(keys.shape[0]):
                memcpy(row.keys, &keys[i, 0], row.count * sizeof(int32_t))
                self.score(&row, &found[i, 0])
        return np.asarray(found)
