"""The guesser's multinomial logistic regression, with sparse features and sparse weights.

Joint states are guessed in two steps, P(state) = P(its first field) * P(state | its first field),
and in the second a state's score is the sum of those of its parts.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport address
from hmmtag.kernels.tables.pulse cimport Pulse, spend
from hmmtag.kernels.tables.rows cimport max_of, scale, sum_of
from hmmtag.kernels.tables.sparse cimport Sparse, add_row, require_shape
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef double LEAST_SCORE = -100  # Below the best. No tag is quite impossible.
cdef double FAR_BEHIND = -10  # Within a group, a state counts as no further behind the best.
cdef double UNLIKELY_GROUP = 1e-3  # Its states would be no candidates, so they share it evenly.


cdef double soften(double* scores, Py_ssize_t count) noexcept nogil:
    """Turn scores into probabilities, and return the log of the sum of their exponentials."""
    cdef double top = max_of(scores, count)
    cdef Py_ssize_t i
    for i in range(count):
        scores[i] = exp(max(scores[i] - top, LEAST_SCORE))
    cdef double total = sum_of(scores, count)
    scale(scores, count, 1 / total)
    return top + log(total)


cdef void share_out(double* scores, Py_ssize_t count, double whole) noexcept nogil:
    """As `soften`, to sum to `whole`. Most of hundreds are far behind, and need no `exp`."""
    cdef double top = max_of(scores, count), least = exp(FAR_BEHIND)
    cdef Py_ssize_t i
    for i in range(count):
        scores[i] = exp(scores[i] - top) if scores[i] - top > FAR_BEHIND else least
    scale(scores, count, whole / sum_of(scores, count))


@cython.final
cdef class Parts:
    """The columns of a joint guesser's weights: the states, then the groups, then shared parts.

    Group g is the states `bounds[g]:bounds[g + 1]`, which have one tag in their first field.
    `shared` lists each state's shared parts, by their columns. Safe to share between threads.
    """

    def __cinit__(self, bounds, Sparse shared not None):
        self.bounds, self.shared = np.ascontiguousarray(bounds, np.int64), shared
        self.states, self.groups, self.width = shared.height, len(bounds) - 1, shared.width
        check_bounds(self.bounds, self.states)
        sizes, taken = np.diff(self.bounds), self.states + self.groups
        if not sizes.all() or self.width < taken or (shared.columns < taken).any():
            raise ValueError("the parts do not fit the states")
        self.first = <int64_t*>address(self.bounds)
        self.group_of = np.repeat(np.arange(self.groups, dtype=np.int32), sizes)

    def __reduce__(self):
        return Parts, (self.bounds, self.shared)

    cdef void add_parts(self, Py_ssize_t group, double* sums) noexcept nogil:
        """Add to each state of one group the sums of its parts."""
        cdef Py_ssize_t state, k, first = self.first[group], end = self.first[group + 1]
        cdef const int64_t* offset = self.shared.offset
        cdef const int32_t* column = self.shared.column
        cdef double score
        for state in range(first, end):
            score = sums[state]
            for k in range(offset[state], offset[state + 1]):
                score += sums[column[k]]
            sums[state] = score

    cdef void spread(self, double* sums) noexcept nogil:
        """Replace each state's sum of weights by its probability."""
        cdef double* chances = sums + self.states
        cdef Py_ssize_t group, state, first, size
        soften(chances, self.groups)
        for group in range(self.groups):
            first, size = self.first[group], self.first[group + 1] - self.first[group]
            if size > 1 and chances[group] >= UNLIKELY_GROUP:
                self.add_parts(group, sums)
                share_out(sums + first, size, chances[group])
            else:
                for state in range(first, first + size):
                    sums[state] = chances[group] / size


cdef inline void gather_row(
    Sparse pattern, Py_ssize_t row, double times, const double* source, double* cells
) noexcept nogil:
    """The reverse of `add_row`: add to each of the row's cells its column of `source`."""
    cdef Py_ssize_t k, start = pattern.offset[row], size = pattern.offset[row + 1] - start
    cdef const int32_t* columns = pattern.column + start
    cells += start
    if size == pattern.width:
        for k in range(size):
            cells[k] += times * source[k]
    else:
        for k in range(size):
            cells[k] += times * source[columns[k]]


cdef double blame_parts(
    Parts parts, Sparse targets, Py_ssize_t example, double* sums, double* slopes
) noexcept nogil:
    """Write each column's expected count into `slopes`, and return the logs of the normalisers."""
    cdef Py_ssize_t k, cell, state, group, first, end
    cdef double share, logs = soften(sums + parts.states, parts.groups)
    memset(slopes, 0, parts.width * sizeof(double))
    for group in range(parts.groups):
        slopes[parts.states + group] = sums[parts.states + group]
    for cell in range(targets.offset[example], targets.offset[example + 1]):
        group, share = targets.column[cell] - parts.states, targets.value[cell]
        if 0 <= group < parts.groups:
            first, end = parts.first[group], parts.first[group + 1]
            parts.add_parts(group, sums)
            logs += share * soften(sums + first, end - first)
            for state in range(first, end):
                slopes[state] = share * sums[state]
                for k in range(parts.shared.offset[state], parts.shared.offset[state + 1]):
                    slopes[parts.shared.column[k]] += slopes[state]
    return logs


def cross_entropy(
    Sparse examples not None, Sparse targets, Sparse weights not None, Parts parts=None
):
    """The loss, and its gradient in each cell of `weights`.

    A row of `targets` has the example's share of each column: of the states, they sum to 1.
    """
    cdef Py_ssize_t i, k, width = weights.width if parts is None else parts.width
    require_shape(targets, examples.height, width)
    require_shape(weights, examples.width, width)
    gradient, scratch = np.zeros(len(weights.values)), np.empty(2 * width)
    cdef double* cells = <double*>address(gradient)
    cdef double* sums = <double*>address(scratch)
    cdef double* slopes = sums if parts is None else sums + width
    cdef double loss = 0
    cdef Pulse pulse = Pulse(0, 0, False)
    with nogil:
        for i in range(examples.height):
            memset(sums, 0, width * sizeof(double))
            for k in range(examples.offset[i], examples.offset[i + 1]):
                add_row(weights, examples.column[k], examples.value[k], sums)
            for k in range(targets.offset[i], targets.offset[i + 1]):
                loss -= targets.value[k] * sums[targets.column[k]]
            if parts is None:
                loss += soften(sums, width)
            else:
                loss += blame_parts(parts, targets, i, sums, slopes)
            add_row(targets, i, -1, slopes)
            for k in range(examples.offset[i], examples.offset[i + 1]):
                gather_row(weights, examples.column[k], examples.value[k], slopes, cells)
            spend(&pulse, width * (1 + examples.offset[i + 1] - examples.offset[i]))
    return loss, gradient
