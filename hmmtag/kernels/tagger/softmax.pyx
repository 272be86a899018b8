"""The guesser's multinomial logistic regression, with sparse features and sparse weights.

Joint states are guessed in two steps, P(state) = P(its first field) * P(state | its first field),
and in the second a state's score is the sum of those of its parts.
"""

cimport cython
from libc.math cimport exp, log
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport address
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.rows cimport max_of, scale, sum_of
from hmmtag.kernels.tables.sparse cimport Sparse, add_row, require_shape
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef double LEAST_SCORE = -100  # Below the best. No tag is quite impossible.
cdef double FAR_BEHIND = -9  # Within a group, a state counts as no further behind the best.
cdef double NEGLIGIBLE = -40  # The same in fitting, whose loss must be smooth.
# Below these shares a group's states would be no candidates, so the word's spelling is not asked.
cdef double UNLIKELY_GROUP = 3e-4, UNLIKELY_LARGE_GROUP = 0.015
cdef Py_ssize_t LARGE_GROUP = 16


cdef double softmax(double* scores, Py_ssize_t count) noexcept nogil:
    """Turn scores into probabilities, and return the log of the sum of their exponentials."""
    cdef double top = max_of(scores, count)
    cdef Py_ssize_t i
    for i in range(count):
        scores[i] = exp(max(scores[i] - top, LEAST_SCORE))
    cdef double total = sum_of(scores, count)
    scale(scores, count, 1 / total)
    return top + log(total)


cdef inline double quick_exp(double x) noexcept nogil:
    """As exp(x / 64) to the 64th power: within 0.1% from FAR_BEHIND to 0, and it vectorises."""
    cdef int _
    x *= 1.0 / 64
    x = 1 + x * (1 + x * (0.5 + x * (1.0 / 6)))
    for _ in range(6):
        x *= x
    return x


cdef double share_out(
    double* scores, Py_ssize_t count, double least, double whole, double* out
) noexcept nogil:
    """As `softmax`, for hundreds of states whose shares sum to `whole`."""
    cdef double top = max_of(scores, count)
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = max(scores[i] - top, least)
    for i in range(count):
        out[i] = quick_exp(out[i])
    cdef double total = sum_of(out, count)
    scale(out, count, whole / total)
    return top + log(total)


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
        self.plant_trees()

    def __reduce__(self):
        return Parts, (self.bounds, self.shared)

    cdef plant_trees(self):
        """States that have their commonest parts in common share the sum of those.

        Each group has a tree, whose nodes are further columns of the sums: one part more than
        their parent. The column `width` is the root of them all, and stays 0.
        """
        offsets, parts = self.shared.offsets.tolist(), self.shared.columns.tolist()
        uses = np.bincount(self.shared.columns, minlength=self.width).tolist()
        nodes, leaves, cuts = {}, [], [0]
        for group in range(self.groups):
            states = range(self.first[group], self.first[group + 1])
            routes = [
                sorted(parts[offsets[x]:offsets[x + 1]], key=uses.__getitem__, reverse=True)
                for x in states
            ]
            reached = [self.width] * len(states)
            # Level by level, so that no sum waits for the one just before it.
            for level in range(max(map(len, routes))):
                for i, route in enumerate(routes):
                    if level < len(route):
                        key = reached[i], route[level], group
                        reached[i] = nodes.setdefault(key, self.width + 1 + len(nodes))
            leaves += reached
            cuts.append(len(nodes))
        self.nodes = np.array([*nodes, (0, 0, 0)], np.int32)
        self.leaves, self.node_cuts = np.array(leaves, np.int32), np.array(cuts, np.int32)
        self.room = self.width + 1 + len(nodes)

    cdef void add_parts(self, Py_ssize_t group, double* sums) noexcept nogil:
        """Add to each state of one group the sums of its parts. `sums` needs `room` numbers."""
        cdef const int32_t* nodes = &self.nodes[0, 0]
        cdef const int32_t* leaves = &self.leaves[0]
        cdef double* at_node = sums + self.width + 1
        cdef Py_ssize_t state, k
        sums[self.width] = 0
        for k in range(self.node_cuts[group], self.node_cuts[group + 1]):
            at_node[k] = sums[nodes[3 * k]] + sums[nodes[3 * k + 1]]
        for state in range(self.first[group], self.first[group + 1]):
            sums[state] += sums[leaves[state]]

    cdef void credit_parts(self, Py_ssize_t group, double* shares) noexcept nogil:
        """The reverse of `add_parts`: add to each part the shares of the states that have it."""
        cdef const int32_t* nodes = &self.nodes[0, 0]
        cdef const int32_t* leaves = &self.leaves[0]
        cdef double* at_node = shares + self.width + 1
        cdef Py_ssize_t state, k, first = self.node_cuts[group], end = self.node_cuts[group + 1]
        memset(at_node + first, 0, (end - first) * sizeof(double))
        # The root gets nothing, since each sum there would wait for the last.
        for state in range(self.first[group], self.first[group + 1]):
            if leaves[state] != self.width:
                shares[leaves[state]] += shares[state]
        for k in range(end - 1, first - 1, -1):
            if nodes[3 * k] != self.width:
                shares[nodes[3 * k]] += at_node[k]
            shares[nodes[3 * k + 1]] += at_node[k]

    cdef void spread(self, const double* usual, double* sums, double* out) noexcept nogil:
        """Write each state's probability. Only in likely groups are the states told apart.

        In the others, each state gets its `usual` share.
        """
        cdef double* chances = sums + self.states
        cdef Py_ssize_t group, state, first, end
        cdef double least
        softmax(chances, self.groups)
        for group in range(self.groups):
            first, end = self.first[group], self.first[group + 1]
            least = UNLIKELY_GROUP if end - first < LARGE_GROUP else UNLIKELY_LARGE_GROUP
            if end - first > 1 and chances[group] >= least:
                self.add_parts(group, sums)
                share_out(sums + first, end - first, FAR_BEHIND, chances[group], out + first)
            else:
                for state in range(first, end):
                    out[state] = chances[group] * usual[state]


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


