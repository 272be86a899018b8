"""A tagger's memory of its clause: the rules that change it, and its effect on the next tag."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.clauses import Clauses
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings


class ClauseMemory(NamedTuple):
    names: list[str]  # Of the memories. A sentence begins with the first.
    steps: Ints  # For each rule and memory, the next memory. The first rules are the states'.
    words: list[tuple[str, int, int]]  # In lower case, with a state and their own rule under it.
    log_factors: Floats  # By the memory that a state leaves, that state, and the next.

    def compiled(self, lexicon: Lexicon) -> Clauses:
        folds = lexicon.folds.find(Strings.of(word for word, _, _ in self.words))
        states, rules = np.array([x[1:] for x in self.words], np.int64).reshape(-1, 2).T
        known, shape = folds >= 0, (len(lexicon.folds), self.log_factors.shape[1])
        own_rules = Sparse.of_cells(folds[known], states[known], rules[known].astype(float), shape)
        return Clauses(self.steps, own_rules, np.exp(self.log_factors))
