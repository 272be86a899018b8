"""Fits a softmax over candidates that each have features of their own, with a weight for each."""

cimport cython
from libc.math cimport exp, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.text.strings cimport check_bounds

import numpy as np

cdef double NEGLIGIBLE_ERROR = 1e-3


@cython.final
cdef class Ranking:
    """AdaGrad. Candidate c has the features `features[bounds[c]:bounds[c + 1]]`, of `height`.

    Example i has the candidates from `firsts[i]` up to `firsts[i + 1]`, and one of them is right.
    """

    cdef const int32_t[::1] features
    cdef const int64_t[::1] bounds, firsts
    cdef const double[::1] is_right
    cdef double[::1] values, squares, slopes, errors
    cdef double rate, penalty

    def __cinit__(
        self, features, bounds, firsts, is_right, Py_ssize_t height, double rate, double penalty
    ):
        self.features, self.bounds, self.firsts = features, bounds, firsts
        self.is_right = np.asarray(is_right, float)
        check_bounds(self.bounds, len(features))
        check_bounds(self.firsts, len(bounds) - 1)
        if len(is_right) != len(bounds) - 1 or ((features < 0) | (features >= height)).any():
            raise ValueError("the candidates do not fit together")
        self.values, self.squares, self.slopes = np.zeros((3, height))
        self.errors, self.rate, self.penalty = np.zeros(len(is_right)), rate, penalty

    @property
    def weights(self):
        return np.asarray(self.values)

    def learn_from(self, const int64_t[::1] order):
        """One step for each of these examples."""
        cdef Py_ssize_t i
        if len(order) and not 0 <= np.min(order) <= np.max(order) < self.firsts.shape[0] - 1:
            raise ValueError("no such example")
        with nogil:
            for i in range(order.shape[0]):
                self.blame(self.firsts[order[i]], self.firsts[order[i] + 1])
                self.descend(self.firsts[order[i]], self.firsts[order[i] + 1])

    cdef void blame(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """Leave in `errors` by how much each candidate's probability is too high."""
        cdef Py_ssize_t c, k
        cdef double score, top = -1e300, total = 0
        for c in range(first, end):
            score = 0
            for k in range(self.bounds[c], self.bounds[c + 1]):
                score += self.values[self.features[k]]
            self.errors[c], top = score, max(top, score)
        for c in range(first, end):
            self.errors[c] = exp(self.errors[c] - top)
            total += self.errors[c]
        for c in range(first, end):
            self.errors[c] = self.errors[c] / total - self.is_right[c]

    cdef void descend(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """Slopes are summed first, since those of a feature that candidates share cancel out."""
        cdef Py_ssize_t c, k, row
        cdef double slope
        for c in range(first, end):
            if fabs(self.errors[c]) > NEGLIGIBLE_ERROR:
                for k in range(self.bounds[c], self.bounds[c + 1]):
                    self.slopes[self.features[k]] += self.errors[c]
        for k in range(self.bounds[first], self.bounds[end]):
            row = self.features[k]
            if self.slopes[row] != 0:
                slope, self.slopes[row] = self.slopes[row] + self.penalty * self.values[row], 0
                self.squares[row] += slope * slope
                self.values[row] -= self.rate * slope / sqrt(self.squares[row] + 1)
