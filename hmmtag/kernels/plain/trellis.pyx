"""Forward and Viterbi on a graph of nodes, at the cost of only the arcs that are in use.

Column t has each node that a path can be in after t symbols. With a(i, j) for an arc:

    an emitting node    α_t(j) = Σ_i α_t-1(i) a(i, j) b(j, w_t)
    a silent node       α_t(j) = Σ_i α_t(i) a(i, j)

Viterbi's δ takes the greatest term instead. Column 0 has the start, and the silent nodes after it.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from hmmtag.kernels.plain.wide cimport Wide, joined, times
from hmmtag.kernels.tables.memory cimport Buffer, reserve
from hmmtag.kernels.tables.pulse cimport spend
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef enum:
    FEW = 32  # Where under one node in so many is reached, sorting them beats looking at all.
    ARC_STEPS = 8


cdef int by_number(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*>a)[0] - (<const int32_t*>b)[0]


@cython.final
cdef class Trellis:
    """`graph` is a `hmmtag.hmm.plain.graph.Graph`. `emissions` has a row for each symbol, and a
    column for each of the graph's sources. It holds scratch space, so each thread needs its own."""

    def __cinit__(self, graph, Sparse emissions not None):
        self.moves, self.emissions, self.source_of = graph.moves, emissions, graph.sources
        self.nodes, self.emitting = self.moves.height - 1, len(graph.sources)
        self.endings = graph.endings.reshape(self.nodes + 1)
        require_shape(self.moves, self.nodes + 1, self.nodes + 1)
        fits = 0 < self.emitting <= self.nodes and (self.moves.values > 0).all()
        if not (fits and 0 <= graph.sources.min() <= graph.sources.max() < emissions.width):
            raise ValueError("the graph does not fit the emissions")

        self.first_silent = np.empty(self.nodes + 1, np.int64)
        cdef Py_ssize_t node, k
        for node in range(self.nodes + 1):
            k = self.first_silent[node] = seek(self.moves, node, self.emitting)
            if self.emitting <= node < self.nodes and k < self.moves.offset[node + 1]:
                if self.moves.column[k] <= node:
                    raise ValueError("an arc between silent nodes must lead to a later one")

        self.emitted, self.loaded = np.zeros(emissions.width), -1
        self.arriving, self.reached, self.cut_buffer = Buffer(), Buffer(), Buffer()
        self.node_buffer, self.value_buffer, self.step_buffer = Buffer(), Buffer(), Buffer()
        reserve(self.arriving, (self.nodes + 1) * sizeof(Wide))
        reserve(self.reached, (self.nodes + 1) * sizeof(int32_t))

    cdef int check(self, const int32_t[::1] symbols, const int64_t[::1] bounds) except -1:
        cdef Py_ssize_t i
        for i in range(symbols.shape[0]):
            if not 0 <= symbols[i] < self.emissions.height:
                raise ValueError("a symbol is out of range")
        memset(self.arriving.data, 0, (self.nodes + 1) * sizeof(Wide))
        self.size = 0
        return check_bounds(bounds, symbols.shape[0])

    cdef const double* emissions_of(self, Py_ssize_t symbol) noexcept nogil:
        """By source, until the next call."""
        cdef const int64_t* offset = self.emissions.offset
        cdef Py_ssize_t k
        if offset[symbol + 1] - offset[symbol] == self.emissions.width:
            return self.emissions.value + offset[symbol]
        if self.loaded >= 0:
            for k in range(offset[self.loaded], offset[self.loaded + 1]):
                self.emitted[self.emissions.column[k]] = 0
        for k in range(offset[symbol], offset[symbol + 1]):
            self.emitted[self.emissions.column[k]] = self.emissions.value[k]
        self.loaded = symbol
        return &self.emitted[0]

    cdef int make_room(self) except -1 nogil:
        """For one more column."""
        cdef Py_ssize_t cells = self.size + self.nodes + 1
        reserve(self.node_buffer, cells * sizeof(int32_t))
        reserve(self.value_buffer, cells * sizeof(double))
        reserve(self.step_buffer, cells * sizeof(int32_t))
        return 0

    cdef void add_silent(self, Py_ssize_t first, bint best) noexcept nogil:
        """Complete the column that begins at the cell `first`."""
        cdef Wide* arriving = <Wide*>self.arriving.data
        cdef Py_ssize_t k, node, target, cell = first, silent = self.emitting
        while silent < self.nodes:
            if cell == self.size:  # Every arc into the next silent node has been followed.
                if arriving[silent].value:
                    append(self, silent, arriving[silent])
                    arriving[silent].value = 0
                silent += 1
                continue
            node = nodes_of(self)[cell]
            for k in range(self.first_silent[node], self.moves.offset[node + 1]):
                target = self.moves.column[k]
                if target < self.nodes:
                    arriving[target] = joined(
                        arriving[target], times(score_at(self, cell), self.moves.value[k]), best
                    )
            cell += 1

    cdef Py_ssize_t add_emitting(
        self, Py_ssize_t first, Py_ssize_t symbol, bint best, bint forget
    ) except -1 nogil:
        """Begin the column after the one at the cell `first`, and return its own first cell."""
        cdef const double* emitted = self.emissions_of(symbol)
        cdef const int32_t* source_of = &self.source_of[0]
        cdef Wide* arriving = <Wide*>self.arriving.data
        cdef int32_t* reached = <int32_t*>self.reached.data
        cdef Py_ssize_t cell, k, node, target, count = 0, arcs = 0
        cdef Wide score
        for cell in range(first, self.size):
            node, score = nodes_of(self)[cell], score_at(self, cell)
            arcs += self.first_silent[node] - self.moves.offset[node]
            for k in range(self.moves.offset[node], self.first_silent[node]):
                target = self.moves.column[k]
                if emitted[source_of[target]] > 0:
                    reached[count] = target
                    count += arriving[target].value == 0
                    arriving[target] = joined(
                        arriving[target], times(score, self.moves.value[k]), best
                    )

        first = self.size = 0 if forget else self.size
        self.make_room()
        cdef bint are_few = count * FEW < self.emitting
        if are_few:
            qsort(reached, count, sizeof(int32_t), by_number)
        for k in range(count if are_few else self.emitting):
            node = reached[k] if are_few else k
            if arriving[node].value:
                append(self, node, times(arriving[node], emitted[source_of[node]]))
                arriving[node].value = 0
        spend(&self.pulse, ARC_STEPS * (1 + arcs) + self.nodes - self.emitting)
        return first

    cdef Py_ssize_t fill(
        self, const int32_t* symbols, Py_ssize_t n, Pass kind, Wide* total
    ) except -2 nogil:
        """Add a sequence's columns after the cells that there are, and write its score.

        Returns the position where every path has died, n if none can end, or else -1.
        """
        cdef bint best = kind == VITERBI, forget = kind == LIKELIHOOD
        cdef Py_ssize_t* cuts = <Py_ssize_t*>reserve(self.cut_buffer, (n + 2) * sizeof(Py_ssize_t))
        cdef Py_ssize_t t, cell
        total[0], cuts[0] = Wide(0, 0), self.size
        self.make_room()
        append(self, self.nodes, Wide(1, 0))
        self.add_silent(cuts[0], best)
        for t in range(n):
            cuts[t + 1] = self.add_emitting(cuts[t], symbols[t], best, forget)
            if cuts[t + 1] == self.size:
                return t
            self.add_silent(cuts[t + 1], best)
        cuts[n + 1] = self.size

        cdef double ending
        for cell in range(cuts[n], self.size):
            ending = self.endings[nodes_of(self)[cell]]
            if ending > 0:
                total[0] = joined(total[0], times(score_at(self, cell), ending), best)
        return -1 if total.value else n