cdef double parts_gradient(
    Parts parts, Sparse targets, Py_ssize_t example, double* sums, double* slopes
) noexcept nogil:
    """Write each column's expected count into `slopes`, and return the logs of the normalisers."""
    cdef Py_ssize_t cell, group, first, end
    cdef double share, logs = softmax(sums + parts.states, parts.groups)
    memset(slopes, 0, parts.width * sizeof(double))
    for group in range(parts.groups):
        slopes[parts.states + group] = sums[parts.states + group]
    for cell in range(targets.offset[example], targets.offset[example + 1]):
        group, share = targets.column[cell] - parts.states, targets.value[cell]
        if 0 <= group < parts.groups:
            first, end = parts.first[group], parts.first[group + 1]
            parts.add_parts(group, sums)
            logs += share * share_out(sums + first, end - first, NEGLIGIBLE, share, slopes + first)
            parts.credit_parts(group, slopes)
    return logs


def cross_entropy(
    Sparse examples not None, Sparse targets, Sparse weights not None, Parts parts=None
):
    """The loss, and its gradient in each cell of `weights`.

    A row of `targets` has the example's share of each column: of the states, they sum to 1.
    """
    cdef Py_ssize_t i, k, width = weights.width if parts is None else parts.width
    cdef Py_ssize_t room = width if parts is None else parts.room
    require_shape(targets, examples.height, width)
    require_shape(weights, examples.width, width)
    gradient, scratch = np.zeros(len(weights.values)), np.empty(2 * room)
    cdef double* cells = <double*>address(gradient)
    cdef double* sums = <double*>address(scratch)
    cdef double* slopes = sums if parts is None else sums + room
    cdef double loss = 0
    cdef Interruption interruption = Interruption(0, 0, False)
    with nogil:
        for i in range(examples.height):
            memset(sums, 0, width * sizeof(double))
            for k in range(examples.offset[i], examples.offset[i + 1]):
                add_row(weights, examples.column[k], examples.value[k], sums)
            for k in range(targets.offset[i], targets.offset[i + 1]):
                loss -= targets.value[k] * sums[targets.column[k]]
            if parts is None:
                loss += softmax(sums, width)
            else:
                loss += parts_gradient(parts, targets, i, sums, slopes)
            add_row(targets, i, -1, slopes)
            for k in range(examples.offset[i], examples.offset[i + 1]):
                gather_row(weights, examples.column[k], examples.value[k], slopes, cells)
            allow_interruption(
                &interruption, width * (1 + examples.offset[i + 1] - examples.offset[i])
            )
    return loss, gradient
