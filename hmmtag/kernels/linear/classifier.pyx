"""A softmax over candidates. A candidate's score is

    trust * its prior + Σ over the example's features, and the candidate's parts, of their weight.

A part is a column of the weights. Where a candidate is simply a label, it has one.
"""

cimport cython
from libc.math cimport exp, fabs, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tables.memory cimport Buffer, address, extend, prefetch, reserve
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape
from hmmtag.kernels.text.strings cimport check_bounds

from copyreg import __newobj__

import numpy as np

cdef double NEGLIGIBLE_ERROR = 1e-3, TRUST_RATE = 0.05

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


@cython.final
cdef class Fitting:
    """AdaGrad, on the cells that `pattern` has.

    Example i has the rows `features[bounds[i]:bounds[i + 1]]`, the candidates and priors of row i
    of `candidates`, and the right one `answers[i]`. `parts` has a row for each candidate.
    """

    cdef const int32_t[::1] features, answers
    cdef const int64_t[::1] bounds
    cdef Sparse candidates, parts, pattern
    cdef readonly object weights
    cdef readonly double trust
    cdef double[::1] squares, sums, errors, chances
    cdef double rate, penalty, trust_squares

    def __cinit__(
        self, features, bounds, Sparse candidates not None, answers, Sparse parts not None,
        Sparse pattern not None, double rate, double penalty, double trust,
    ):
        self.features, self.bounds, self.answers = features, bounds, answers
        check_bounds(self.bounds, len(features))
        require_shape(candidates, len(bounds) - 1, parts.height)
        require_shape(parts, parts.height, pattern.width)
        are_outside = (features < 0) | (features >= pattern.height)
        if len(answers) != candidates.height or are_outside.any():
            raise ValueError("the examples do not fit the pattern")
        self.candidates, self.parts, self.pattern = candidates, parts, pattern
        self.rate, self.penalty, self.trust = rate, penalty, trust
        self.weights, self.squares = np.zeros((2, len(pattern.values)))
        self.sums, self.errors = np.zeros((2, pattern.width))
        self.chances = np.zeros(parts.height)

    def learn_from(self, const int64_t[::1] order):
        """One step for each of these examples."""
        cdef double* weights = <double*>address(self.weights)
        cdef Py_ssize_t i
        if len(order) and not 0 <= np.min(order) <= np.max(order) < self.candidates.height:
            raise ValueError("no such example")
        with nogil:
            for i in range(order.shape[0]):
                self.predict(order[i], weights)
                if self.blame(order[i]):
                    self.descend(order[i], weights)

    cdef void predict(self, Py_ssize_t example, const double* weights) noexcept nogil:
        """Leave each candidate's probability in `chances`."""
        cdef Py_ssize_t i, k, row, first = self.candidates.offset[example]
        cdef Py_ssize_t count = self.candidates.offset[example + 1] - first
        cdef double top = -1e300, total = 0
        memset(&self.sums[0], 0, self.pattern.width * sizeof(double))
        for i in range(self.bounds[example], self.bounds[example + 1]):
            row = self.features[i]
            for k in range(self.pattern.offset[row], self.pattern.offset[row + 1]):
                self.sums[self.pattern.column[k]] += weights[k]

        for i in range(count):
            row = self.candidates.column[first + i]
            self.chances[i] = self.trust * self.candidates.value[first + i]
            for k in range(self.parts.offset[row], self.parts.offset[row + 1]):
                self.chances[i] += self.sums[self.parts.column[k]]
            top = max(top, self.chances[i])
        for i in range(count):
            self.chances[i] = exp(self.chances[i] - top)
            total += self.chances[i]
        for i in range(count):
            self.chances[i] /= total

    cdef bint blame(self, Py_ssize_t example) noexcept nogil:
        """Leave the loss's slope for each part in `errors`, and move the trust. False if none."""
        cdef Py_ssize_t i, k, row, first = self.candidates.offset[example]
        cdef double error, slope = 0
        cdef bint matters = False
        memset(&self.errors[0], 0, self.pattern.width * sizeof(double))
        for i in range(self.candidates.offset[example + 1] - first):
            row = self.candidates.column[first + i]
            error = self.chances[i] - (row == self.answers[example])
            slope += error * self.candidates.value[first + i]
            if fabs(error) > NEGLIGIBLE_ERROR:
                matters = True
                for k in range(self.parts.offset[row], self.parts.offset[row + 1]):
                    self.errors[self.parts.column[k]] += error
        self.trust_squares += slope * slope
        self.trust -= TRUST_RATE * slope / sqrt(self.trust_squares + 1)
        return matters

    cdef void descend(self, Py_ssize_t example, double* weights) noexcept nogil:
        cdef Py_ssize_t i, k, row
        cdef double slope
        for i in range(self.bounds[example], self.bounds[example + 1]):
            row = self.features[i]
            for k in range(self.pattern.offset[row], self.pattern.offset[row + 1]):
                slope = self.errors[self.pattern.column[k]]
                if slope != 0:
                    slope += self.penalty * weights[k]
                    self.squares[k] += slope * slope
                    weights[k] -= self.rate * slope / sqrt(self.squares[k] + 1)


def cells_in_use(
    const int32_t[::1] features, const int64_t[::1] bounds, Sparse parts not None,
    Py_ssize_t height,
):
    """A pattern in which each feature has the parts, a row of them for each, of its examples."""
    check_bounds(bounds, features.shape[0])
    require_shape(parts, bounds.shape[0] - 1, parts.width)
    counts = np.bincount(features, minlength=height).reshape(height)
    cdef int64_t[::1] ends = np.cumsum(counts) - counts
    cdef int32_t[::1] examples = np.empty(features.shape[0], np.int32)
    cdef int32_t[::1] last_row = np.full(parts.width, -1, np.int32)
    offsets = np.zeros(height + 1, np.int64)
    cdef int64_t[::1] cuts = offsets
    cdef Buffer columns = Buffer()
    cdef Py_ssize_t example, i, k, row, at
    cdef int32_t* found
    with nogil:
        for example in range(parts.height):
            for i in range(bounds[example], bounds[example + 1]):
                examples[ends[features[i]]] = example
                ends[features[i]] += 1
        for row in range(height):
            for i in range(ends[row - 1] if row else 0, ends[row]):
                for k in range(parts.offset[examples[i]], parts.offset[examples[i] + 1]):
                    if last_row[parts.column[k]] == row:
                        continue
                    last_row[parts.column[k]] = row
                    extend(columns, 4)
                    found, at = <int32_t*>columns.data, columns.size // 4 - 1
                    while at > cuts[row] and found[at - 1] > parts.column[k]:  # Keep them sorted.
                        found[at] = found[at - 1]
                        at -= 1
                    found[at] = parts.column[k]
            cuts[row + 1] = columns.size // 4
    return Sparse(offsets, columns.to_array(np.int32), np.ones(cuts[height]), parts.width)
