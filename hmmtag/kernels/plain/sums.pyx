"""Sums over all routes through a `Trellis`: likelihoods, posteriors and expected counts.

    β_t(i) = Σ_{emitting j} a(i, j) b(j, w_t+1) β_t+1(j) + Σ_{silent j} a(i, j) β_t(j)
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from hmmtag.kernels.plain.trellis cimport FORWARD, LIKELIHOOD, Trellis, cuts_of, nodes_of, score_at
from hmmtag.kernels.plain.wide cimport Wide, joined, log_of, share_of, times
from hmmtag.kernels.tables.memory cimport Buffer, address, reserve
from hmmtag.kernels.tables.pulse cimport spend
from hmmtag.kernels.tables.sparse cimport Sparse, seek

import numpy as np

cdef enum:
    ARC_STEPS = 16


cdef struct Counts:
    double* moves  # For each cell of the graph's.
    double* endings
    double* emissions  # For each cell of the trellis's.


cdef Wide* new_betas(Trellis trellis, Buffer buffer) except NULL:
    """Two columns of zeros."""
    cdef Py_ssize_t size = 2 * (trellis.nodes + 1) * sizeof(Wide)
    return <Wide*>memset(reserve(buffer, size), 0, size)


cdef inline Wide beta_of(
    Trellis trellis, Py_ssize_t cell, bint is_last, const Wide* onward, Wide total, Counts* counts
) noexcept nogil:
    """`onward` has b β of the next column's emitting nodes, and β of this one's silent nodes."""
    cdef Py_ssize_t k, node = nodes_of(trellis)[cell]
    cdef Wide term, beta = Wide(0, 0), alpha = score_at(trellis, cell)
    if is_last and trellis.endings[node] > 0:
        beta = times(Wide(1, 0), trellis.endings[node])
        if counts:
            counts.endings[node] += share_of(alpha, beta, total)
    for k in range(trellis.moves.offset[node], trellis.moves.offset[node + 1]):
        term = onward[trellis.moves.column[k]]
        if term.value:
            term = times(term, trellis.moves.value[k])
            beta = joined(beta, term, False)
            if counts:
                counts.moves[k] += share_of(alpha, term, total)
    return beta


cdef int backward(
    Trellis trellis, const int32_t* symbols, Py_ssize_t n, Wide total, Wide* betas, Counts* counts
) except -1 nogil:
    """After the forward pass, turn each cell's value into γ = α β / P(symbols)."""
    cdef const Py_ssize_t* cuts = cuts_of(trellis)
    cdef const int32_t* nodes = nodes_of(trellis)
    cdef double* gammas = <double*>trellis.value_buffer.data
    cdef Wide* onward = betas
    cdef Wide* here = betas + trellis.nodes + 1
    cdef const double* emitted
    cdef Py_ssize_t t, k, cell, node, source, arcs
    for t in range(n, -1, -1):
        arcs = 0
        for cell in range(cuts[t + 1] - 1, cuts[t] - 1, -1):
            node = nodes[cell]
            here[node] = beta_of(trellis, cell, t == n, onward, total, counts)
            gammas[cell] = share_of(score_at(trellis, cell), here[node], total)
            if trellis.emitting <= node < trellis.nodes:
                onward[node] = here[node]
            arcs += trellis.moves.offset[node + 1] - trellis.moves.offset[node]

        for cell in range(cuts[t], cuts[min(t + 2, n + 1)]):
            onward[nodes[cell]].value = 0
        if t == 0:
            break
        emitted = trellis.emissions_of(symbols[t - 1])
        for cell in range(cuts[t], cuts[t + 1]):
            node = nodes[cell]
            if node < trellis.emitting and here[node].value:
                source = trellis.source_of[node]
                onward[node] = times(here[node], emitted[source])
                if counts:
                    k = seek(trellis.emissions, symbols[t - 1], source)
                    counts.emissions[k] += gammas[cell]
        spend(&trellis.pulse, ARC_STEPS * (1 + arcs))
    return 0


