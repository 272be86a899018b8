"""Unfolds a sentence's candidates by the memory of the clause.

Each becomes one for every memory that it can leave. A move between two of them has weight 0 unless
the second memory follows from the first, so a sequence of tags is still exactly one path, and the
lattice need know nothing of clauses.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tagger.candidates cimport Candidate, Reading
from hmmtag.kernels.tagger.factors cimport Factors

cdef enum:
    SLOT_BITS = 17  # Of the cache of totals, in which a new entry replaces the old.


cdef struct Known:
    uint64_t key
    double left


cdef inline uint64_t key_for(const Candidate* option, int32_t previous) noexcept nogil:
    """The address of a row tells its word and tag."""
    return <uint64_t>option.left << 17 ^ (previous << 4 | option.memory)


cdef inline Known* slot_for(Buffer totals, uint64_t key) noexcept nogil:
    return <Known*>totals.data + (key * 0x9E3779B97F4A7C15ULL >> 64 - SLOT_BITS)


@cython.final
cdef class Unfolder:
    """Each thread needs its own."""

    def __cinit__(self, Factors factors not None):
        self.factors, self.clauses, self.epoch = factors, factors.clauses, -1
        self.readings, self.options, self.rules = Buffer(), Buffer(), Buffer()
        self.rows, self.totals = Buffer(), Buffer()
        reserve(self.totals, sizeof(Known) << SLOT_BITS)

    cdef Reading* unfold(self, const Reading* plain, Py_ssize_t length) except NULL nogil:
        """From the readings of a sentence and its two boundaries. They last until the next call.

        Their `left` and `right` have a number for each candidate beside them, and not each tag.
        """
        if self.epoch != self.factors.epoch:  # The cache goes by addresses, which are now reused.
            memset(self.totals.data, 0, sizeof(Known) << SLOT_BITS)
            self.epoch = self.factors.epoch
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
                    row[x] = self.left_of(option, other.tag) if follows else 0
                option.left, row = row, row + readings[i - 1].count

                factors = &self.clauses.factors[option.memory, option.tag, 0]
                for z in range(readings[i + 1].count):
                    other = readings[i + 1].options + z
                    row[z] = option.right[other.tag] * factors[other.tag]
                option.right, row = row, row + readings[i + 1].count
        return readings

    cdef Py_ssize_t list_options(self, const Reading* plain, Py_ssize_t length) except -1 nogil:
        """Fill `readings`, and return how many numbers their rows need."""
        cdef Reading* readings = <Reading*>reserve(self.readings, (length + 2) * sizeof(Reading))
        cdef uint64_t key
        cdef Py_ssize_t i, x, y, memory, numbers = 0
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
                        for x in range(plain[i - 1].count if i else 0):
                            key = key_for(option, plain[i - 1].options[x].tag)
                            prefetch(slot_for(self.totals, key))
                    memory += 1
            live = onward

        option = <Candidate*>self.options.data
        for i in range(length + 2):
            readings[i].options, option = option, option + readings[i].count
            if i:
                numbers += 2 * readings[i - 1].count * readings[i].count
        return numbers

    cdef inline double left_of(self, const Candidate* option, int32_t previous) except -1 nogil:
        """Its left factor, over the total of its moves."""
        cdef uint64_t key = key_for(option, previous)
        cdef Known* known = slot_for(self.totals, key)
        if known.key != key:
            known[0] = Known(key, option.left[previous] / self.total(option, previous))
        return known.left

    cdef double total(self, const Candidate* option, int32_t previous) except -1 nogil:
        """The sum over z of trigram(x, y)[z] * right[z] * factor[z]."""
        cdef const double* moves = self.factors.trigram(previous, option.tag)
        cdef const double* factors = &self.clauses.factors[option.memory, option.tag, 0]
        cdef double sums[4]
        cdef Py_ssize_t z, k, size = self.factors.size
        memset(sums, 0, sizeof(sums))
        for z in range(0, size - 3, 4):
            for k in range(4):
                sums[k] += moves[z + k] * option.right[z + k] * factors[z + k]
        for z in range(size - size % 4, size):
            sums[0] += moves[z] * option.right[z] * factors[z]
        return (sums[0] + sums[1]) + (sums[2] + sums[3])
