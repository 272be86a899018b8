"""First-order Viterbi and forward-backward with every state at every position.

`transitions` is the transition matrix with one more row, the start, and one more column, the end. A
model without an end state has ones in that column. `emissions` has a row for each symbol.
`hmmtag.hmm.recurrences` has the same recurrences in plain NumPy, and explains the letters.
"""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tables.memory cimport Buffer, address, extend, reserve
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np


cdef extern from "simd.h" nogil:
    enum: LANES
    ctypedef void (*product)(
        double* out, const double* weights, Py_ssize_t step, const double* matrix,
        Py_ssize_t rows, Py_ssize_t width,
    ) noexcept nogil
    product sum_product, max_product
    int choose_products(int most)


cdef enum:
    BLOCK = 32  # Positions whose transition counts are added in one product.
    LINE_BYTES = 64
    EXP_STEPS = 32  # What `exp` costs, beside a multiplication.

# While scales stay above the one and scaled betas below the other, whatever underflows in the
# forward pass is under 1e-40 of the likelihood. Otherwise the sequence is done again in logs.
cdef double LEAST_SCALE = 1e-80, GREATEST_BETA = 1e180


def use_vectors(int most_bits=512):
    """Choose the vector instructions, and return their width in bits."""
    return choose_products(most_bits)


use_vectors()