cdef void keep_by_label(
    Trellis trellis, Py_ssize_t n, const int32_t* labels, int64_t* ends
) noexcept nogil:
    """Replace a sequence's cells by the sum of γ for each label of its emitting nodes."""
    cdef const Py_ssize_t* cuts = cuts_of(trellis)
    cdef int32_t* nodes = nodes_of(trellis)
    cdef double* gammas = <double*>trellis.value_buffer.data
    cdef Py_ssize_t t, cell, first, kept = cuts[0]
    cdef int32_t label
    for t in range(1, n + 1):
        first = kept
        for cell in range(cuts[t], cuts[t + 1]):
            if nodes[cell] >= trellis.emitting or gammas[cell] == 0:
                continue
            label = labels[nodes[cell]]
            if kept > first and nodes[kept - 1] == label:
                gammas[kept - 1] += gammas[cell]
            else:
                nodes[kept], gammas[kept] = label, gammas[cell]
                kept += 1
        ends[t] = kept
    trellis.size = kept


def log_likelihoods(
    Trellis trellis not None, const int32_t[::1] symbols, const int64_t[::1] bounds
):
    trellis.check(symbols, bounds)
    results = np.zeros(bounds.shape[0] - 1)
    cdef double[::1] logs = results
    cdef Py_ssize_t s
    cdef Wide total
    with nogil:
        for s in range(logs.shape[0]):
            if bounds[s] < bounds[s + 1]:
                trellis.size = 0
                trellis.fill(&symbols[bounds[s]], bounds[s + 1] - bounds[s], LIKELIHOOD, &total)
                logs[s] = log_of(total)
    return results


def posteriors(
    Trellis trellis not None, const int32_t[::1] symbols, const int64_t[::1] bounds,
    const int32_t[::1] labels, Py_ssize_t label_count,
):
    """P(label | sequence), a row a position, and the log likelihoods. The labels of the emitting
    nodes must be in rising order. An impossible sequence has empty rows."""
    trellis.check(symbols, bounds)
    if labels.shape[0] != trellis.emitting:
        raise ValueError("there must be one label for each emitting node")
    offsets, results = np.zeros(symbols.shape[0] + 1, np.int64), np.zeros(bounds.shape[0] - 1)
    cdef int64_t[::1] ends = offsets
    cdef double[::1] logs = results
    cdef Buffer scratch = Buffer()
    cdef Wide* betas = new_betas(trellis, scratch)
    cdef Py_ssize_t s, t, n, at
    cdef Wide total
    with nogil:
        trellis.make_room()
        for s in range(logs.shape[0]):
            at, n = bounds[s], bounds[s + 1] - bounds[s]
            if n == 0:
                continue
            if trellis.fill(&symbols[at], n, FORWARD, &total) < 0:
                backward(trellis, &symbols[at], n, total, betas, NULL)
                keep_by_label(trellis, n, &labels[0], &ends[at])
            else:
                trellis.size = ends[at]
                for t in range(1, n + 1):
                    ends[at + t] = ends[at]
            logs[s] = log_of(total)

    # The table takes the trellis's own memory, which may be hundreds of megabytes.
    cdef Buffer columns = trellis.node_buffer, values = trellis.value_buffer
    columns.size, values.size = 4 * trellis.size, 8 * trellis.size
    trellis.node_buffer, trellis.value_buffer, trellis.step_buffer = Buffer(), Buffer(), Buffer()
    table = Sparse(offsets, np.frombuffer(columns, np.int32), np.frombuffer(values), label_count)
    return table, results


def expect(Trellis trellis not None, const int32_t[::1] symbols, const int64_t[::1] bounds):
    """Baum-Welch's counts of each move, ending and emission, and the log likelihoods."""
    trellis.check(symbols, bounds)
    moved, ended = np.zeros(len(trellis.moves.values)), np.zeros(trellis.nodes + 1)
    emitted, results = np.zeros(len(trellis.emissions.values)), np.zeros(bounds.shape[0] - 1)
    cdef Counts counts = Counts(
        <double*>address(moved), <double*>address(ended), <double*>address(emitted)
    )
    cdef double[::1] logs = results
    cdef Buffer scratch = Buffer()
    cdef Wide* betas = new_betas(trellis, scratch)
    cdef Py_ssize_t s, n
    cdef Wide total
    with nogil:
        for s in range(logs.shape[0]):
            n, trellis.size = bounds[s + 1] - bounds[s], 0
            if n == 0:
                continue
            if trellis.fill(&symbols[bounds[s]], n, FORWARD, &total) < 0:
                backward(trellis, &symbols[bounds[s]], n, total, betas, &counts)
            logs[s] = log_of(total)
    return moved, ended, emitted, results
