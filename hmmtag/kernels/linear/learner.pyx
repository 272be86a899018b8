"""Fits the weights of a linear model by AdaGrad, on the log loss of a softmax over candidates.

A classifier's candidates share their example's features, and differ in their parts. A ranker's
each have features of their own.
"""

cimport cython
from libc.math cimport exp, fabs, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from hmmtag.kernels.linear.classifier cimport score_of
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape
from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef double NEGLIGIBLE_ERROR = 1e-3, TRUST_RATE = 0.05


@cython.final
cdef class Learner:
    """Learns a weight for each cell of `pattern`, whose rows are features and columns parts.

    Example i has the candidates and priors of row i of `candidates`, and the right one is
    `answers[i]`. `parts` has a row for each candidate. `bounds` cuts the `features` into a list for
    each example, or else into one for each of their candidates.
    """

    cdef const int32_t[::1] features, answers
    cdef const int64_t[::1] bounds
    cdef Sparse candidates, parts, pattern
    cdef bint is_ranker
    cdef readonly double[::1] weights
    cdef readonly double trust
    cdef double[::1] squares, gradient  # For each weight.
    cdef double[::1] sums, part_errors, errors
    cdef double rate, penalty, trust_squares

    def __init__(
        self, features, bounds, Sparse candidates not None, answers, Sparse parts not None,
        Sparse pattern not None, double rate, double penalty, double trust,
    ):
        self.features, self.bounds, self.answers = features, bounds, answers
        self.is_ranker = len(bounds) - 1 == len(candidates.values) > candidates.height
        check_bounds(self.bounds, len(features))
        require_shape(candidates, len(answers), parts.height)
        require_shape(parts, parts.height, pattern.width)
        has_lists = self.is_ranker or len(bounds) - 1 == len(answers)
        if self.is_ranker and len(pattern.values) != pattern.height:
            raise ValueError("a ranker has one weight for each feature")
        if not has_lists or ((features < 0) | (features >= pattern.height)).any():
            raise ValueError("the examples do not fit the pattern")
        self.candidates, self.parts, self.pattern = candidates, parts, pattern
        self.rate, self.penalty, self.trust = rate, penalty, trust
        self.weights, self.squares, self.gradient = np.zeros((3, len(pattern.values)))
        self.sums, self.part_errors = np.zeros((2, pattern.width))
        self.errors = np.zeros(parts.height)

    def learn_from(self, const int64_t[::1] order):
        """One step for each of these examples."""
        cdef Py_ssize_t i, first, end
        if len(order) and not 0 <= np.min(order) <= np.max(order) < self.candidates.height:
            raise ValueError("no such example")
        with nogil:
            for i in range(order.shape[0]):
                first, end = self.candidates.offset[order[i]], self.candidates.offset[order[i] + 1]
                self.find_errors(order[i], first, end)
                if self.is_ranker:
                    self.descend_together(first, end)
                elif self.share_among_parts(first, end):
                    self.descend(order[i])

    cdef void find_errors(
        self, Py_ssize_t example, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        """Leave in `errors` how far each candidate's probability is too high. Move the trust."""
        cdef const int32_t* labels = self.candidates.column + first
        cdef const double* priors = self.candidates.value + first
        cdef Py_ssize_t i
        cdef double top = -1e300, total = 0, slope = 0
        for i in range(end - first):
            if self.is_ranker or i == 0:
                self.add_up(first + i if self.is_ranker else example)
            self.errors[i] = score_of(self.parts, labels[i], self.trust * priors[i], &self.sums[0])
            top = max(top, self.errors[i])
        for i in range(end - first):
            self.errors[i] = exp(self.errors[i] - top)
            total += self.errors[i]
        for i in range(end - first):
            self.errors[i] = self.errors[i] / total - (labels[i] == self.answers[example])
            slope += self.errors[i] * priors[i]
        self.trust_squares += slope * slope
        self.trust -= TRUST_RATE * slope / sqrt(self.trust_squares + 1)

    cdef inline void add_up(self, Py_ssize_t listed) noexcept nogil:
        """Leave in `sums` the weight that one list of features gives to each part."""
        cdef Py_ssize_t i, k, row
        memset(&self.sums[0], 0, self.pattern.width * sizeof(double))
        for i in range(self.bounds[listed], self.bounds[listed + 1]):
            row = self.features[i]
            for k in range(self.pattern.offset[row], self.pattern.offset[row + 1]):
                self.sums[self.pattern.column[k]] += self.weights[k]

    cdef bint share_among_parts(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """Leave each part's error in `part_errors`. False if none matters."""
        cdef Py_ssize_t i, k, row
        cdef bint matters = False
        memset(&self.part_errors[0], 0, self.pattern.width * sizeof(double))
        for i in range(end - first):
            if fabs(self.errors[i]) > NEGLIGIBLE_ERROR:
                matters, row = True, self.candidates.column[first + i]
                for k in range(self.parts.offset[row], self.parts.offset[row + 1]):
                    self.part_errors[self.parts.column[k]] += self.errors[i]
        return matters

    cdef void descend(self, Py_ssize_t example) noexcept nogil:
        cdef Py_ssize_t i, k, row
        for i in range(self.bounds[example], self.bounds[example + 1]):
            row = self.features[i]
            for k in range(self.pattern.offset[row], self.pattern.offset[row + 1]):
                self.step(k, self.part_errors[self.pattern.column[k]])

    cdef void descend_together(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """The gradient is summed first, as it cancels out for a feature that candidates share."""
        cdef Py_ssize_t i, k
        for i in range(first, end):
            if fabs(self.errors[i - first]) > NEGLIGIBLE_ERROR:
                for k in range(self.bounds[i], self.bounds[i + 1]):
                    self.gradient[self.features[k]] += self.errors[i - first]
        for k in range(self.bounds[first], self.bounds[end]):
            self.step(self.features[k], self.gradient[self.features[k]])
            self.gradient[self.features[k]] = 0

    cdef inline void step(self, Py_ssize_t cell, double slope) noexcept nogil:
        if slope != 0:
            slope += self.penalty * self.weights[cell]
            self.squares[cell] += slope * slope
            self.weights[cell] -= self.rate * slope / sqrt(self.squares[cell] + 1)
