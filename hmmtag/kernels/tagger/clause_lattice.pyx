"""Viterbi and forward-backward for a tagger that remembers its clause.

They are those of `lattice.pyx`, but each score is a row of lanes: one for each memory that the
pair's second word may leave. From the pair (w, x) to the pair (x, y), the scores go through

    trigram(w, x)[y]
    arrival(x, y)      P(x | its word) * right[y] * f(m, x, y)
    step(y)            each lane moves to that of the next memory, by the rule of y's word
    entry(x, y)        that word's left factor, over the totals of its emissions and transitions

Most of the work is waiting for memory. So the factors of a whole sentence are fetched first, in
loops with no branch to mispredict, in which the processor can wait for many at once.

That takes 250 bytes a pair, so a very long sentence is done in windows. Only the scores at their
borders are kept, and going back, each window is filled again from those.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memcpy, memset

from hmmtag.kernels.tables.memory cimport Buffer, address, extend, prefetch, reserve
from hmmtag.kernels.tables.interruption cimport allow_interruption
from hmmtag.kernels.tagger.factors cimport Factors, TagRows
from hmmtag.kernels.tagger.short_rows cimport (
    indexed_value, searched_value, unusual_count, unusual_tags,
)

import numpy as np

cdef enum:
    # Of the cache of entries, in which a new one replaces the old. A short run keeps it small.
    FEW_SLOT_BITS = 10
    SLOT_BITS = 17
    FEW_WORDS = 2000
    PAIR_STEPS = 50
    CACHE_BYTES_FOR_A_PAIR = 1000  # So a window takes a quarter as much as the cache.


cdef inline uint64_t key_for(const Candidate* option, int32_t previous) noexcept nogil:
    """The address of a row tells its word and tag."""
    return <uint64_t>option.left << 8 | previous


cdef inline Known* slot_for(ClauseLattice self, uint64_t key) noexcept nogil:
    return self.known + (key * 0x9E3779B97F4A7C15ULL >> 64 - self.slot_bits)


cdef inline double rescale(Lanes* table, Py_ssize_t cells, double top) noexcept nogil:
    """Keep a table far from underflow and overflow. Returns the log of what it divided by."""
    cdef Py_ssize_t k
    if 1e-60 < top < 1e60 or not top > 0:
        return 0
    for k in range(cells):
        table[k] = over(table[k], each(top))
    return log(top)


cdef inline Py_ssize_t size_of_table(const Reading* readings, Py_ssize_t i) noexcept nogil:
    return readings[i].count * readings[i + 1].count


cdef inline double fill(ClauseLattice self, bint best) noexcept nogil:
    """From the window's first table, fill its others. Returns the log of what it divided by.

    The two passes differ only in taking the greatest term or the sum.
    """
    cdef const Pair* pairs = self.pairs
    cdef const Pair* pair
    cdef Lanes* scores = self.scores
    cdef Py_ssize_t at, x, table = size_of_table(self.readings, 0)
    cdef Lanes score
    cdef double top = 0, log_scale = 0
    for at in range(table, self.count):
        pair = pairs + at
        score = times(scores[pair.first], each(pairs[pair.first].trigram[pair.tag]))
        for x in range(pair.first + 1, pair.first + pair.width):
            score = joined(score, times(scores[x], each(pairs[x].trigram[pair.tag])), best)
        score = times(score, self.arrivals[at])
        if self.rules[pair.rule].changes:
            score = through(score, self.rules[pair.rule].leads_to, best)
        scores[at] = score = times(score, self.entries[at])

        top = max(top, across(score, True))
        if pair.is_last & ((top <= 1e-60) | (top >= 1e60)):
            log_scale += rescale(scores + table, at + 1 - table, top)
        table, top = table + (at + 1 - table) * pair.is_last, top * (1 - pair.is_last)
    return log_scale


@cython.final
cdef class ClauseLattice:
    """Each thread needs its own."""

    def __cinit__(self, Factors factors not None, Py_ssize_t cache_bytes):
        self.factors, self.size, self.epoch = factors, factors.size, -1
        cdef Py_ssize_t rule, m, memories = factors.clauses.memories
        transitions = np.ones((factors.tags, self.size, LANES))
        transitions[:, :, :memories] = np.moveaxis(factors.clauses.factors, 0, 2)
        totals = np.zeros_like(transitions)
        self.kept = transitions, totals
        self.transitions, self.plain_totals = <Lanes*>address(transitions), <Lanes*>address(totals)

        self.rule_buffer, self.known_buffer, self.pair_buffer = Buffer(), Buffer(), Buffer()
        self.lane_buffer, self.miss_buffer = Buffer(), Buffer()
        self.window_buffer, self.checkpoints, self.carried = Buffer(), Buffer(), Buffer()
        self.window_pairs = cache_bytes // CACHE_BYTES_FOR_A_PAIR
        cdef const uint8_t[:, ::1] steps = factors.clauses.steps
        cdef Py_ssize_t room = (1 + steps.shape[0]) * sizeof(Rule)
        cdef Rule* rules = <Rule*>memset(reserve(self.rule_buffer, room), 0, room) + 1
        for rule in range(steps.shape[0]):  # The boundary's, numbered -1, changes nothing.
            for m in range(LANES):
                rules[rule].next_memory[m] = steps[rule, m] if m < memories else m
                (<double*>&rules[rule].leads_to[m])[rules[rule].next_memory[m]] = 1
                (<double*>&rules[rule].comes_from[rules[rule].next_memory[m]])[m] = 1
                rules[rule].changes |= rules[rule].next_memory[m] != m
        self.rules = rules

    cdef int renew_cache(self, Py_ssize_t words) except -1 nogil:
        """Before so many words. It goes by addresses, which forgotten factors leave to others."""
        self.words_seen += words
        cdef int bits = FEW_SLOT_BITS if self.words_seen < FEW_WORDS else SLOT_BITS
        cdef Py_ssize_t room = sizeof(Known) << bits
        if self.epoch != self.factors.epoch or bits != self.slot_bits:
            self.known = <Known*>memset(reserve(self.known_buffer, room), 0, room)
            self.epoch, self.slot_bits = self.factors.epoch, bits
        return 0

    cdef int load(self, const Reading* readings, Py_ssize_t length) except -1 nogil:
        """Take the readings of a sentence and its two boundaries, and cut it into windows."""
        self.renew_cache(length)
        self.sentence = readings
        self.window_buffer.size = self.checkpoints.size = 0
        cdef Window* window
        cdef Py_ssize_t i, first = 0, pairs = size_of_table(readings, 0)
        for i in range(1, length + 1):
            pairs += size_of_table(readings, i)
            if pairs >= self.window_pairs or i == length:
                window = <Window*>extend(self.window_buffer, sizeof(Window))
                window[0] = Window(first, i, pairs, 0)
                first, pairs = i, size_of_table(readings, i)
        self.windows = <Window*>self.window_buffer.data
        self.window_count = self.window_buffer.size // sizeof(Window)
        return 0

    cdef int enter(self, Py_ssize_t window) except -1 nogil:
        """Find the factors of each pair in a window."""
        cdef Py_ssize_t at, count = self.windows[window].pairs
        self.readings, self.count = self.sentence + self.windows[window].first, count
        self.length = self.windows[window].last - self.windows[window].first
        self.pairs = <Pair*>reserve(self.pair_buffer, count * sizeof(Pair))
        self.scores = <Lanes*>reserve(self.lane_buffer, 4 * count * sizeof(Lanes))  # And betas.
        self.entries, self.arrivals = self.scores + count, self.scores + 2 * count
        self.list_pairs()

        cdef const Candidate* before
        cdef const Pair* pair
        cdef double own
        for at in range(size_of_table(self.readings, 0), count):
            pair = self.pairs + at
            before = pair.before
            own = before.weight * indexed_value(before.right, pair.tag)
            self.arrivals[at] = times(
                self.transitions[before.tag * self.size + pair.tag], each(own)
            )
        cdef bint is_last = window + 1 == self.window_count
        self.find_entries(count - is_last * size_of_table(self.readings, self.length))
        return allow_interruption(&self.interruption, PAIR_STEPS * count)

    cdef void list_pairs(self) noexcept nogil:
        """Word by word, then by y, then by x."""
        cdef const Reading* readings = self.readings
        cdef const Candidate* option
        cdef Py_ssize_t i, x, y, at = 0, earlier = 0, width = 0
        for i in range(self.length + 1):
            x = y = 0
            for at in range(at, at + size_of_table(readings, i)):
                option = readings[i + 1].options + y
                self.pairs[at] = Pair(
                    option, readings[i].options + x, NULL, NULL, option.tag, option.memory,
                    earlier + x * width, width, False,
                )
                x += 1
                y += x == readings[i].count
                x *= x != readings[i].count
            self.pairs[at].is_last = True
            at += 1
            earlier, width = at - size_of_table(readings, i), readings[i].count

    cdef int find_entries(self, Py_ssize_t inner) except -1 nogil:
        """The pairs from `inner` on end in the boundary."""
        cdef Py_ssize_t k, at, missed = 0
        cdef int32_t* misses = <int32_t*>reserve(self.miss_buffer, 4 * self.count)
        cdef Pair* pair
        for at in range(inner):
            pair = self.pairs + at
            pair.known = slot_for(self, key_for(pair.option, pair.before.tag))
            prefetch(pair.known)
            pair.trigram = pair.option.trigrams[pair.before.tag]
        for at in range(inner):
            pair = self.pairs + at
            self.entries[at], misses[missed] = pair.known.entry, at
            missed += pair.known.key != key_for(pair.option, pair.before.tag)

        for k in range(missed):
            pair = self.pairs + misses[k]
            prefetch(pair.option.left - 1)
            prefetch(pair.option.left + 7)
            prefetch(pair.option.right + 7)
            prefetch(self.plain_totals + pair.tag * self.size + pair.before.tag)
        for k in range(missed):
            pair = self.pairs + misses[k]
            self.entries[misses[k]] = self.entry(pair.option, pair.before.tag)[0]
            pair.trigram = pair.option.trigrams[pair.before.tag]
        for at in range(inner, self.count):
            self.entries[at] = each(1)

        for at in range(size_of_table(self.readings, 0), self.count):
            pair = self.pairs + at
            prefetch(self.pairs[pair.first].trigram + pair.tag)
            prefetch(self.pairs[pair.first + pair.width - 1].trigram + pair.tag)
        return 0

    cdef const Lanes* entry(self, const Candidate* option, int32_t previous) except NULL nogil:
        """It lasts until the next call."""
        cdef uint64_t key = key_for(option, previous)
        cdef Known* known = slot_for(self, key)
        cdef double left
        if known.key != key:
            self.factors.trigram(previous, option.tag)
            left = (<TagRows*>self.factors.tag_rows.data)[option.tag].normalisers[previous]
            left *= searched_value(option.left, previous)
            known.key, known.entry = key, over(each(left), self.totals(option, previous))
        return &known.entry

    cdef Lanes totals(self, const Candidate* option, int32_t previous) noexcept nogil:
        """The sums over z of trigram(x, y)[z] * right[z] * f(m, y, z). The trigram is known."""
        cdef const double* trigram = option.trigrams[previous]
        cdef const Lanes* transitions = self.transitions + option.tag * self.size
        cdef Lanes* plain = self.plain_totals + option.tag * self.size + previous
        cdef Lanes total = each(0)
        cdef Py_ssize_t k, z
        if lane(plain, 0) == 0:
            for z in range(self.size):
                total = plus(total, times(transitions[z], each(trigram[z])))
            plain[0] = total

        cdef const double* right = option.right
        cdef const uint8_t* tags = unusual_tags(right)
        total = times(plain[0], each(right[0]))
        for k in range(unusual_count(right)):
            z = tags[k]
            total = plus(total, times(transitions[z], each(trigram[z] * (right[1 + k] - right[0]))))
        return total

    cdef double fill_window(self, Py_ssize_t window, bint best) except? -1 nogil:
        """Returns the log of what it divided the scores by."""
        self.enter(window)
        cdef Py_ssize_t at, size = size_of_table(self.readings, 0)
        cdef const double* openings = self.factors.trigram(self.size - 1, self.size - 1)
        cdef const char* kept = self.checkpoints.data + self.windows[window].checkpoint
        cdef const Pair* pair
        cdef Lanes score
        if window:
            memcpy(self.scores, kept, size * sizeof(Lanes))
        else:
            for at in range(size):
                pair = self.pairs + at
                score = times(self.rules[pair.rule].leads_to[0], each(openings[pair.tag]))
                self.scores[at] = times(score, self.entries[at])
        return fill(self, best=True) if best else fill(self, best=False)

    cdef double fill_all(self, bint best) except? -1 nogil:
        """The log score of the best path, or of all. The last window stays in hand."""
        cdef double log_scale = self.fill_window(0, best)
        cdef Py_ssize_t at, window, room
        for window in range(1, self.window_count):
            room = size_of_table(self.readings, self.length) * sizeof(Lanes)
            self.windows[window].checkpoint = self.checkpoints.size
            memcpy(extend(self.checkpoints, room), <char*>(self.scores + self.count) - room, room)
            log_scale += self.fill_window(window, best)

        cdef Lanes score = each(0)
        for at in range(self.count - size_of_table(self.readings, self.length), self.count):
            score = joined(score, self.scores[at], best)
        return log_scale + log(across(score, best))

    cdef double forward(self) except? -1 nogil:
        """The log score of all paths."""
        return self.fill_all(best=False)

    cdef double viterbi(self, int32_t* tags) except? -1 nogil:
        """Write the tags of the best path, and return its log score."""
        cdef double log_score = self.fill_all(best=True), top = -1
        cdef Py_ssize_t at, m, window
        cdef Cell cell = Cell(0, 0)
        for at in range(self.count - size_of_table(self.readings, self.length), self.count):
            for m in range(LANES):
                if lane(self.scores + at, m) > top:
                    top, cell = lane(self.scores + at, m), Cell(at, m)

        for window in range(self.window_count - 1, -1, -1):
            if window + 1 < self.window_count:
                self.fill_window(window, best=True)
                cell.pair += self.count - size_of_table(self.readings, self.length)
            cell = self.follow(cell, tags + self.windows[window].first)
        return log_score

    cdef Cell follow(self, Cell last, int32_t* tags) noexcept nogil:
        """Write the window's tags on the best path to `last`, and return the path's first cell.

        Each cell's best term is found again, which is quicker than noting them all.
        """
        cdef Py_ssize_t i, at, m, later, winner = last.pair, memory = last.memory
        cdef double score, top
        cdef const Pair* pair
        cdef const Rule* rule
        cdef const Lanes* arrival
        cdef double transition
        for i in range(self.length - 1, -1, -1):
            pair, arrival = self.pairs + winner, self.arrivals + winner
            tags[i], rule = pair.before.tag, self.rules + pair.rule
            top, winner, later = -1, pair.first, memory
            if not rule.changes:
                for at in range(pair.first, pair.first + pair.width):
                    score = lane(self.scores + at, memory) * self.pairs[at].trigram[pair.tag]
                    winner += (at - winner) * (score > top)
                    top = max(top, score)
                continue
            for at in range(pair.first, pair.first + pair.width):
                transition = self.pairs[at].trigram[pair.tag]
                for m in range(LANES):
                    score = lane(self.scores + at, m) * transition * lane(arrival, m)
                    score *= lane(rule.comes_from + later, m)
                    memory += (m - memory) * (score > top)
                    winner += (at - winner) * (score > top)
                    top = max(top, score)
        return Cell(winner, memory)

    cdef int backward(self, double* posteriors) except -1 nogil:
        """After `forward`, write each candidate's posterior, ending just before `posteriors`."""
        cdef Py_ssize_t at, window, inner, room = 0
        cdef Lanes* betas
        for window in range(self.window_count - 1, -1, -1):
            if window + 1 < self.window_count:
                self.fill_window(window, best=False)
            betas = self.arrivals + self.count
            inner = self.count - size_of_table(self.readings, self.length)
            memset(betas, 0, inner * sizeof(Lanes))
            for at in range(inner, self.count):
                betas[at] = each(1)
            if room:
                memcpy(betas + inner, self.carried.data, room)

            posteriors = self.go_back(posteriors)
            room = size_of_table(self.readings, 0) * sizeof(Lanes)
            memcpy(reserve(self.carried, room), betas, room)
        return 0

    cdef double* go_back(self, double* posteriors) noexcept nogil:
        """Through one window, from the betas of its last table. Returns its first posterior."""
        cdef Lanes* betas = self.arrivals + self.count
        cdef Py_ssize_t i, y, at, x, here, width, count, end = self.count
        cdef Py_ssize_t later = end - size_of_table(self.readings, self.length)
        cdef const Pair* pair
        cdef Lanes onward, mass, tops
        cdef double total
        for i in range(self.length, 0, -1):
            for at in range(later, end):
                pair, onward = self.pairs + at, times(betas[at], self.entries[at])
                if self.rules[pair.rule].changes:
                    onward = through(onward, self.rules[pair.rule].comes_from, False)
                onward = times(onward, self.arrivals[at])
                for x in range(pair.first, pair.first + pair.width):
                    betas[x] = plus(betas[x], times(onward, each(self.pairs[x].trigram[pair.tag])))

            width, count = self.readings[i - 1].count, self.readings[i].count
            here, posteriors = later - width * count, posteriors - count
            total, tops = 0, each(0)
            for y in range(count):
                mass = each(0)
                for at in range(here + y * width, here + (y + 1) * width):
                    mass = plus(mass, times(betas[at], self.scores[at]))
                    tops = greater(tops, betas[at])
                posteriors[y] = across(mass, False)
                total += posteriors[y]
            for y in range(count):
                posteriors[y] = posteriors[y] / total if 0 < total < INFINITY else 1.0 / count
            rescale(betas + here, later - here, across(tops, True))
            later, end = here, later
        return posteriors
