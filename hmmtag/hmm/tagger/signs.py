"""The guesser's weights for signs, which are counted and not fitted: rare words say little of them.

They keep the tags of punctuation from words, and tag a strange sign like known ones of its kind.
"""

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.signs import MARKS, SYMBOLS, WORD, sign_kinds
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.characters import characters

_NEVER = 30.0  # Far enough below the other weights to rule a tag out.
_MOST_WORDS = 0.1  # Of a tag's uses, for it to be a tag for signs.


def sign_weights(words: Strings, counts: Sparse, group_of: Ints | None) -> dict[str, Floats]:
    """Rows by their names, with a column for each state and then for each group, if there are any.

    `counts` has each word's under each state.
    """
    kind_of_cell = sign_kinds(characters(), words)[counts.rows]

    def uses(*kinds: int) -> Floats:
        by_state = counts.where(np.isin(kind_of_cell, kinds)).column_sums()
        if group_of is None:
            return by_state
        return np.concatenate([by_state, np.bincount(group_of, by_state)])

    of_words, of_signs = uses(WORD), uses(*SYMBOLS, *MARKS)
    is_for_signs = of_words < _MOST_WORDS * (of_words + of_signs)
    if group_of is not None:
        is_for_signs[: counts.width] = False
    rows: dict[str, Floats] = {}
    if is_for_signs.any() and of_words.any():
        rows["w="] = np.where(is_for_signs, -_NEVER, 0)

    for family in (SYMBOLS, MARKS):
        for kind in family:
            alike = next((x for x in (uses(kind), uses(*family), of_signs) if x.any()), None)
            if alike is not None:
                logs = _NEVER + np.log(np.maximum(alike, 1))
                rows[f"u={chr(ord('A') + kind)}"] = np.where(alike > 0, logs, 0).round(2)
    return rows
