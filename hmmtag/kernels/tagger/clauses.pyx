"""What a tagger remembers of its clause, such as whether the verb has come.

A sentence begins with memory 0. Each word then changes it by a rule, which is its tag's unless the
word has its own under that tag. So the memory follows from the words and tags before it.
"""

cimport cython

from hmmtag.kernels.tables.sparse cimport Sparse, seek
from hmmtag.kernels.tagger.short_rows cimport LONGEST_SHORT_ROW

import numpy as np


@cython.final
cdef class Clauses:
    """Safe to share between threads.

    `steps[rule, memory]` is the next memory, and the first rules are the tags'. `own_rules` has a
    row for each casefold. `factors[memory, y, z]` scales the chance of z after a y that left that
    memory.
    """

    def __cinit__(self, steps, Sparse own_rules not None, factors):
        self.steps, self.own_rules = np.ascontiguousarray(steps, np.uint8), own_rules
        self.memories, self.tags = steps.shape[1], own_rules.width
        self.factors = factors.reshape(self.memories, self.tags, self.tags + 1)
        rules = own_rules.values
        if not (0 < self.memories <= MOST_MEMORIES and self.tags <= len(steps) < 1 << 15):
            raise ValueError("the clause memory has too many values, or too few or many rules")
        if self.tags >= LONGEST_SHORT_ROW:
            raise ValueError("the clause memory has too many tags")
        if not 0 <= steps.min() <= steps.max() < self.memories:
            raise ValueError("a rule of the clause memory leads to no memory")
        if ((rules < 0) | ~(rules < len(steps))).any():
            raise ValueError("a word of the clause memory has no rule")

    def __reduce__(self):
        return Clauses, (np.asarray(self.steps), self.own_rules, np.asarray(self.factors))

    cdef int32_t rule_for(self, int32_t casefold, int32_t tag) noexcept nogil:
        cdef Py_ssize_t cell
        if 0 <= casefold < self.own_rules.height:
            cell = seek(self.own_rules, casefold, tag)
            if cell < self.own_rules.offset[casefold + 1] and self.own_rules.column[cell] == tag:
                return <int32_t>self.own_rules.value[cell]
        return tag

    def step(self, Py_ssize_t memory, int32_t casefold, int32_t tag):
        """The memory that a word leaves."""
        if not (0 <= memory < self.memories and 0 <= tag < self.tags):
            raise ValueError("no such memory or tag")
        return self.steps[self.rule_for(casefold, tag), memory]
