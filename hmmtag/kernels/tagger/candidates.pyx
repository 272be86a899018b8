"""Finds the tags worth trying for each word of a sentence, behind a bounded cache."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.tagger.factors cimport (
    CASELESS, INITIAL, INSIDE, UNSURE, Casing, Context, Factors,
)
from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.rows cimport max_of
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport LOWER, UPPER, Kind, Text, kind_of, read_char
from hmmtag.kernels.text.vocabulary cimport Vocabulary, home_of, key_of, slot_by_key

cdef enum:
    NO_RULE = -1
    SHORTEST_TITLE = 5  # Fewer capitalised words than this are usually just a name.

cdef enum:
    HAS_UPPER = 1
    HAS_LOWER = 2
    STARTS_UPPER = 4
    STARTS_LOWER = 8


cdef struct Record:
    int case_flags
    Reading by_casing[4]


cdef int case_flags(Text word) noexcept nogil:
    cdef Py_ssize_t at = 0
    cdef int flags = 0
    cdef bint first
    cdef Kind kind
    while at < word.size:
        first = at == 0
        kind = kind_of(read_char(word, &at))
        if kind == UPPER:
            flags |= HAS_UPPER | STARTS_UPPER * first
        elif kind == LOWER:
            flags |= HAS_LOWER | STARTS_LOWER * first
    return flags


cdef inline Casing casing_of(int flags, Py_ssize_t capitals, bint is_short) noexcept nogil:
    """Case is mute in a sentence that is all in lower case, all in capitals or in Title Case."""
    cdef int cases = flags & (HAS_UPPER | HAS_LOWER)
    if cases == HAS_LOWER and is_short:
        return UNSURE
    if cases == HAS_UPPER or cases == HAS_LOWER:
        return CASELESS
    return CASELESS if capitals >= SHORTEST_TITLE and not flags & STARTS_LOWER else INSIDE


@cython.final
cdef class Candidates:
    """Keeps the `most` tags whose P(tag | word) is at least `threshold` of the best."""

    def __cinit__(self, tables):
        self.factors = Factors(tables)
        self.threshold, self.most = tables.threshold, max(1, tables.most_candidates)
        self.budget, self.short_line = tables.cache_bytes, tables.short_line
        self.met, self.records, self.ids = Vocabulary(), Buffer(), Buffer()
        self.shares, self.picked = Buffer(), Buffer()
        reserve(self.shares, self.factors.size * sizeof(double))
        reserve(self.picked, 2 * self.factors.size * sizeof(int32_t))
        self.boundary = Candidate(NULL, NULL, NULL, 1, self.factors.tags)

    cdef int restrict(self, constraints, Py_ssize_t words) except -1:
        """Obey a `hmmtag.models.constraints.Constraints`, or None, until the next call."""
        self.allowed = None
        if constraints is not None:
            constraints.check(words, self.factors.tags)
            self.allowed, self.rule_of_word, self.widen = constraints
        return 0

    cdef int read(
        self, Strings words, Py_ssize_t first, Py_ssize_t count, Reading* out
    ) except -1 nogil:
        """Write the readings of a sentence, with the boundary's before and after them.

        They last until the next call.
        """
        if self.factors.arena.used + self.records.size + self.met.letters.size > self.budget:
            self.factors.forget()
            self.met.clear()
            self.records.size = 0
        cdef uint64_t* keys = <uint64_t*>reserve(self.ids, count * (8 + 4))
        cdef int32_t* ids = <int32_t*>(keys + count)
        cdef Py_ssize_t i, capitals = 0
        cdef int flags = 0
        cdef Record* record
        cdef Text word
        # Several passes, each of which starts fetching what the next will need.
        for i in range(count):
            keys[i] = key_of(text_at(words, first + i))
            prefetch(home_of(self.met, keys[i]))
        for i in range(count):
            word = text_at(words, first + i)
            ids[i] = slot_by_key(self.met, keys[i], word).id
            if ids[i] < 0:
                record = <Record*>extend(self.records, sizeof(Record))
                memset(record, 0, sizeof(Record))
                record.case_flags = case_flags(word)
                ids[i] = self.met.insert(word)
            prefetch(<Record*>self.records.data + ids[i])
        for i in range(count):
            record = <Record*>self.records.data + ids[i]
            prefetch(record.by_casing[0].options)
            flags |= record.case_flags
            capitals += record.case_flags & STARTS_UPPER != 0

        cdef Casing casing, usual = INSIDE
        if self.factors.heed_case:
            usual = casing_of(flags, capitals, count <= self.short_line)
        cdef bint limited = self.allowed is not None
        for i in range(count):
            record = <Record*>self.records.data + ids[i]
            casing = usual
            if i == 0 and usual == INSIDE and record.case_flags & STARTS_UPPER:
                casing = INITIAL
            if limited and self.rule_of_word[first + i] != NO_RULE:
                self.choose(
                    text_at(words, first + i), casing, self.rule_of_word[first + i], out + i + 1
                )
                continue
            if record.by_casing[<int>casing].count == 0:
                self.choose(text_at(words, first + i), casing, NO_RULE, record.by_casing + casing)
            out[i + 1] = record.by_casing[<int>casing]
        for i in range(1, count + 1):
            prefetch(out[i].options.left)
            prefetch(out[i].options.right)
            prefetch(out[i].options + out[i].count - 1)
        out[0] = out[count + 1] = Reading(&self.boundary, 1)
        return 0

    cdef Py_ssize_t likeliest(self, const int32_t* among, Py_ssize_t count) noexcept nogil:
        """Put the tags to keep in `picked`, and return how many. NULL is among all tags."""
        cdef const double* shares = <double*>self.shares.data
        cdef int32_t* picked = <int32_t*>self.picked.data
        cdef Py_ssize_t i, at, kept = 0
        cdef int32_t tag
        cdef double least = 0
        if among == NULL:
            least = self.threshold * max_of(shares, count)
        else:
            for i in range(count):
                least = max(least, self.threshold * shares[among[i]])
        for i in range(count):
            picked[kept] = tag = among[i] if among else i
            kept += shares[tag] > least
        if kept <= self.most:
            return max(kept, 1)
        for i in range(1, kept):  # Sort just enough of them by share.
            tag, at = picked[i], min(i, self.most)
            while at > 0 and shares[picked[at - 1]] < shares[tag]:
                picked[at] = picked[at - 1]
                at -= 1
            picked[at] = tag
        return self.most

    cdef int choose(self, Text word, Casing casing, int32_t rule, Reading* out) except -1 nogil:
        cdef double* shares = <double*>self.shares.data
        cdef int32_t* picked = <int32_t*>self.picked.data
        cdef int32_t tag, fold = self.factors.weigh(word, casing, shares)
        cdef const int32_t* allowed = NULL
        cdef Py_ssize_t i, at, kept, choices = 0
        if rule != NO_RULE:
            allowed = self.allowed.column + self.allowed.offset[rule]
            choices = self.allowed.offset[rule + 1] - self.allowed.offset[rule]
        if choices and not self.widen:
            kept = self.likeliest(allowed, choices)
        else:
            kept = self.likeliest(NULL, self.factors.tags)
            for i in range(choices):
                picked[kept + i] = allowed[i]
            kept += choices
        for i in range(1, kept):
            tag, at = picked[i], i
            while at > 0 and picked[at - 1] > tag:
                picked[at] = picked[at - 1]
                at -= 1
            picked[at] = tag

        cdef Reading reading
        cdef Context* context
        reading = Reading(<Candidate*>self.factors.arena.take(kept * sizeof(Candidate)), 0)
        for i in range(kept):
            tag = picked[i]
            if i == 0 or tag != picked[i - 1]:
                context = self.factors.context(fold, tag)
                # The floor lets a forced tag through where the model gives it nothing.
                reading.options[reading.count] = Candidate(
                    context.left, context.right, context.trigrams, max(shares[tag], 1e-50), tag
                )
                reading.count += 1
        out[0] = reading
        return 0
