"""Exact second-order Viterbi and forward-backward over each word's candidate tags.

Table i holds a score for each pair (y, x): candidate y of word i after candidate x of word i - 1,
before word i is emitted. The last table's y is the boundary. With f_i(x, y, z) for the weight that
`factors` gives word i under y, between x and z:

    forward     α_i+1(y, z) = Σ_x α_i(x, y) f_i(x, y, z)
    Viterbi     δ_i+1(y, z) = max_x δ_i(x, y) f_i(x, y, z)
    backward    β_i(x, y)   = Σ_z f_i(x, y, z) β_i+1(y, z)

`hmmtag.hmm.recurrences` has them in plain NumPy, where a state is such a pair. A tagger that
remembers its clause has passes of its own (`clause_lattice.pyx`), or else has its candidates
unfolded first (`unfolding.pyx`).
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.tagger.candidates cimport Candidate, Candidates, Reading
from hmmtag.kernels.tagger.clause_lattice cimport Lanes, ClauseLattice, lane
from hmmtag.kernels.tagger.unfolding cimport Unfolder
from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.strings cimport Strings, check_bounds
from hmmtag.kernels.tables.tally cimport Tally

import numpy as np

cdef extern from *:
    """
    /* `advance` is only fast if each of its calls is inlined. */
    #ifdef __GNUC__
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

cdef double NEGLIGIBLE_COUNT = 1e-5

cdef enum:
    MISSING_ROW = -1
    FEW = 4
    STRETCH_WORDS = 100_000  # Whose candidates are found together.
    AHEAD = 32  # Words, for prefetching.
    CELL_STEPS = 16  # A cell of a table is a sum over about so many candidates, at most.


cdef inline double advance(
    const Reading* readings, Py_ssize_t width, bint best, const double* here, double* onward,
    int32_t* backpointers, char* scratch,
) noexcept nogil:
    """Fill the next table from this one, and return its greatest score.

    `readings` are those of three words, the first with `width` candidates. If `best`, each cell's
    winning x goes into `backpointers`. The result is MISSING_ROW if some row of trigrams has yet
    to be worked out.
    """
    cdef Reading xs = readings[0], ys = readings[1], zs = readings[2]
    cdef double few_scores[FEW]
    cdef const double* few_rows[FEW]
    cdef double* arriving = &few_scores[0] if width <= FEW else <double*>scratch
    cdef const double** rows = &few_rows[0] if width <= FEW else <const double**>&arriving[width]
    cdef Candidate option
    cdef Py_ssize_t x, y, z, backpointer
    cdef int32_t tag
    cdef double term, score, top = 0
    for y in range(ys.count):
        option = ys.options[y]
        for x in range(width):
            arriving[x] = here[y * width + x] * option.left[xs.options[x].slot]
            rows[x] = option.trigrams[xs.options[x].tag]
            if rows[x] == NULL:
                return MISSING_ROW
        for z in range(zs.count):
            tag = zs.options[z].tag
            score = arriving[0] * rows[0][tag]
            backpointer = 0
            for x in range(1, width):
                term = arriving[x] * rows[x][tag]
                if best:
                    # A branch could not be predicted.
                    backpointer = max(backpointer, x * (term > score))
                    score = max(score, term)
                else:
                    score += term
            if best:
                backpointers[z * ys.count + y] = backpointer
            score *= option.weight * option.right[zs.options[z].slot]
            onward[z * ys.count + y] = score
            top = max(top, score)
    return top


cdef inline double rescale(double* table, Py_ssize_t cells, double top) noexcept nogil:
    """Keep a table far from underflow and overflow. Returns the log of what it divided by."""
    cdef Py_ssize_t k
    if 1e-60 < top < 1e60 or not top > 0:
        return 0
    for k in range(cells):
        table[k] /= top
    return log(top)


