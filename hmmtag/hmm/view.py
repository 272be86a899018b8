"""A model's states as tags."""

from collections.abc import Iterable

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import JOINER
from hmmtag.text.strings import PADDING

START, END = "<s>", "</s>"  # The names of a sequence's two boundaries.

State = tuple[str, ...]  # A tag for each field.
Shares = dict[str, float]


class View:
    """A model's states as seen through some of its fields, which may make several alike."""

    def __init__(self, states: list[State], positions: list[int]) -> None:
        self.positions = positions
        spelt = [JOINER.join(state[i] for i in positions) for state in states]
        self.names = list(dict.fromkeys(spelt))
        self.index = {name: i for i, name in enumerate(self.names)}
        self.of_state: Ints = np.array([self.index[name] for name in spelt], np.int32)
        # One more entry, which -1 reaches: the words of an impossible sequence have no tag.
        self._of_state = np.append(self.of_state, np.int32(-1))
        self._strings = Strings.of([*self.names, PADDING.decode(), ""])

    def labels(self, states: Ints) -> Ints:
        return self._of_state.take(states)  # Quicker than indexing.

    def strings(self, labels: Ints) -> Strings:
        return self._strings[labels]

    def summed(self, table: Sparse) -> Sparse:
        """A table with a column for each state, as one with a column for each label."""
        if len(self.names) == table.width:
            return table
        shape = table.height, len(self.names)
        return Sparse.of_cells(table.rows, self.of_state[table.columns], table.values, shape)

    def likeliest_states(self, posteriors: Sparse, labels: Ints) -> Ints:
        """For each word, the likeliest of the states that have its label."""
        if len(self.names) == posteriors.width:
            return labels
        return posteriors.where(self.of_state[posteriors.columns] == labels[posteriors.rows]).best()

    def rows_by_tag(self, transitions: Sparse, sources: Iterable[int]) -> dict[str, Shares]:
        """Some rows of a table of transitions between labels, whose last label is the boundary."""
        before, after = [*self.names, START], [*self.names, END]
        return {before[row]: ranked(after, *transitions.row(row)) for row in sources}


def ranked(names: list[str], indexes: Ints, values: Floats, most: int | None = None) -> Shares:
    """The values above 0 by name, the greatest first."""
    order = np.argsort(-values, kind="stable")[:most]
    return {names[indexes[i]]: float(values[i]) for i in order if values[i] > 0}
