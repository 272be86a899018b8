"""The best routes through a `Trellis`. A route lists its nodes, the silent ones too."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.plain.trellis cimport VITERBI, Trellis, cuts_of, nodes_of, score_at
from hmmtag.kernels.plain.wide cimport Wide, log_of, times
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.pulse cimport spend
from hmmtag.kernels.tables.sparse cimport seek

import numpy as np

cdef enum:
    CELL_STEPS = 16


cdef struct Sidetrack:
    int64_t place, node
    double loss


cdef inline double way_in(
    Trellis trellis, Py_ssize_t cell, Py_ssize_t target, int32_t steps
) noexcept nogil:
    """The log score of reaching the target, or the end, from a cell. Less so many steps."""
    cdef Py_ssize_t node = nodes_of(trellis)[cell], k = seek(trellis.moves, node, target)
    cdef double chance = 0
    if target == trellis.nodes:
        chance = trellis.endings[node]
    elif k < trellis.moves.offset[node + 1] and trellis.moves.column[k] == target:
        chance = trellis.moves.value[k]
    if chance == 0:
        return -INFINITY
    cdef Wide score = times(score_at(trellis, cell), chance)
    return log_of(Wide(score.value, score.steps - steps))  # Small logs keep their precision.


cdef int go_back(
    Trellis trellis, Py_ssize_t t, Py_ssize_t node, Buffer route, Buffer sidetracks
) except -1 nogil:
    """Add the best nodes before one of column t, or before the end, from the last to the first."""
    cdef const Py_ssize_t* cuts = cuts_of(trellis)
    cdef Py_ssize_t cell, winner
    cdef int32_t steps
    cdef double score, top
    while True:
        t -= node < trellis.emitting
        if t < 0:
            raise ValueError("no route leads there")
        top, winner, steps = -INFINITY, -1, score_at(trellis, cuts[t]).steps
        for cell in range(cuts[t], cuts[t + 1]):
            score = way_in(trellis, cell, node, steps)
            if score > top:
                top, winner = score, cell
        if winner < 0:
            raise ValueError("no route leads there")

        for cell in range(cuts[t], cuts[t] if sidetracks is None else cuts[t + 1]):
            score = way_in(trellis, cell, node, steps)
            if cell != winner and score > -INFINITY:
                (<Sidetrack*>extend(sidetracks, sizeof(Sidetrack)))[0] = Sidetrack(
                    route.size // 4, nodes_of(trellis)[cell], top - score
                )
        node = nodes_of(trellis)[winner]
        if node == trellis.nodes:
            return 0
        (<int32_t*>extend(route, 4))[0] = node
        spend(&trellis.pulse, CELL_STEPS * (cuts[t + 1] - cuts[t]))


def best_routes(Trellis trellis not None, const int32_t[::1] symbols, const int64_t[::1] bounds):
    """The routes end to end, their bounds, their log probabilities, and where each sequence became
    impossible: its length if it cannot end, and -1 if all is well."""
    trellis.check(symbols, bounds)
    cdef Py_ssize_t s, n, i, count = bounds.shape[0] - 1
    cuts, log_joints = np.zeros(count + 1, np.int64), np.zeros(count)
    dead_ends = np.full(count, -1, np.int64)
    cdef int64_t[::1] ends = cuts, dead = dead_ends
    cdef double[::1] logs = log_joints
    cdef Buffer routes = Buffer(), backwards = Buffer()
    cdef Wide total
    with nogil:
        for s in range(count):
            n, trellis.size, backwards.size = bounds[s + 1] - bounds[s], 0, 0
            if n:
                dead[s] = trellis.fill(&symbols[bounds[s]], n, VITERBI, &total)
                logs[s] = log_of(total)
            if n and dead[s] < 0:
                go_back(trellis, n, trellis.nodes, backwards, None)
            for i in range(backwards.size // 4 - 1, -1, -1):
                (<int32_t*>extend(routes, 4))[0] = (<int32_t*>backwards.data)[i]
            ends[s + 1] = routes.size // 4
    return routes.to_array(np.int32), cuts, log_joints, dead_ends


cdef class Brancher:
    """Finds the routes of one possible sequence, each as a sidetrack from another."""

    cdef Trellis trellis
    cdef Py_ssize_t length

    def __cinit__(self, graph, emissions, const int32_t[::1] symbols):
        self.trellis, self.length = Trellis(graph, emissions), symbols.shape[0]
        self.trellis.check(symbols, np.array([0, self.length]))
        cdef Wide total
        if not self.length or self.trellis.fill(&symbols[0], self.length, VITERBI, &total) >= 0:
            raise ValueError("the sequence has no route")

    def __call__(self, parent, Py_ssize_t place, Py_ssize_t node):
        """As a `hmmtag.hmm.k_best.Branch`. These routes run from the last node to the first."""
        cdef Py_ssize_t t = self.length, boundary = self.trellis.nodes
        cdef Buffer route = Buffer(), sidetracks = Buffer()
        kept = np.zeros(0, np.int32) if parent is None else parent[:place]
        t -= np.count_nonzero(kept < self.trellis.emitting)
        if not 0 <= node <= boundary:
            raise ValueError("no such node")

        if parent is None:
            go_back(self.trellis, t, boundary, route, sidetracks)
        elif node < boundary:  # Otherwise the sidetrack comes straight from the start.
            (<int32_t*>extend(route, 4))[0] = node
            go_back(self.trellis, t, node, route, sidetracks)
        layout = [("place", np.int64), ("node", np.int64), ("loss", np.float64)]
        found = sidetracks.to_array(layout)
        whole = np.concatenate([kept, route.to_array(np.int32)])
        return whole, len(kept) + found["place"], found["node"], found["loss"]
