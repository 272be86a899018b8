"""A second look at the words whose likeliest state has a posterior under `sure`.

Their candidates are scored anew by a linear classifier, whose prior is the log posterior.
"""

from libc.math cimport log
from libc.stdint cimport int64_t

from hmmtag.kernels.linear.classifier cimport Classifier, Features, record, score_of
from hmmtag.kernels.tables.memory cimport Buffer, address, extend
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape
from hmmtag.kernels.review.features cimport WordFeatures
from hmmtag.kernels.tagger.softmax cimport softmax
from hmmtag.kernels.text.strings cimport Strings, check_bounds

import numpy as np

cdef enum:
    WORD_STEPS = 500

LEAST_POSTERIOR = 1e-9


cdef int check(
    WordFeatures describer, Strings words, const int64_t[::1] bounds, Sparse posteriors
) except -1:
    check_bounds(bounds, words.count)
    return require_shape(posteriors, words.count, describer.group_of.shape[0])


def doubtful(
    WordFeatures describer not None, Strings words not None, const int64_t[::1] bounds,
    Sparse posteriors, double sure,
):
    """The places of the doubtful words, all their features' keys, and how many each has."""
    check(describer, words, bounds, posteriors)
    cdef Buffer places = Buffer(), keys = Buffer(), sizes = Buffer()
    cdef Features features
    cdef Interruption interruption = Interruption(0, 0, False)
    cdef Py_ssize_t s, i
    with nogil:
        for s in range(bounds.shape[0] - 1):
            describer.read(words, posteriors, bounds[s], bounds[s + 1])
            for i in range(describer.length):
                if describer.words[i].sureness < sure:
                    describer.describe(i, &features)
                    record(&features, keys, sizes)
                    (<int64_t*>extend(places, 8))[0] = bounds[s] + i
                allow_interruption(&interruption, WORD_STEPS)
    return places.to_array(np.int64), keys.to_array(np.int32), sizes.to_array(np.int32)


def reviewed(
    WordFeatures describer not None, Strings words not None, const int64_t[::1] bounds,
    Sparse posteriors, double sure, Classifier classifier not None, Sparse parts,
):
    """The posteriors, revised. `parts` has each state's columns of the classifier."""
    check(describer, words, bounds, posteriors)
    require_shape(parts, posteriors.width, classifier.weights.width)
    values, scratch = posteriors.values.copy(), np.empty(parts.width + 1)
    cdef double* chances = <double*>address(values)
    cdef double* sums = <double*>address(scratch)
    cdef double prior, least = LEAST_POSTERIOR
    cdef Features features
    cdef Interruption interruption = Interruption(0, 0, False)
    cdef Py_ssize_t s, i, k, first, end
    with nogil:
        for s in range(bounds.shape[0] - 1):
            describer.read(words, posteriors, bounds[s], bounds[s + 1])
            for i in range(describer.length):
                first, end = posteriors.offset[bounds[s] + i], posteriors.offset[bounds[s] + i + 1]
                if end - first < 2 or describer.words[i].sureness >= sure:
                    continue
                describer.describe(i, &features)
                classifier.score(&features, sums)
                for k in range(first, end):
                    prior = classifier.trust * log(chances[k] + least)
                    chances[k] = score_of(parts, posteriors.column[k], prior, sums)
                softmax(chances + first, end - first)
                allow_interruption(&interruption, WORD_STEPS + parts.width)
    return posteriors.with_values(values)
