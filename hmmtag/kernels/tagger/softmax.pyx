"""The loss of a multinomial logistic regression with sparse features and sparse weights."""

from libc.math cimport exp, log
from libc.stdint cimport int32_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport address
from hmmtag.kernels.tables.pulse cimport Pulse, spend
from hmmtag.kernels.tables.rows cimport max_of, scale, sum_of
from hmmtag.kernels.tables.sparse cimport Sparse, add_row, require_shape

import numpy as np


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


def cross_entropy(Sparse examples not None, Sparse targets, Sparse weights not None):
    """The loss, and its gradient in each cell of `weights`. Each row of `targets` sums to 1."""
    cdef Py_ssize_t i, k, tag, tags = weights.width
    require_shape(targets, examples.height, tags)
    require_shape(weights, examples.width, tags)
    gradient, scratch = np.zeros(len(weights.values)), np.empty(tags)
    cdef double* slopes = <double*>address(gradient)
    cdef double* scores = <double*>address(scratch)
    cdef double top, total, loss = 0
    cdef Pulse pulse = Pulse(0, 0, False)
    with nogil:
        for i in range(examples.height):
            memset(scores, 0, tags * sizeof(double))
            for k in range(examples.offset[i], examples.offset[i + 1]):
                add_row(weights, examples.column[k], examples.value[k], scores)
            for k in range(targets.offset[i], targets.offset[i + 1]):
                loss -= targets.value[k] * scores[targets.column[k]]
            top = max_of(scores, tags)
            for tag in range(tags):
                scores[tag] = exp(scores[tag] - top)
            total = sum_of(scores, tags)
            loss += top + log(total)
            scale(scores, tags, 1 / total)
            add_row(targets, i, -1, scores)
            for k in range(examples.offset[i], examples.offset[i + 1]):
                gather_row(weights, examples.column[k], examples.value[k], scores, slopes)
            spend(&pulse, tags * (1 + examples.offset[i + 1] - examples.offset[i]))
    return loss, gradient
