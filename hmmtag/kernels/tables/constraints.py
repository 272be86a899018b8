"""Constraints on the states that words may take: what --lexicon and --keep-tags come down to."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.tables.sparse import Sparse

NO_RULE = -1


class Constraints(NamedTuple):
    allowed: Sparse  # The states of each rule. A rule with none rules nothing out.
    rule_of_word: Ints
    widen: bool = False  # Add the rule's states to a tagger's candidates, and rule nothing out.

    @staticmethod
    def forcing(states: Ints, count: int) -> "Constraints":
        each_alone = Sparse(np.arange(count + 1), np.arange(count), np.ones(count), count)
        return Constraints(each_alone, states.astype(np.int32))

    @property
    def binds(self) -> Flags:
        """Which words have some state ruled out."""
        has_states: Flags = np.append(self.allowed.sizes > 0, False)
        return has_states[self.rule_of_word] & (not self.widen)

    def check(self, words: int, states: int) -> None:
        rules = self.rule_of_word
        in_range = ((rules >= NO_RULE) & (rules < self.allowed.height)).all()
        if len(rules) != words or self.allowed.width != states or not in_range:
            raise ValueError("the constraints do not fit the words and the model")