cdef object aligned_zeros(Py_ssize_t rows, Py_ssize_t width):
    """Starting on a cache line, since a vector that straddles two takes twice as long to load."""
    room = np.zeros(rows * width + LINE_BYTES // sizeof(double))
    cdef Py_ssize_t first = -<size_t>address(room) % LINE_BYTES // sizeof(double)
    return room[first:first + rows * width].reshape(rows, width)


cdef inline double log_sum(const double* a, const double* b, Py_ssize_t size) noexcept nogil:
    """log Σ exp(a + b)"""
    cdef Py_ssize_t i
    cdef double top = -INFINITY, total = 0
    for i in range(size):
        top = max(top, a[i] + b[i])
    if top == -INFINITY:
        return top
    for i in range(size):
        total += exp(a[i] + b[i] - top)
    return top + log(total)


@cython.final
cdef class DenseTrellis:
    """That of some sequences of symbols. It holds scratch space, so each thread needs its own."""

    cdef Py_ssize_t states, width, length
    cdef const int32_t[::1] symbols
    cdef const int64_t[::1] bounds
    cdef const double[:, ::1] emissions, log_emissions
    # Transitions by source and by target, padded for the products; then the start and the end.
    cdef const double[:, ::1] outward, inward, log_outward, log_inward
    cdef double[:, ::1] scratch, pending, transition_counts
    cdef Buffer table, scales
    cdef Interruption interruption

    def __cinit__(self, transitions, emissions, symbols, bounds):
        self.states = states = emissions.shape[1]
        self.width = -(-states // LANES) * LANES
        if transitions.shape != (states + 1, states + 1) or states == 0:
            raise ValueError("the transitions do not fit the emissions")
        self.symbols, self.bounds = symbols, bounds
        check_bounds(self.bounds, len(symbols))
        if len(symbols) and not 0 <= symbols.min() <= symbols.max() < len(emissions):
            raise ValueError("a symbol is out of range")
        outward, inward, log_outward, log_inward = [
            aligned_zeros(states + 1, self.width) for _ in range(4)
        ]
        outward[:, :states], inward[:, :states] = transitions[:, :states], transitions.T[:, :states]
        self.outward, self.inward = outward, inward
        with np.errstate(divide="ignore"):
            self.log_outward = np.log(outward, out=log_outward)
            self.log_inward = np.log(inward, out=log_inward)
        self.emissions = np.ascontiguousarray(emissions, np.float64)
        self.scratch, self.pending = aligned_zeros(3, self.width), aligned_zeros(BLOCK, self.width)
        self.table, self.scales = Buffer(), Buffer()

    cdef Py_ssize_t viterbi_pass(
        self, const int32_t* symbols, Py_ssize_t n, double* log_score
    ) except -2 nogil:
        """δ_t(j) = max_i δ_t-1(i) a(i, j) b(j, w_t), in logs.

        Returns the position where every path has died, or -1.
        """
        cdef Py_ssize_t t, j, states = self.states
        cdef double* delta = <double*>reserve(self.table, n * states * sizeof(double))
        cdef double* into = &self.scratch[0, 0]
        cdef const double* emit
        cdef double top
        log_score[0] = 0
        memcpy(into, &self.log_outward[states, 0], states * sizeof(double))
        for t in range(n):
            emit, top = &self.log_emissions[symbols[t], 0], -INFINITY
            for j in range(states):
                delta[j] = into[j] + emit[j]
                top = max(top, delta[j])
            if top == -INFINITY:
                return t
            log_score[0] += top
            for j in range(states):
                delta[j] -= top  # Small numbers keep their precision at any length.
                into[j] = -INFINITY
            max_product(into, delta, 1, &self.log_outward[0, 0], states, self.width)
            delta += states
            allow_interruption(&self.interruption, states * self.width)
        top = self.pick(n - 1, states, into)[0]
        log_score[0] += top
        return n if top == -INFINITY else -1

    cdef inline double* pick(self, Py_ssize_t t, int32_t following, double* scores) noexcept nogil:
        """Score each state at t as the way into `following`, and point at the best."""
        cdef const double* delta = <double*>self.table.data + t * self.states
        cdef Py_ssize_t i, winner = 0
        for i in range(self.states):
            scores[i] = delta[i] + self.log_inward[following, i]
            winner = i if scores[i] > scores[winner] else winner
        return scores + winner

    def viterbi(self):
        """The best paths, their log probabilities, and where each sequence became impossible.

        That position is the sequence's length if it cannot end, and -1 if all is well. An
        impossible sequence has the states -1.
        """
        self.length = 0
        with np.errstate(divide="ignore"):
            self.log_emissions = np.log(self.emissions)
        path = np.full(self.symbols.shape[0], -1, np.int32)
        log_joints = np.zeros(self.bounds.shape[0] - 1)
        dead_ends = np.full(len(log_joints), -1, np.int64)
        cdef int32_t[::1] out = path
        cdef double[::1] logs = log_joints
        cdef int64_t[::1] dead = dead_ends
        cdef double* scores = &self.scratch[0, 0]
        cdef Py_ssize_t s, t, n = 0
        cdef int32_t state
        with nogil:
            for s in range(logs.shape[0]):
                n = self.bounds[s + 1] - self.bounds[s]
                if n == 0:
                    continue
                dead[s] = self.viterbi_pass(&self.symbols[self.bounds[s]], n, &logs[s])
                if dead[s] >= 0:
                    logs[s] = -INFINITY
                    continue
                state = self.states
                for t in range(n - 1, -1, -1):
                    state = self.pick(t, state, scores) - scores
                    out[self.bounds[s] + t] = state
        self.length = n if logs.shape[0] == 1 and dead[0] < 0 else 0
        return path, log_joints, dead_ends

    def trace(self, int32_t[::1] path, Py_ssize_t end):
        """As `Lattice.trace`."""
        if path.shape[0] != self.length or not 0 <= end <= self.length:
            raise ValueError("call viterbi on one possible sequence first")
        cdef int32_t state = path[end] if end < self.length else self.states
        if not 0 <= state <= self.states:
            raise ValueError("no such state")
        cdef Buffer places = Buffer(), others = Buffer(), losses = Buffer()
        cdef double* scores = &self.scratch[0, 0]
        cdef Py_ssize_t t, i
        with nogil:
            for t in range(end - 1, -1, -1):
                state = self.pick(t, state, scores) - scores
                path[t] = state
                allow_interruption(&self.interruption, self.states)
                for i in range(self.states):
                    if i != state and scores[i] > -INFINITY:
                        (<int64_t*>extend(places, 8))[0] = t
                        (<int32_t*>extend(others, 4))[0] = i
                        (<double*>extend(losses, 8))[0] = scores[state] - scores[i]
        return places.to_array(np.int64), others.to_array(np.int32), losses.to_array(np.float64)

    cdef double forward_backward(
        self, const int32_t* symbols, Py_ssize_t n, double* gamma, double* counts
    ) except? -1 nogil:
        """Write γ, and return the log likelihood. The transitions go to `counts`, unless NULL."""
        cdef double log_likelihood
        cdef Py_ssize_t i, j, states = self.states
        if counts:
            memset(&self.transition_counts[0, 0], 0, states * self.width * sizeof(double))
        # These two work in scaled probabilities, and give up if they cannot vouch for the result.
        if not (
            self.forward(symbols, n, gamma, &log_likelihood)
            and self.backward(symbols, n, gamma, counts != NULL)
        ):
            return self.forward_backward_in_logs(symbols, n, gamma, counts)
        for i in range(states if counts else 0):
            for j in range(states):
                counts[i * (states + 1) + j] += self.transition_counts[i, j] * self.outward[i, j]
        return log_likelihood

    cdef bint forward(
        self, const int32_t* symbols, Py_ssize_t n, double* alphas, double* result
    ) except -1 nogil:
        """α_t(j) = Σ_i α_t-1(i) a(i, j) b(j, w_t), with each row scaled to sum to 1."""
        cdef Py_ssize_t t, j, states = self.states, width = self.width
        cdef double* scales = <double*>reserve(self.scales, n * sizeof(double))
        cdef double* vector = &self.scratch[0, 0]
        cdef double* alpha = alphas
        cdef const double* emit
        cdef double total, scale, running = 1, log_likelihood = 0
        memcpy(vector, &self.outward[states, 0], width * sizeof(double))
        for t in range(n):
            if t:
                memset(vector, 0, width * sizeof(double))
                sum_product(vector, alpha, 1, &self.outward[0, 0], states, width)
            alpha, emit, total = alphas + t * states, &self.emissions[symbols[t], 0], 0
            for j in range(states):
                alpha[j] = vector[j] * emit[j]
                total += alpha[j]
            if not total > LEAST_SCALE:
                return False
            scale = scales[t] = 1 / total
            for j in range(states):
                alpha[j] *= scale
            allow_interruption(&self.interruption, states * width)
            running *= total
            if running < 1e-200:
                log_likelihood, running = log_likelihood + log(running), 1
        total = self.ending(alpha)
        if not total > LEAST_SCALE:
            return False
        result[0] = log_likelihood + log(running * total)
        return True

    cdef inline double ending(self, const double* alpha) noexcept nogil:
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(self.states):
            total += alpha[j] * self.inward[self.states, j]
        return total

    cdef bint backward(
        self, const int32_t* symbols, Py_ssize_t n, double* gamma, bint counting
    ) except -1 nogil:
        """β_t(i) = Σ_j a(i, j) b(j, w_t+1) β_t+1(j), turning `forward`'s α into γ = α β.

        Counts go to `transition_counts` as α b β, still to be multiplied by the transition.
        """
        cdef Py_ssize_t t, i, j, waiting, states = self.states, width = self.width
        cdef const double* scales = <double*>self.scales.data
        cdef double* vector = &self.scratch[0, 0]
        cdef double* ahead
        cdef const double* emit
        cdef double scale, total = self.ending(gamma + (n - 1) * states)
        # Betas go into `pending` a block at a time, and the block's alphas then become gammas.
        cdef double* betas = <double*>reserve(self.table, BLOCK * states * sizeof(double))
        cdef Py_ssize_t first, end = n
        for j in range(states):
            vector[j] = self.inward[states, j] / total
        while end > 0:
            first = max(end - BLOCK, 0)
            for t in range(end - 1, first - 1, -1):
                ahead, emit = &self.pending[t - first, 0], &self.emissions[symbols[t], 0]
                scale, total = scales[t], 0
                memcpy(betas + (t - first) * states, vector, states * sizeof(double))
                for j in range(states):
                    total += vector[j]
                    ahead[j] = vector[j] * emit[j] * scale
                if not total < GREATEST_BETA:
                    return False
                memset(vector, 0, width * sizeof(double))
                if t:
                    sum_product(vector, ahead, 1, &self.inward[0, 0], states, width)
                allow_interruption(&self.interruption, states * width)
            waiting = first if first else 1  # Position 0 has no transition into it.
            if counting and waiting < end:
                for i in range(states):
                    sum_product(
                        &self.transition_counts[i, 0], gamma + (waiting - 1) * states + i, states,
                        &self.pending[waiting - first, 0], end - waiting, width,
                    )
                    allow_interruption(&self.interruption, BLOCK * width)
            for j in range((end - first) * states):
                gamma[first * states + j] *= betas[j]
            end = first
        return True

    cdef double forward_backward_in_logs(
        self, const int32_t* symbols, Py_ssize_t n, double* gamma, double* counts
    ) except? -1 nogil:
        """The same in logs, which is slower and always right. `counts` may be NULL."""
        cdef Py_ssize_t t, i, j, states = self.states
        cdef double* scales = <double*>reserve(self.scales, n * sizeof(double))
        cdef double* beta = &self.scratch[0, 0]
        cdef double* ahead = &self.scratch[1, 0]
        cdef double* alpha = gamma
        cdef double last = -INFINITY, log_likelihood = 0
        for t in range(n):
            alpha, scales[t] = gamma + t * states, -INFINITY
            for j in range(states):
                alpha[j] = log(self.emissions[symbols[t], j]) + (
                    log_sum(alpha - states, &self.log_inward[j, 0], states) if t
                    else self.log_outward[states, j]
                )
                scales[t] = max(scales[t], alpha[j])
                allow_interruption(&self.interruption, EXP_STEPS * states)
            if scales[t] == -INFINITY:
                break
            for j in range(states):
                alpha[j] -= scales[t]
            log_likelihood += scales[t]
        else:
            last = log_sum(alpha, &self.log_inward[states, 0], states)
        if last == -INFINITY:
            memset(gamma, 0, n * states * sizeof(double))
            return last
        for j in range(states):
            beta[j] = self.log_inward[states, j] - last
        for t in range(n - 1, -1, -1):
            alpha = gamma + t * states
            for j in range(states):
                ahead[j] = beta[j] + log(self.emissions[symbols[t], j]) - scales[t]
                alpha[j] = exp(alpha[j] + beta[j])
            for i in range(states if t else 0):
                beta[i] = log_sum(ahead, &self.log_outward[i, 0], states)
                allow_interruption(&self.interruption, EXP_STEPS * states)
                for j in range(states if counts else 0):
                    counts[i * (states + 1) + j] += exp(
                        alpha[i - states] + self.log_outward[i, j] + ahead[j]
                    )
        return log_likelihood + last

    def posteriors(self):
        """P(state | sequence), a row a position, and each sequence's log likelihood.

        An impossible sequence has zeros and minus infinity.
        """
        self.length = 0
        table = np.empty((self.symbols.shape[0], self.states))
        log_likelihoods = np.zeros(self.bounds.shape[0] - 1)
        cdef double[:, ::1] gamma = table
        cdef double[::1] logs = log_likelihoods
        cdef Py_ssize_t s, n, at
        with nogil:
            for s in range(logs.shape[0]):
                at, n = self.bounds[s], self.bounds[s + 1] - self.bounds[s]
                if n:
                    logs[s] = self.forward_backward(&self.symbols[at], n, &gamma[at, 0], NULL)
        return table, log_likelihoods

    def expect(self):
        """Baum-Welch's counts of each transition and emission, and the log likelihoods."""
        self.length = 0
        cdef Py_ssize_t s, t, j, n, states = self.states
        transition_counts = np.zeros((states + 1, states + 1))
        emission_counts = np.zeros((self.emissions.shape[0], states))
        log_likelihoods = np.zeros(self.bounds.shape[0] - 1)
        cdef double[:, ::1] counted = transition_counts, emitted = emission_counts
        cdef double[::1] logs = log_likelihoods
        cdef Buffer posteriors = Buffer()
        cdef const int32_t* sequence
        cdef double* gamma
        self.transition_counts = aligned_zeros(states, self.width)
        with nogil:
            for s in range(logs.shape[0]):
                n = self.bounds[s + 1] - self.bounds[s]
                if n == 0:
                    continue
                sequence = &self.symbols[self.bounds[s]]
                gamma = <double*>reserve(posteriors, n * states * sizeof(double))
                logs[s] = self.forward_backward(sequence, n, gamma, &counted[0, 0])
                for t in range(n):
                    for j in range(states):
                        emitted[sequence[t], j] += gamma[t * states + j]
                for j in range(states):
                    counted[states, j] += gamma[j]
                    counted[j, states] += gamma[(n - 1) * states + j]
        return transition_counts, emission_counts, log_likelihoods