cdef inline double* append_by_tag(
    Reading reading, double* posteriors, Buffer tags, Buffer shares
) except NULL nogil:
    """Candidates that differ only in their memory are added up. Returns the next word's."""
    cdef Py_ssize_t y
    for y in range(reading.count):
        if y and reading.options[y].tag == reading.options[y - 1].tag:
            (<double*>(shares.data + shares.size) - 1)[0] += posteriors[y]
        else:
            (<int32_t*>extend(tags, 4))[0] = reading.options[y].tag
            (<double*>extend(shares, 8))[0] = posteriors[y]
    return posteriors + reading.count


@cython.final
cdef class Lattice:
    """Each thread needs its own. Likelihoods leave out P(word), which no tag affects."""

    cdef Candidates candidates
    # None, unless the tagger remembers its clause.
    cdef ClauseLattice clause_lattice
    cdef Unfolder unfolder
    cdef Buffer stretch, table_buffer, backpointer_buffer, start_buffer, beta_buffer, scratch
    cdef Reading* readings  # Word i's is readings[i + 1].
    cdef Reading* plain_readings  # The same, before they were unfolded.
    cdef double* tables
    cdef int32_t* backpointers  # For each cell of δ, the x that its best path comes through.
    cdef Py_ssize_t* starts
    cdef Py_ssize_t length, size
    cdef Py_ssize_t stretch_start, stretch_end  # The sentences whose readings are in `stretch`.
    cdef bint traceable
    cdef Interruption interruption
    cdef Tally before, after, trigrams

    def __cinit__(self, tables):
        self.candidates = Candidates(tables)
        self.size = self.candidates.factors.size
        if tables.clauses is not None:
            self.clause_lattice = ClauseLattice(self.candidates.factors, tables.cache_bytes)
            self.unfolder = Unfolder(self.clause_lattice)
        self.stretch, self.table_buffer, self.start_buffer = Buffer(), Buffer(), Buffer()
        self.backpointer_buffer, self.beta_buffer, self.scratch = Buffer(), Buffer(), Buffer()
        memories = 1 if tables.clauses is None else tables.clauses.memories
        reserve(self.scratch, 3 * memories * self.size * sizeof(double))

    cdef int begin(self, Strings words, const int64_t[::1] bounds, constraints) except -1:
        if self.interruption.is_asking or self.candidates.factors.interruption.is_asking or (
            self.clause_lattice is not None and self.clause_lattice.interruption.is_asking
        ):
            raise RuntimeError("a signal handler cannot use the model that it has interrupted")
        check_bounds(bounds, words.count)
        self.traceable, self.stretch_end = False, 0
        return self.candidates.restrict(constraints, words.count)

    cdef int read_stretch(
        self, Strings words, const int64_t[::1] bounds, Py_ssize_t first
    ) except -1 nogil:
        """Find the candidates of the sentence numbered `first`, and of many that follow it."""
        cdef Py_ssize_t end = first + 1
        while end + 1 < bounds.shape[0] and bounds[end + 1] - bounds[first] <= STRETCH_WORDS:
            end += 1
        reserve(self.stretch, (bounds[end] - bounds[first] + end - first + 1) * sizeof(Reading))
        end = first + self.candidates.read(
            words, &bounds[first], end - first, <Reading*>self.stretch.data
        )
        self.stretch.size = (bounds[end] - bounds[first] + end - first + 1) * sizeof(Reading)
        self.stretch_start, self.stretch_end = first, end
        return 0

    cdef int load(
        self, Strings words, const int64_t[::1] bounds, Py_ssize_t s, bint in_lanes
    ) except -1 nogil:
        """Lay out the tables of sentence `s`, here or in `clause_lattice`. They go in order."""
        if s >= self.stretch_end:
            self.read_stretch(words, bounds, s)
        cdef Py_ssize_t i, n = bounds[s + 1] - bounds[s], first = self.stretch_start
        self.readings = <Reading*>self.stretch.data + bounds[s] - bounds[first] + s - first
        cdef Reading* last = <Reading*>(self.stretch.data + self.stretch.size) - 1
        for i in range(1, n + 1):
            prefetch(min(self.readings + i + AHEAD, last).options)
            prefetch(self.readings[i].options.left)
            prefetch(self.readings[i].options.right)
            prefetch(self.readings[i].options + self.readings[i].count - 1)
        self.plain_readings, self.length = self.readings, n
        if in_lanes:
            return self.clause_lattice.load(self.readings, n)
        if self.unfolder is not None:
            self.readings = self.unfolder.unfold(self.readings, n)
        self.starts = <Py_ssize_t*>reserve(self.start_buffer, (n + 2) * sizeof(Py_ssize_t))
        self.starts[0] = 0
        for i in range(n + 1):
            self.starts[i + 1] = (
                self.starts[i] + self.readings[i].count * self.readings[i + 1].count
            )
        self.tables = <double*>reserve(self.table_buffer, self.starts[n + 1] * sizeof(double))
        return 0

    cdef int fetch_trigrams(self, Reading xs, Reading ys) except -1 nogil:
        cdef Py_ssize_t x, y
        for y in range(ys.count):
            for x in range(xs.count):
                self.candidates.factors.trigram(xs.options[x].tag, ys.options[y].tag)
        return 0

    cdef double forward(self) except? -1 nogil:
        """Fill the tables with α, and return the log score of all paths."""
        return self.fill_tables(best=False)

    cdef double viterbi_pass(self) except? -1 nogil:
        """Fill the tables with δ, and return the log score of the best path."""
        cdef Py_ssize_t cells = self.starts[self.length + 1]
        self.backpointers = <int32_t*>reserve(self.backpointer_buffer, cells * sizeof(int32_t))
        return self.fill_tables(best=True)

    cdef inline double fill_tables(self, bint best) except? -1 nogil:
        """The two differ only in taking the greatest term or the sum."""
        cdef Reading* readings
        cdef int32_t boundary = self.size - 1
        cdef const double* row = self.candidates.factors.trigram(boundary, boundary)
        cdef double* here
        cdef int32_t* backpointers
        cdef char* scratch = self.scratch.data
        cdef double* onward = self.tables
        cdef Py_ssize_t i, k, width
        cdef double top, log_scale = 0, score = 0
        for k in range(self.readings[1].count):
            onward[k] = row[self.readings[1].options[k].tag]
        for i in range(self.length):
            readings, here, onward = self.readings + i, onward, self.tables + self.starts[i + 1]
            width = readings[0].count
            backpointers = self.backpointers + self.starts[i + 1] if best else NULL
            while True:
                # With a constant width the innermost loop unrolls, and its exit is never guessed.
                if width == 1:
                    top = advance(readings, 1, best, here, onward, backpointers, scratch)
                elif width == 2:
                    top = advance(readings, 2, best, here, onward, backpointers, scratch)
                elif width == 3:
                    top = advance(readings, 3, best, here, onward, backpointers, scratch)
                elif width == 4:
                    top = advance(readings, 4, best, here, onward, backpointers, scratch)
                else:
                    top = advance(readings, width, best, here, onward, backpointers, scratch)
                if top != MISSING_ROW:
                    break
                self.fetch_trigrams(readings[0], readings[1])
            log_scale += rescale(onward, readings[1].count * readings[2].count, top)
            allow_interruption(
                &self.interruption, CELL_STEPS * readings[1].count * readings[2].count
            )
        for k in range(self.readings[self.length].count):
            score = max(score, onward[k]) if best else score + onward[k]
        return log_scale + log(score)

    cdef inline Py_ssize_t pick(
        self, Py_ssize_t i, const int32_t* path, double* scores
    ) noexcept nogil:
        """Word i's best candidate, given the rest of the path; `scores` gets each one's."""
        cdef Reading xs = self.readings[i + 1]
        if xs.count == 1:
            return 0
        cdef Py_ssize_t x, winner = 0
        cdef const double* table = self.tables + self.starts[i + 1]
        cdef Candidate* option = NULL
        cdef int32_t tag, following = self.size - 1
        if i + 1 < self.length:
            option = self.readings[i + 2].options + path[i + 1]
            table += path[i + 1] * xs.count
        if i + 2 < self.length:
            following = self.readings[i + 3].options[path[i + 2]].tag
        cdef double score, top = 0
        for x in range(xs.count):
            score, tag = table[x], xs.options[x].tag
            if option != NULL:  # The forward pass has fetched every row.
                score = score * option.left[xs.options[x].slot] * option.trigrams[tag][following]
            winner += (x - winner) * (score > top)
            scores[x], top = score, max(top, score)
        return winner

    cdef void follow_backpointers(self, int32_t* tags) noexcept nogil:
        """After `viterbi_pass`, write the tags of the best path."""
        cdef Py_ssize_t i, z = 0, y = self.pick(self.length - 1, NULL, <double*>self.scratch.data)
        for i in range(self.length, 0, -1):
            tags[i - 1] = self.readings[i].options[y].tag
            y, z = self.backpointers[self.starts[i] + z * self.readings[i].count + y], y

    def viterbi(
        self, Strings words not None, const int64_t[::1] bounds, constraints=None,
        bint traced=False,
    ):
        """The tags of each sentence's best path, and the path's log score.

        One sentence may be `traced`, for `trace` and `step`.
        """
        cdef bint in_lanes = self.clause_lattice is not None and not traced
        self.begin(words, bounds, constraints)
        tags, log_scores = np.empty(words.count, np.int32), np.zeros(bounds.shape[0] - 1)
        cdef int32_t[::1] out = tags
        cdef double[::1] logs = log_scores
        cdef Py_ssize_t s
        with nogil:
            for s in range(logs.shape[0]):
                if bounds[s] == bounds[s + 1]:
                    continue
                self.load(words, bounds, s, in_lanes)
                if in_lanes:
                    logs[s] = self.clause_lattice.viterbi(&out[bounds[s]])
                else:
                    logs[s] = self.viterbi_pass()
                    self.follow_backpointers(&out[bounds[s]])
        self.traceable = traced and logs.shape[0] == 1 and words.count > 0
        return tags, log_scores

    cdef int backward(self, double* posteriors, const int32_t* ids) except -1 nogil:
        """After `forward`, write each candidate's posterior, ending just before `posteriors`.

        Given the words' ids, also tally the expected counts.
        """
        cdef Reading xs, ys, zs
        cdef Py_ssize_t i, x, y, z, widest = 0
        for i in range(self.length + 1):
            widest = max(widest, self.starts[i + 1] - self.starts[i])
        cdef double* leaving = <double*>self.scratch.data
        cdef double* betas = <double*>reserve(self.beta_buffer, 2 * widest * sizeof(double))
        cdef double* later = betas  # The two halves take turns.
        cdef double* beta
        cdef const double* alpha
        cdef const double* row
        cdef Candidate* option
        cdef double score, top, total
        for y in range(self.readings[self.length].count):
            later[y] = 1
        for i in range(self.length - 1, -1, -1):
            xs, ys, zs = self.readings[i], self.readings[i + 1], self.readings[i + 2]
            alpha = self.tables + self.starts[i]
            beta = betas + (self.length - i) % 2 * widest
            posteriors -= ys.count
            top = total = 0
            for y in range(ys.count):
                option, posteriors[y] = ys.options + y, 0
                for z in range(zs.count):
                    leaving[z] = (
                        option.weight * option.right[zs.options[z].slot] * later[z * ys.count + y]
                    )
                for x in range(xs.count):
                    row, score = option.trigrams[xs.options[x].tag], 0
                    for z in range(zs.count):
                        score += row[zs.options[z].tag] * leaving[z]
                    score *= option.left[xs.options[x].slot]
                    beta[y * xs.count + x] = score
                    posteriors[y] += alpha[y * xs.count + x] * score
                    top = max(top, score)
                total += posteriors[y]
            for y in range(ys.count):
                posteriors[y] = posteriors[y] / total if 0 < total < INFINITY else 1.0 / ys.count
            if ids != NULL:
                self.count(i, ids[i], later, posteriors, total)
            rescale(beta, xs.count * ys.count, top)
            later = beta
            allow_interruption(&self.interruption, CELL_STEPS * xs.count * ys.count)
        return 0

    cdef int count(
        self, Py_ssize_t i, int64_t word, const double* later, const double* posteriors,
        double total,
    ) except -1 nogil:
        cdef Reading xs = self.readings[i], ys = self.readings[i + 1], zs = self.readings[i + 2]
        cdef const double* alpha = self.tables + self.starts[i]
        cdef double* by_next = <double*>self.scratch.data
        cdef const double* row
        cdef Candidate* option
        cdef Py_ssize_t x, y, z
        cdef int64_t size = self.size, previous, following, entry
        cdef double arriving, arc, by_previous
        for y in range(ys.count):
            if not posteriors[y] > NEGLIGIBLE_COUNT:
                continue
            option = ys.options + y
            entry = (word * size + option.tag) * size
            for z in range(zs.count):
                by_next[z] = 0
            for x in range(xs.count):
                previous, by_previous = xs.options[x].tag, 0
                row = option.trigrams[previous]
                arriving = alpha[y * xs.count + x] * option.left[xs.options[x].slot]
                arriving = arriving * option.weight / total
                for z in range(zs.count):
                    following = zs.options[z].tag
                    arc = row[following] * option.right[zs.options[z].slot]
                    arc = arc * later[z * ys.count + y] * arriving
                    by_previous += arc
                    by_next[z] += arc
                    if arc > NEGLIGIBLE_COUNT:
                        self.trigrams.bump((option.tag * size + previous) * size + following, arc)
                if by_previous > NEGLIGIBLE_COUNT:
                    self.before.bump(entry + previous, by_previous)
            for z in range(zs.count):
                if by_next[z] > NEGLIGIBLE_COUNT:
                    self.after.bump(entry + zs.options[z].tag, by_next[z])
            if i == 0:
                self.trigrams.bump((size * size - 1) * size + option.tag, posteriors[y])
        return 0

    cdef tuple forward_backward(
        self, Strings words, const int64_t[::1] bounds, constraints, const int32_t* ids
    ):
        self.begin(words, bounds, constraints)
        offsets, log_scores = np.zeros(words.count + 1, np.int64), np.zeros(bounds.shape[0] - 1)
        cdef int64_t[::1] ends = offsets
        cdef double[::1] logs = log_scores
        cdef Buffer tags = Buffer(), shares = Buffer(), unmerged = Buffer()
        cdef double* found
        cdef bint in_lanes = self.clause_lattice is not None and ids == NULL
        cdef Py_ssize_t s, i, count
        with nogil:
            for s in range(logs.shape[0]):
                if bounds[s] == bounds[s + 1]:
                    continue
                self.load(words, bounds, s, in_lanes)
                logs[s] = self.clause_lattice.forward() if in_lanes else self.forward()
                count = 0
                for i in range(self.length):
                    count += self.readings[i + 1].count
                found = <double*>reserve(unmerged, count * sizeof(double))
                if in_lanes:
                    self.clause_lattice.backward(found + count)
                else:
                    self.backward(found + count, ids + bounds[s] if ids else NULL)
                for i in range(self.length):
                    found = append_by_tag(self.readings[i + 1], found, tags, shares)
                    ends[bounds[s] + i + 1] = tags.size // 4
        table = Sparse(offsets, tags.to_array(np.int32), shares.to_array(np.float64), self.size - 1)
        return table, log_scores

    def posteriors(self, Strings words not None, const int64_t[::1] bounds, constraints=None):
        """P(tag | sentence) for each word, and each sentence's log score over all paths."""
        return self.forward_backward(words, bounds, constraints, NULL)

    def log_scores(self, Strings words not None, const int64_t[::1] bounds, constraints=None):
        """Each sentence's over all paths, by the forward pass alone."""
        self.begin(words, bounds, constraints)
        results = np.zeros(bounds.shape[0] - 1)
        cdef double[::1] logs = results
        cdef Py_ssize_t s
        cdef bint in_lanes = self.clause_lattice is not None
        with nogil:
            for s in range(logs.shape[0]):
                if bounds[s] < bounds[s + 1]:
                    self.load(words, bounds, s, in_lanes)
                    logs[s] = self.clause_lattice.forward() if in_lanes else self.forward()
        return results

    def expect(self, Strings words not None, const int64_t[::1] bounds, const int32_t[::1] ids):
        """The expected counts, keyed as in the tagger's `Tallies`, and the log scores."""
        if ids.shape[0] != words.count:
            raise ValueError("there must be one id for each word")
        self.before, self.after, self.trigrams = Tally(), Tally(), Tally()
        log_scores = self.forward_backward(words, bounds, None, &ids[0] if words.count else NULL)[1]
        return (self.before.items(), self.after.items(), self.trigrams.items()), log_scores

    cdef int require_sentence(self, Py_ssize_t i) except -1:
        if not self.traceable or not 0 <= i <= self.length:
            raise ValueError("trace one sentence first")
        return 0

    cdef inline int32_t state_of(self, const Candidate* option) noexcept nogil:
        return option.memory * self.size + option.tag

    def trace(self, int32_t[::1] tags, Py_ssize_t end):
        """After a traced `viterbi`: put the best path into `tags[end:]` in `tags[:end]`.

        Returns the sidetracks from it: each word's other tags, and the log score lost by each.
        With a memory of the clause, each of these tags has memory * (tags + 1) added to it.
        """
        self.require_sentence(end)
        if tags.shape[0] != self.length:
            raise ValueError("there must be one tag for each word")
        cdef int32_t[::1] path = np.zeros(self.length, np.int32)
        cdef double* scores = <double*>self.scratch.data
        cdef Buffer places = Buffer(), others = Buffer(), losses = Buffer()
        cdef Reading reading
        cdef Py_ssize_t i, x
        with nogil:
            for i in range(end, min(end + 2, self.length)):
                for x in range(self.readings[i + 1].count):
                    if self.state_of(self.readings[i + 1].options + x) == tags[i]:
                        path[i] = x
            for i in range(end - 1, -1, -1):
                reading = self.readings[i + 1]
                path[i] = self.pick(i, &path[0], scores)
                tags[i] = self.state_of(reading.options + path[i])
                for x in range(reading.count):
                    if x != path[i] and scores[x] > 0:
                        (<int64_t*>extend(places, 8))[0] = i
                        (<int32_t*>extend(others, 4))[0] = self.state_of(reading.options + x)
                        (<double*>extend(losses, 8))[0] = log(scores[path[i]] / scores[x])
        return places.to_array(np.int64), others.to_array(np.int32), losses.to_array(np.float64)

    def step(self, Py_ssize_t i):
        """After a traced `viterbi`: word i's tags, its emissions [x, y] over P(word), and
        its transitions [x, y, z]."""
        self.require_sentence(i)
        self.require_sentence(i + 1)
        cdef Reading xs = self.readings[i], ys = self.readings[i + 1], zs = self.readings[i + 2]
        emissions = np.empty((xs.count, ys.count))
        transitions = np.empty((xs.count, ys.count, zs.count))
        cdef Candidate* option
        cdef const double* row
        cdef Py_ssize_t x, y, z
        cdef double total
        for y in range(ys.count):
            option = ys.options + y
            for x in range(xs.count):
                row = option.trigrams[xs.options[x].tag]
                total = self.transition_total(i, option, xs.options[x].tag)
                emissions[x, y] = option.weight * option.left[xs.options[x].slot] * total
                for z in range(zs.count):
                    transitions[x, y, z] = (
                        row[zs.options[z].tag] * option.right[zs.options[z].slot] / total
                    )
        return [ys.options[y].tag for y in range(ys.count)], emissions, transitions

    cdef double transition_total(self, Py_ssize_t i, Candidate* option, int32_t previous) except -1:
        """To every tag, and not just the next word's candidates."""
        cdef Candidate plain = option[0]
        cdef Lanes totals
        cdef Py_ssize_t z
        cdef double total = 0
        if self.unfolder is not None:
            for z in range(self.plain_readings[i + 1].count):
                if self.plain_readings[i + 1].options[z].tag == option.tag:
                    plain.right = self.plain_readings[i + 1].options[z].right
            totals = self.clause_lattice.totals(&plain, previous)
            return lane(&totals, option.memory)
        for z in range(self.size):
            total += option.trigrams[previous][z] * option.right[z]
        return total
