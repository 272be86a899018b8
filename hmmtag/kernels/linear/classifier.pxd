cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse

cdef enum:
    MOST_FEATURES = 96


cdef struct Features:
    int32_t keys[MOST_FEATURES]
    Py_ssize_t count


cdef inline void note(Features* features, uint64_t key) noexcept nogil:
    """A feature is the top 31 bits of its key, which a model file can hold as a number."""
    if features.count < MOST_FEATURES:
        features.keys[features.count] = <int32_t>(key >> 33)
        features.count += 1


cdef inline int record(const Features* features, Buffer keys, Buffer sizes) except -1 nogil:
    """Add them to the examples that are being gathered."""
    memcpy(extend(keys, 4 * features.count), features.keys, 4 * features.count)
    (<int32_t*>extend(sizes, 4))[0] = features.count
    return 0


cdef inline double score_of(
    Sparse parts, Py_ssize_t candidate, double prior, const double* sums
) noexcept nogil:
    """A candidate's score, from its weighted prior and the `sums` of the weights for each part."""
    cdef Py_ssize_t k
    for k in range(parts.offset[candidate], parts.offset[candidate + 1]):
        prior += sums[parts.column[k]]
    return prior


@cython.final
cdef class Classifier:
    cdef Buffer slots, rows
    cdef Py_ssize_t mask
    cdef readonly Sparse weights
    cdef readonly object keys
    cdef readonly double trust

    cdef int pack(self, Py_ssize_t row) except -1
    cdef void score(self, const Features* features, double* scores) noexcept nogil
