"""The tagger's counts. With T tags, the boundary is tag T, and `size` is T + 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints, neighbours
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tables.tally import Tally

Keyed = tuple[tuple[Ints, Floats], ...]  # For each table of `Counts`, keys and the count of each.


@dataclass(frozen=True, eq=False)
class Counts:
    before: Sparse  # For each word, the column tag * size + previous tag.
    after: Sparse  # For each word, the column tag * size + next tag.
    trigrams: Sparse  # For each middle tag, the column previous * size + next.

    @property
    def size(self) -> int:
        return self.trigrams.height

    @cached_property
    def lexicon(self) -> Sparse:
        """The count of each word under each tag."""
        tags = self.before.columns // self.size
        is_new = np.append(np.diff(tags, prepend=-1) != 0, False)
        is_new[self.before.offsets] = True
        cuts = np.flatnonzero(is_new)
        sums = np.diff(np.append(0, np.cumsum(self.before.values))[cuts])
        return Sparse(
            np.searchsorted(cuts, self.before.offsets), tags[cuts[:-1]], sums, self.size - 1
        )

    def plus(self, other: "Counts", weight: float) -> "Counts":
        def add(first: Sparse, second: Sparse) -> Sparse:
            return first.plus(second.with_values(weight * second.values))

        return Counts(
            add(self.before, other.before),
            add(self.after, other.after),
            add(self.trigrams, other.trigrams),
        )

    def summed(self, group_of: Ints) -> "Counts":
        """Those of groups of tags."""
        size = int(group_of.max()) + 2
        group = np.append(group_of, size - 1)

        def table(old: Sparse, rows: Ints, shape: tuple[int, int]) -> Sparse:
            first, second = np.divmod(old.columns, self.size)
            return Sparse.of_cells(rows, group[first] * size + group[second], old.values, shape)

        by_word = self.before.height, (size - 1) * size
        return Counts(
            table(self.before, self.before.rows, by_word),
            table(self.after, self.after.rows, by_word),
            table(self.trigrams, group[self.trigrams.rows], (size, size * size)),
        )

    def for_words(self, count: int) -> "Counts":
        """With the rows of words cut or padded to that number."""
        return Counts(_resized(self.before, count), _resized(self.after, count), self.trigrams)


def _resized(table: Sparse, height: int) -> Sparse:
    offsets = table.offsets[np.minimum(np.arange(height + 1), table.height)]
    return Sparse(offsets, table.columns[: offsets[-1]], table.values[: offsets[-1]], table.width)


def count_path(words: Ints, states: Ints, bounds: Ints, size: int) -> Keyed:
    """The counts of known states, keyed as in `Tallies`. No sentence may be empty."""
    tags = states.astype(np.int64)
    before, after = neighbours(tags, bounds, size - 1)
    entries = (words.astype(np.int64) * size + tags) * size
    openings = (size * size - 1) * size + tags[bounds[:-1]]
    trigrams = np.concatenate([(tags * size + before) * size + after, openings])
    ones = np.ones(len(tags))
    return (entries + before, ones), (entries + after, ones), (trigrams, np.ones(len(trigrams)))


class Tallies:
    """Counts on their way to being `Counts`. A cell's key is row * size² + column."""

    def __init__(self, tags: int) -> None:
        self.size = tags + 1
        self._tallies = Tally(), Tally(), Tally()

    def add(self, tables: Keyed) -> None:
        for tally, (keys, counts) in zip(self._tallies, tables, strict=True):
            tally.add(keys, counts)

    def counts(self, words: int, least: float = 0.0) -> Counts:
        """Counts up to `least` are dropped, and the rest rounded, to keep the model file small."""
        size = self.size

        def table(tally: Tally, shape: tuple[int, int]) -> Sparse:
            keys, counts = tally.items()
            rows, columns = np.divmod(keys[counts > least], size * size)
            return Sparse.of_cells(rows, columns, counts[counts > least].round(4), shape)

        before, after, trigrams = self._tallies
        by_word = words, (size - 1) * size
        return Counts(
            table(before, by_word), table(after, by_word), table(trigrams, (size, size**2))
        )
