"""Clusters words by their neighbours, in two passes of SVD and k-means."""

from typing import Any

import numpy as np
from scipy import sparse

from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

_CONTEXT_WORDS = 1000
_LEAST_FINE_CLASSES, _LEAST_DIMENSIONS = 100, 20
_ITERATIONS = 30


class Clusterer:
    def __init__(self, pairs: Sparse, counts: Floats, most_classes: int) -> None:
        """`pairs` counts each word after each other, with the boundary last."""
        self._pairs = sparse.csr_array(
            (pairs.values, pairs.columns, pairs.offsets), (pairs.height,) * 2
        )
        self._counts, self._commonest = counts, np.argsort(-counts, kind="stable")
        self._dimensions = max(_LEAST_DIMENSIONS, most_classes)  # For each side.
        fine_classes = max(_LEAST_FINE_CLASSES, 2 * most_classes)
        contexts = np.full(len(counts), _CONTEXT_WORDS)
        contexts[self._commonest[:_CONTEXT_WORDS]] = np.arange(min(len(counts), _CONTEXT_WORDS))
        fine = self._k_means(self._describe(contexts), self._commonest[:fine_classes])
        self._points = self._describe(fine)

    def classes(self, count: int, random: np.random.Generator | None) -> Ints:
        """The first centres are the commonest words, or words drawn by their frequency."""
        if random is None:
            return self._k_means(self._points, self._commonest[:count])
        keys = random.exponential(size=len(self._counts)) / np.maximum(self._counts, 1e-9)
        return self._k_means(self._points, np.argsort(keys)[:count])

    def _describe(self, contexts: Ints) -> Floats:
        """Each word as a point, from the classes of its neighbours on both sides."""
        contexts = np.append(contexts, contexts.max() + 1)
        rows = np.arange(len(contexts))
        by_class = sparse.csr_array((np.ones(len(contexts)), (rows, contexts)))
        sides = [
            _reduced((table @ by_class)[:-1].sqrt(), self._dimensions)
            for table in (self._pairs.T.tocsr(), self._pairs)
        ]
        return np.hstack(sides)

    def _k_means(self, points: Floats, seeds: Ints) -> Ints:
        """By cosine, with each word weighing as much as it is frequent."""
        centres, words = points[seeds], np.arange(len(points))
        classes = np.zeros(len(points), np.int64)
        for _ in range(_ITERATIONS):
            classes, old = (points @ centres.T).argmax(1), classes
            if (classes == old).all():
                break
            members = sparse.csr_array((self._counts, (classes, words)), (len(seeds), len(points)))
            centres = _unit(members @ points)
        return classes


def _reduced(table: Any, dimensions: int) -> Floats:
    _, axes = np.linalg.eigh((table.T @ table).toarray())
    return _unit(table @ axes[:, -dimensions:])


def _unit(rows: Floats) -> Floats:
    lengths: Floats = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.maximum(lengths, 1e-12)
