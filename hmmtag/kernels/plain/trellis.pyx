"""Viterbi and forward-backward on a graph of nodes, at the cost of only the arcs that are in use.

Column t has each node that a path can be in after t symbols. With a(i, j) for an arc:

    an emitting node    α_t(j) = Σ_i α_t-1(i) a(i, j) b(j, w_t)
    a silent node       α_t(j) = Σ_i α_t(i) a(i, j)
    β_t(i) = Σ_{emitting j} a(i, j) b(j, w_t+1) β_t+1(j) + Σ_{silent j} a(i, j) β_t(j)

Viterbi's δ takes the greatest term instead. Column 0 has the start, and the silent nodes after it.
A route lists its nodes, the silent ones too.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from hmmtag.kernels.plain.wide cimport Wide, joined, log_of, share_of, times
from hmmtag.kernels.tables.memory cimport Buffer, address, extend, reserve
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef enum:
    FEW = 32  # Where under one node in so many is reached, sorting them beats looking at all.
    ARC_STEPS = 16


cdef enum Pass:
    LIKELIHOOD  # Forward, forgetting each column when the next is made.
    FORWARD
    VITERBI


cdef struct Sidetrack:
    int64_t place, node
    double loss


cdef struct Expected:
    double* arcs  # For each cell of the graph's.
    double* endings
    double* emissions  # For each cell of the trellis's.


cdef int by_number(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*>a)[0] - (<const int32_t*>b)[0]


@cython.final
cdef class GraphTrellis:
    """That of some sequences of symbols. It holds scratch space, and serves for one question.

    `graph` is a `hmmtag.hmm.plain.graph.Graph`. `emissions` has a row for each symbol, and a
    column for each of the graph's sources.
    """

    cdef Sparse arcs, emissions
    cdef Py_ssize_t emitting, nodes, sequences, size, loaded
    cdef const int32_t[::1] source_of, symbols
    cdef const int64_t[::1] bounds
    cdef const double[::1] endings
    cdef int64_t[::1] first_silent
    cdef double[::1] emitted
    cdef Buffer arriving, reached, betas, node_buffer, value_buffer, step_buffer, cut_buffer
    cdef Interruption interruption

    def __cinit__(self, graph, Sparse emissions not None, symbols, bounds):
        self.arcs, self.emissions, self.source_of = graph.arcs, emissions, graph.sources
        self.nodes, self.emitting = self.arcs.height - 1, len(graph.sources)
        self.endings = graph.endings.reshape(self.nodes + 1)
        require_shape(self.arcs, self.nodes + 1, self.nodes + 1)
        fits = 0 < self.emitting <= self.nodes and (self.arcs.values > 0).all()
        if not (fits and 0 <= graph.sources.min() <= graph.sources.max() < emissions.width):
            raise ValueError("the graph does not fit the emissions")
        self.symbols, self.bounds, self.sequences = symbols, bounds, len(bounds) - 1
        check_bounds(self.bounds, len(symbols))
        if len(symbols) and not 0 <= symbols.min() <= symbols.max() < emissions.height:
            raise ValueError("a symbol is out of range")

        self.first_silent = np.empty(self.nodes + 1, np.int64)
        cdef Py_ssize_t node, k
        for node in range(self.nodes + 1):
            k = self.first_silent[node] = seek(self.arcs, node, self.emitting)
            if self.emitting <= node < self.nodes and k < self.arcs.offset[node + 1]:
                if self.arcs.column[k] <= node:
                    raise ValueError("an arc between silent nodes must lead to a later one")

        self.emitted, self.loaded = np.zeros(emissions.width), -1
        self.arriving, self.reached = Buffer(), Buffer()
        self.betas, self.cut_buffer = Buffer(), Buffer()
        self.node_buffer, self.value_buffer, self.step_buffer = Buffer(), Buffer(), Buffer()
        cdef Py_ssize_t column = (self.nodes + 1) * sizeof(Wide)
        memset(reserve(self.arriving, column), 0, column)
        memset(reserve(self.betas, 2 * column), 0, 2 * column)
        reserve(self.reached, (self.nodes + 1) * sizeof(int32_t))

    cdef inline Py_ssize_t length(self, Py_ssize_t s) noexcept nogil:
        return self.bounds[s + 1] - self.bounds[s]

    cdef inline int32_t* cell_nodes(self) noexcept nogil:
        return <int32_t*>self.node_buffer.data

    cdef inline const Py_ssize_t* column_cuts(self) noexcept nogil:
        """Column t is the cells `cuts[t]:cuts[t + 1]`."""
        return <Py_ssize_t*>self.cut_buffer.data

    cdef inline Wide score_at(self, Py_ssize_t cell) noexcept nogil:
        return Wide(
            (<double*>self.value_buffer.data)[cell], (<int32_t*>self.step_buffer.data)[cell]
        )

    cdef inline void append(self, int32_t node, Wide score) noexcept nogil:
        self.cell_nodes()[self.size] = node
        (<double*>self.value_buffer.data)[self.size] = score.value
        (<int32_t*>self.step_buffer.data)[self.size] = score.steps
        self.size += 1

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
                    self.append(silent, arriving[silent])
                    arriving[silent].value = 0
                silent += 1
                continue
            node = self.cell_nodes()[cell]
            for k in range(self.first_silent[node], self.arcs.offset[node + 1]):
                target = self.arcs.column[k]
                if target < self.nodes:
                    arriving[target] = joined(
                        arriving[target], times(self.score_at(cell), self.arcs.value[k]), best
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
            node, score = self.cell_nodes()[cell], self.score_at(cell)
            arcs += self.first_silent[node] - self.arcs.offset[node]
            for k in range(self.arcs.offset[node], self.first_silent[node]):
                target = self.arcs.column[k]
                if emitted[source_of[target]] > 0:
                    reached[count] = target
                    count += arriving[target].value == 0
                    arriving[target] = joined(
                        arriving[target], times(score, self.arcs.value[k]), best
                    )

        first = self.size = 0 if forget else self.size
        self.make_room()
        cdef bint are_few = count * FEW < self.emitting
        if are_few:
            qsort(reached, count, sizeof(int32_t), by_number)
        for k in range(count if are_few else self.emitting):
            node = reached[k] if are_few else k
            if arriving[node].value:
                self.append(node, times(arriving[node], emitted[source_of[node]]))
                arriving[node].value = 0
        allow_interruption(&self.interruption, ARC_STEPS * (1 + arcs) + self.nodes - self.emitting)
        return first

    cdef Py_ssize_t fill(self, Py_ssize_t s, Pass kind, Wide* total) except -2 nogil:
        """Add the columns of sequence `s` after the cells that there are, and write its score.

        Returns the position where every path has died, its length if none can end, or else -1.
        """
        cdef const int32_t* symbols = &self.symbols[self.bounds[s]]
        cdef Py_ssize_t n = self.length(s)
        cdef bint best = kind == VITERBI, forget = kind == LIKELIHOOD
        cdef Py_ssize_t* cuts = <Py_ssize_t*>reserve(self.cut_buffer, (n + 2) * sizeof(Py_ssize_t))
        cdef Py_ssize_t t, cell
        total[0], cuts[0] = Wide(0, 0), self.size
        self.make_room()
        self.append(self.nodes, Wide(1, 0))
        self.add_silent(cuts[0], best)
        for t in range(n):
            cuts[t + 1] = self.add_emitting(cuts[t], symbols[t], best, forget)
            if cuts[t + 1] == self.size:
                return t
            self.add_silent(cuts[t + 1], best)
        cuts[n + 1] = self.size

        cdef double ending
        for cell in range(cuts[n], self.size):
            ending = self.endings[self.cell_nodes()[cell]]
            if ending > 0:
                total[0] = joined(total[0], times(self.score_at(cell), ending), best)
        return -1 if total.value else n

    cdef inline double way_in(
        self, Py_ssize_t cell, Py_ssize_t target, int32_t steps
    ) noexcept nogil:
        """The log score of reaching the target, or the end, from a cell. Less so many steps."""
        cdef Py_ssize_t node = self.cell_nodes()[cell], k = seek(self.arcs, node, target)
        cdef double chance = 0
        if target == self.nodes:
            chance = self.endings[node]
        elif k < self.arcs.offset[node + 1] and self.arcs.column[k] == target:
            chance = self.arcs.value[k]
        if chance == 0:
            return -INFINITY
        cdef Wide score = times(self.score_at(cell), chance)
        return log_of(Wide(score.value, score.steps - steps))  # Small logs keep their precision.

    cdef int go_back(
        self, Py_ssize_t t, Py_ssize_t node, Buffer route, Buffer sidetracks
    ) except -1 nogil:
        """Add the best nodes before one of column t, or before the end, the last first."""
        cdef const Py_ssize_t* cuts = self.column_cuts()
        cdef Py_ssize_t cell, winner
        cdef int32_t steps
        cdef double score, top
        while True:
            t -= node < self.emitting
            if t < 0:
                raise ValueError("no route leads there")
            top, winner, steps = -INFINITY, -1, self.score_at(cuts[t]).steps
            for cell in range(cuts[t], cuts[t + 1]):
                score = self.way_in(cell, node, steps)
                if score > top:
                    top, winner = score, cell
            if winner < 0:
                raise ValueError("no route leads there")

            for cell in range(cuts[t], cuts[t] if sidetracks is None else cuts[t + 1]):
                score = self.way_in(cell, node, steps)
                if cell != winner and score > -INFINITY:
                    (<Sidetrack*>extend(sidetracks, sizeof(Sidetrack)))[0] = Sidetrack(
                        route.size // 4, self.cell_nodes()[cell], top - score
                    )
            node = self.cell_nodes()[winner]
            if node == self.nodes:
                return 0
            (<int32_t*>extend(route, 4))[0] = node
            allow_interruption(&self.interruption, ARC_STEPS * (cuts[t + 1] - cuts[t]))

    def best_routes(self):
        """The routes end to end, their bounds, their log probabilities, and where each sequence
        became impossible: its length if it cannot end, and -1 if all is well."""
        cuts, log_joints = np.zeros(self.sequences + 1, np.int64), np.zeros(self.sequences)
        dead_ends = np.full(self.sequences, -1, np.int64)
        cdef int64_t[::1] ends = cuts, dead = dead_ends
        cdef double[::1] logs = log_joints
        cdef Buffer routes = Buffer(), backwards = Buffer()
        cdef Py_ssize_t s, i
        cdef Wide total
        with nogil:
            for s in range(self.sequences):
                self.size = backwards.size = 0
                if self.length(s):
                    dead[s] = self.fill(s, VITERBI, &total)
                    logs[s] = log_of(total)
                    if dead[s] < 0:
                        self.go_back(self.length(s), self.nodes, backwards, None)
                for i in range(backwards.size // 4 - 1, -1, -1):
                    (<int32_t*>extend(routes, 4))[0] = (<int32_t*>backwards.data)[i]
                ends[s + 1] = routes.size // 4
        return routes.to_array(np.int32), cuts, log_joints, dead_ends

    def branch(self, parent, Py_ssize_t place, Py_ssize_t node):
        """A `hmmtag.hmm.k_best.Branch` for one possible sequence, whose routes run backwards."""
        cdef Py_ssize_t t = self.symbols.shape[0]
        cdef Buffer route = Buffer(), sidetracks = Buffer()
        cdef Wide total
        if not self.size and (self.sequences != 1 or not t or self.fill(0, VITERBI, &total) >= 0):
            self.size = 0
            raise ValueError("the sequence has no route")
        if not 0 <= node <= self.nodes:
            raise ValueError("no such node")
        kept = np.zeros(0, np.int32) if parent is None else parent[:place]
        t -= np.count_nonzero(kept < self.emitting)

        if parent is None:
            self.go_back(t, self.nodes, route, sidetracks)
        elif node < self.nodes:  # Otherwise the sidetrack comes straight from the start.
            (<int32_t*>extend(route, 4))[0] = node
            self.go_back(t, node, route, sidetracks)
        layout = [("place", np.int64), ("node", np.int64), ("loss", np.float64)]
        found = sidetracks.to_array(layout)
        whole = np.concatenate([kept, route.to_array(np.int32)])
        return whole, len(kept) + found["place"], found["node"], found["loss"]

    cdef inline Wide beta_of(
        self, Py_ssize_t cell, bint is_last, const Wide* onward, Wide total, Expected* counts
    ) noexcept nogil:
        """`onward` has b β of the next column's emitting nodes, and β of this one's silent."""
        cdef Py_ssize_t k, node = self.cell_nodes()[cell]
        cdef Wide term, beta = Wide(0, 0), alpha = self.score_at(cell)
        if is_last and self.endings[node] > 0:
            beta = times(Wide(1, 0), self.endings[node])
            if counts:
                counts.endings[node] += share_of(alpha, beta, total)
        for k in range(self.arcs.offset[node], self.arcs.offset[node + 1]):
            term = onward[self.arcs.column[k]]
            if term.value:
                term = times(term, self.arcs.value[k])
                beta = joined(beta, term, False)
                if counts:
                    counts.arcs[k] += share_of(alpha, term, total)
        return beta

    cdef int backward(self, Py_ssize_t s, Wide total, Expected* counts) except -1 nogil:
        """After the forward pass, turn each cell's value into γ = α β / P(symbols)."""
        cdef const Py_ssize_t* cuts = self.column_cuts()
        cdef const int32_t* nodes = self.cell_nodes()
        cdef double* gammas = <double*>self.value_buffer.data
        cdef const int32_t* symbols = &self.symbols[self.bounds[s]]
        cdef Wide* onward = <Wide*>self.betas.data
        cdef Wide* here = onward + self.nodes + 1
        cdef const double* emitted
        cdef Py_ssize_t t, k, cell, node, source, arcs, n = self.length(s)
        for t in range(n, -1, -1):
            arcs = 0
            for cell in range(cuts[t + 1] - 1, cuts[t] - 1, -1):
                node = nodes[cell]
                here[node] = self.beta_of(cell, t == n, onward, total, counts)
                gammas[cell] = share_of(self.score_at(cell), here[node], total)
                if self.emitting <= node < self.nodes:
                    onward[node] = here[node]
                arcs += self.arcs.offset[node + 1] - self.arcs.offset[node]

            for cell in range(cuts[t], cuts[min(t + 2, n + 1)]):
                onward[nodes[cell]].value = 0
            if t == 0:
                break
            emitted = self.emissions_of(symbols[t - 1])
            for cell in range(cuts[t], cuts[t + 1]):
                node = nodes[cell]
                if node < self.emitting and here[node].value:
                    source = self.source_of[node]
                    onward[node] = times(here[node], emitted[source])
                    if counts:
                        k = seek(self.emissions, symbols[t - 1], source)
                        counts.emissions[k] += gammas[cell]
            allow_interruption(&self.interruption, ARC_STEPS * (1 + arcs))
        return 0

    cdef void keep_by_label(
        self, Py_ssize_t n, const int32_t* labels, int64_t* ends
    ) noexcept nogil:
        """Replace a sequence's cells by the sum of γ for each label of its emitting nodes."""
        cdef const Py_ssize_t* cuts = self.column_cuts()
        cdef int32_t* nodes = self.cell_nodes()
        cdef double* gammas = <double*>self.value_buffer.data
        cdef Py_ssize_t t, cell, first, kept = cuts[0]
        cdef int32_t label
        for t in range(1, n + 1):
            first = kept
            for cell in range(cuts[t], cuts[t + 1]):
                if nodes[cell] >= self.emitting or gammas[cell] == 0:
                    continue
                label = labels[nodes[cell]]
                if kept > first and nodes[kept - 1] == label:
                    gammas[kept - 1] += gammas[cell]
                else:
                    nodes[kept], gammas[kept] = label, gammas[cell]
                    kept += 1
            ends[t] = kept
        self.size = kept

    cdef object sum_routes(self, Expected* counts):
        """Each sequence's log likelihood. Unless `counts` is NULL, the expected ones are added."""
        results = np.zeros(self.sequences)
        cdef double[::1] logs = results
        cdef Py_ssize_t s
        cdef Wide total
        with nogil:
            for s in range(self.sequences):
                if self.length(s):
                    if self.fill(s, FORWARD if counts else LIKELIHOOD, &total) < 0 and counts:
                        self.backward(s, total, counts)
                    logs[s], self.size = log_of(total), 0
        return results

    def log_likelihoods(self):
        return self.sum_routes(NULL)

    def posteriors(self, const int32_t[::1] labels, Py_ssize_t label_count):
        """P(label | sequence), a row a position, and the log likelihoods. The labels of the
        emitting nodes must be in rising order. An impossible sequence has empty rows."""
        if labels.shape[0] != self.emitting:
            raise ValueError("there must be one label for each emitting node")
        offsets, results = np.zeros(self.symbols.shape[0] + 1, np.int64), np.zeros(self.sequences)
        cdef int64_t[::1] ends = offsets
        cdef double[::1] logs = results
        cdef Py_ssize_t s, t, at
        cdef Wide total
        self.size = 0
        with nogil:
            self.make_room()
            for s in range(self.sequences):
                if not self.length(s):
                    continue
                at = self.bounds[s]
                if self.fill(s, FORWARD, &total) < 0:
                    self.backward(s, total, NULL)
                    self.keep_by_label(self.length(s), &labels[0], &ends[at])
                else:
                    self.size = ends[at]
                    for t in range(at, self.bounds[s + 1]):
                        ends[t + 1] = self.size
                logs[s] = log_of(total)

        # The table takes the trellis's own memory, which may be hundreds of megabytes.
        cdef Buffer columns = self.node_buffer, values = self.value_buffer
        columns.size, values.size, self.size = 4 * self.size, 8 * self.size, 0
        self.node_buffer, self.value_buffer, self.step_buffer = Buffer(), Buffer(), Buffer()
        cells = np.frombuffer(columns, np.int32), np.frombuffer(values)
        return Sparse(offsets, *cells, label_count), results

    def expect(self):
        """Baum-Welch's counts of each arc, ending and emission, and the log likelihoods."""
        followed, ended = np.zeros(len(self.arcs.values)), np.zeros(self.nodes + 1)
        emitted = np.zeros(len(self.emissions.values))
        cdef Expected counts = Expected(
            <double*>address(followed), <double*>address(ended), <double*>address(emitted)
        )
        return followed, ended, emitted, self.sum_routes(&counts)
