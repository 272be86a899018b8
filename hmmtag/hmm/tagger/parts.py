"""Takes joint tags apart, so that what is learnt of one serves others that are like it."""

from collections import Counter
from itertools import groupby

import numpy as np

from hmmtag.hmm.view import State
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.softmax import Parts


def part_table(states: list[State], first_field: int, least: int, shift: int = 0) -> Sparse:
    """A row for each state, and from column `shift` on, one for each part of `least` states.

    A part is the tag of a field, or one feature of a tag such as Case=Nom|Number=Sing.
    """
    parts = [
        dict.fromkeys(
            (field, part)
            for field, tag in enumerate(state[first_field:])
            for part in (tag.split("|") if "=" in tag else [tag])
        )
        for state in states
    ]
    uses = Counter(part for own in parts for part in own)
    column_of = {part: i for i, part in enumerate(x for x, n in uses.items() if n >= least)}
    cells = [(row, column_of[x]) for row, own in enumerate(parts) for x in own if x in column_of]
    rows, columns = np.array(cells, np.int64).reshape(-1, 2).T
    return Sparse.of_cells(rows, shift + columns, 1.0, (len(states), shift + len(column_of)))


def guesser_parts(states: list[State]) -> Parts | None:
    """None if the states, which are sorted, have nothing to share."""
    sizes = [len(list(alike)) for _, alike in groupby(state[0] for state in states)]
    if len(sizes) == len(states):
        return None
    return Parts(bounds_of(sizes), part_table(states, 1, 2, len(states) + len(sizes)))
