"""Unfolds a sentence's candidates by the memory of the clause.

Each becomes one for every memory that it can leave. A transition between two of them has weight 0
unless the second memory follows from the first, so a sequence of tags is still exactly one path,
and the lattice need know nothing of clauses. That is slow, and serves for what `clause_lattice.pyx`
does not do: the next best paths, the trellis and expected counts.
"""

cimport cython
from libc.stdint cimport int16_t, uint8_t, uint32_t

from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.tagger.candidates cimport Candidate, Reading
from hmmtag.kernels.tagger.clause_lattice cimport ClauseLattice, lane
from hmmtag.kernels.tagger.short_rows cimport indexed_value


@cython.final
cdef class Unfolder:
    """Each thread needs its own."""

    def __cinit__(self, ClauseLattice passes not None):
        self.passes, self.clauses = passes, passes.factors.clauses
        self.readings, self.options, self.rules = Buffer(), Buffer(), Buffer()
        self.rows = Buffer()

    cdef Reading* unfold(self, const Reading* plain, Py_ssize_t length) except NULL nogil:
        """From the readings of a sentence and its two boundaries. They last until the next call.

        Their `left` and `right` have a number for each candidate beside them, and not each tag.
        """
        self.passes.renew_cache(length)
        cdef double* row = <double*>reserve(self.rows, 8 * self.list_options(plain, length))
        cdef Reading* readings = <Reading*>self.readings.data
        cdef const uint8_t** rules = <const uint8_t**>self.rules.data
        cdef Candidate* option
        cdef const Candidate* other
        cdef const double* factors
        cdef Py_ssize_t i, x, y, z
        cdef bint follows
        for i in range(1, length + 1):
            rules += readings[i - 1].count
            for y in range(readings[i].count):
                option = readings[i].options + y
                for x in range(readings[i - 1].count):
                    other = readings[i - 1].options + x
                    follows = rules[y][other.memory] == option.memory
                    row[x] = follows * lane(self.passes.entry(option, other.tag), option.memory)
                option.left, row = row, row + readings[i - 1].count

                factors = &self.clauses.factors[option.memory, option.tag, 0]
                for z in range(readings[i + 1].count):
                    other = readings[i + 1].options + z
                    row[z] = indexed_value(option.right, other.tag) * factors[other.tag]
                option.right, row = row, row + readings[i + 1].count
        return readings

    cdef Py_ssize_t list_options(self, const Reading* plain, Py_ssize_t length) except -1 nogil:
        """Fill `readings`, and return how many numbers their rows need."""
        cdef Reading* readings = <Reading*>reserve(self.readings, (length + 2) * sizeof(Reading))
        cdef Py_ssize_t i, y, memory, numbers = 0
        cdef uint32_t live = 1, reached, onward  # A bit for each memory.
        cdef const uint8_t* rule
        cdef Candidate* option
        self.options.size = self.rules.size = 0
        for i in range(length + 2):
            readings[i].count = onward = 0
            for y in range(plain[i].count):
                rule, reached = NULL, 1  # The boundary is one state, whatever came before.
                if 0 < i <= length:
                    rule, reached = &self.clauses.steps[plain[i].options[y].memory, 0], 0
                    for memory in range(self.clauses.memories):
                        reached |= (live >> memory & 1) << rule[memory]
                onward, memory = onward | reached, 0
                while reached >> memory:
                    if reached >> memory & 1:
                        option = <Candidate*>extend(self.options, sizeof(Candidate))
                        option[0] = plain[i].options[y]
                        option.slot, option.memory = readings[i].count, <int16_t>memory
                        (<const uint8_t**>extend(self.rules, sizeof(rule)))[0] = rule
                        readings[i].count += 1
                    memory += 1
            live = onward

        option = <Candidate*>self.options.data
        for i in range(length + 2):
            readings[i].options, option = option, option + readings[i].count
            if i:
                numbers += 2 * readings[i - 1].count * readings[i].count
        return numbers
