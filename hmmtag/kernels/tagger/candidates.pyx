"""Finds the tags worth trying for each word, behind a bounded cache."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tagger.factors cimport (
    CASELESS, INITIAL, INSIDE, UNSURE, Casing, Context, Factors,
)
from hmmtag.kernels.tagger.signs cimport ORDINARY, sign_kind, web_kind
from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer, address, extend, prefetch, reserve
from hmmtag.kernels.tables.rows cimport max_of
from hmmtag.kernels.text.characters cimport DASH, PUNCTUATION, QUOTE, STOP, Characters
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport LOWER, UPPER, Kind, Text, kind_of, read_char, starts_upper
from hmmtag.kernels.text.vocabulary cimport (
    Vocabulary, home_of, id_of, key_of, short_key_of, slot_by_key, spelling,
)

import numpy as np

cdef enum:
    AHEAD = 16  # Words, for prefetching.
    ENTRY_BYTES = 128  # What a word takes in `met` beside its letters, with room to grow.
    SHORTEST_TITLE = 5  # Fewer capitalised words than this are usually just a name.

cdef enum:
    HAS_UPPER = 1
    HAS_LOWER = 2
    STARTS_UPPER = 4
    STARTS_LOWER = 8
    OPENS = 16  # What follows may begin a sentence. Its own case, as of a handle, says nothing.


cdef struct Record:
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


cdef bint may_open(Characters table, Text word) noexcept nogil:
    """Whether a capital after it may be due to the start of a sentence, as after a quote."""
    if sign_kind(table, word) in (STOP, QUOTE, DASH, PUNCTUATION):
        return True
    return word.data[0] == c':' if word.size == 1 else web_kind(table, word) != ORDINARY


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
        self.budget, self.short_line = tables.cache_bytes, tables.constants.short_line
        self.inner_openings = tables.constants.inner_openings
        self.met, self.records, self.cases = Vocabulary(), Buffer(), Buffer()
        self.tokens, self.shares, self.picked = Buffer(), Buffer(), Buffer()
        reserve(self.shares, self.factors.size * sizeof(double))
        reserve(self.picked, 2 * self.factors.size * sizeof(int32_t))
        self.boundary = Candidate(NULL, NULL, NULL, 1, self.factors.tags, self.factors.tags, -1)
        if tables.prepared is not None:
            firsts, cells, rows = self.prepared = tables.prepared
            if len(firsts) != 2 * self.factors.lexicon.words.count + 1:
                raise ValueError("the prepared candidates are for other words")
            self.firsts, self.cells = <int32_t*>address(firsts), <Ready*>address(cells)
            self.rows = <double*>address(rows)

    cdef int restrict(self, constraints, Py_ssize_t words) except -1:
        """Obey a `hmmtag.kernels.tables.constraints.Constraints`, or None, until the next call."""
        self.allowed = None
        if constraints is not None:
            constraints.check(words, self.factors.tags)
            self.allowed, self.rule_of_word, self.widen = constraints
        return 0

    cdef Py_ssize_t read(
        self, Strings words, const int64_t* bounds, Py_ssize_t sentences, Reading* out
    ) except -1 nogil:
        """Write the readings of some sentences, with the boundary's before, between and after.

        They last until the next call. Returns how many sentences were read before the cache
        filled. Each step is done for all the words before the next begins, so that its tables
        stay near the processor.
        """
        cdef Py_ssize_t index_bytes = self.met.letters.size + self.met.count * ENTRY_BYTES
        if self.factors.arena.used + self.records.size + index_bytes > self.budget:
            self.factors.forget()
            self.met.clear()
            self.records.size = self.cases.size = 0
        cdef Py_ssize_t s, i, first = bounds[0], count = bounds[sentences] - first
        cdef Token* tokens = <Token*>reserve(self.tokens, (count + AHEAD) * sizeof(Token))
        memset(tokens + count, 0, AHEAD * sizeof(Token))
        self.identify(words, first, count, tokens)
        for s in range(sentences):
            self.settle_case(tokens + bounds[s] - first, bounds[s + 1] - bounds[s])

        out[0] = Reading(&self.boundary, 1)
        for s in range(sentences):
            for i in range(bounds[s] - first, bounds[s + 1] - first):
                prefetch(<Record*>self.records.data + tokens[i + AHEAD].id)
                self.reading_of(words, first + i, tokens[i], out + i + s + 1)
            out[bounds[s + 1] - first + s + 1] = out[0]
            if self.factors.arena.used > self.budget:
                return s + 1
        return sentences

    cdef inline int reading_of(
        self, Strings words, Py_ssize_t at, Token token, Reading* out
    ) except -1 nogil:
        """From the cache, unless a rule binds the word."""
        if self.allowed is not None and self.rule_of_word[at] != NO_RULE:
            return self.choose(text_at(words, at), token.casing, self.rule_of_word[at], out)
        cdef Reading* cached = (<Record*>self.records.data)[token.id].by_casing + <int>token.casing
        if cached.count == 0 and not self.take_prepared(text_at(words, at), token.casing, cached):
            self.choose(text_at(words, at), token.casing, NO_RULE, cached)
        out[0] = cached[0]
        return 0

    cdef int identify(
        self, Strings words, Py_ssize_t first, Py_ssize_t count, Token* tokens
    ) except -1 nogil:
        """Find each word's record, or begin one."""
        cdef Py_ssize_t i
        cdef Text word
        for i in range(count):
            word = text_at(words, first + i)
            if 0 < word.size <= 8 <= words.last[first + i]:
                tokens[i].key = short_key_of(word)
            else:
                tokens[i].key = key_of(word)
        for i in range(count):
            prefetch(home_of(self.met, tokens[i + AHEAD].key))
            word = text_at(words, first + i)
            tokens[i].id = slot_by_key(self.met, tokens[i].key, word).id
            if tokens[i].id < 0:
                memset(extend(self.records, sizeof(Record)), 0, sizeof(Record))
                (<uint8_t*>extend(self.cases, 1))[0] = (
                    OPENS if self.inner_openings and may_open(self.factors.guesser.characters, word)
                    else case_flags(word)
                )
                tokens[i].id = self.met.insert(word)
        return 0

    cdef void settle_case(self, Token* tokens, Py_ssize_t count) noexcept nogil:
        """Decide what the case of each word of one sentence is worth."""
        cdef const uint8_t* cases = <uint8_t*>self.cases.data
        cdef Py_ssize_t i, capitals = 0
        cdef int flags = 0
        for i in range(count):
            flags |= cases[tokens[i].id]
            capitals += cases[tokens[i].id] & STARTS_UPPER != 0

        cdef Casing usual = INSIDE
        if self.factors.heed_case:
            usual = casing_of(flags, capitals, count <= self.short_line)
        flags = OPENS
        for i in range(count):
            tokens[i].casing = usual
            if usual == INSIDE and flags & OPENS and cases[tokens[i].id] & STARTS_UPPER:
                tokens[i].casing = INITIAL
            flags = cases[tokens[i].id]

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

    cdef Py_ssize_t pick(self, int32_t rule) noexcept nogil:
        """By `shares`, put a word's candidates in `picked` in rising order, and return how many."""
        cdef int32_t* picked = <int32_t*>self.picked.data
        cdef const int32_t* allowed = NULL
        cdef Py_ssize_t i, at, kept, choices = 0, distinct = 1
        cdef int32_t tag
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
        for i in range(1, kept):
            picked[distinct] = picked[i]
            distinct += picked[i] != picked[distinct - 1]
        return distinct

    cdef int choose(self, Text word, Casing casing, int32_t rule, Reading* out) except -1 nogil:
        cdef double* shares = <double*>self.shares.data
        cdef int32_t tag, casefold = self.factors.weigh(word, casing, shares)
        cdef Py_ssize_t i, count = self.pick(rule)
        cdef Candidate* options = <Candidate*>self.factors.arena.take(count * sizeof(Candidate))
        cdef Context* context
        for i in range(count):
            tag = (<int32_t*>self.picked.data)[i]
            context = self.factors.context(casefold, tag)
            options[i] = Candidate(
                context.left, context.right, context.trigrams, floored(shares[tag]),
                tag, tag, self.factors.clause_rule(casefold, tag),
            )
        out[0] = Reading(options, count)
        return 0

    cdef int take_prepared(self, Text word, Casing casing, Reading* out) except -1 nogil:
        """Write just what `choose` would, and return whether that was prepared."""
        if self.firsts == NULL or (casing != INSIDE and casing != INITIAL):
            return False
        cdef int32_t known = id_of(self.factors.lexicon.words, word)
        if known < 0:
            return False
        cdef const int32_t* firsts = self.firsts + 2 * known + (casing == INITIAL)
        cdef Py_ssize_t i, count = firsts[1] - firsts[0]
        cdef Candidate* options = <Candidate*>self.factors.arena.take(count * sizeof(Candidate))
        cdef const Ready* cell
        cdef Context* context
        cdef int32_t casefold
        for i in range(count):
            cell = self.cells + firsts[0] + i
            casefold = self.factors.casefold_of_word[known] if cell.left == UNPREPARED_ROWS else -1
            context = self.factors.context(casefold, cell.tag)
            options[i] = Candidate(
                context.left, context.right, context.trigrams, cell.weight,
                cell.tag, cell.tag, cell.rule,
            )
            if cell.left >= 0:
                options[i].left, options[i].right = self.rows + cell.left, self.rows + cell.right
                prefetch(options[i].left)
                prefetch(options[i].right)
        out[0] = Reading(options, count)
        return count > 0


def prepared(tables, const int64_t[::1] commonest_first, Py_ssize_t row_bytes):
    """Every known word's candidates and factors, as arrays that a file can hold.

    They are for `Tables.prepared`. The words get their rows in that order, while there is room.
    """
    cdef Candidates candidates = Candidates(tables)
    cdef Factors factors = candidates.factors
    cdef Py_ssize_t i, k, word, words = factors.lexicon.words.count
    if not np.array_equal(np.sort(commonest_first), np.arange(words)):
        raise ValueError("each word must come once")

    starts = np.zeros(2 * words + 1, np.int32)
    cdef int32_t[::1] firsts = starts
    cdef Buffer cells = Buffer(), rows = Buffer(), places = Buffer()
    cdef Index placed = Index()
    cdef Text text
    with nogil:
        for word in range(words):
            text = spelling(factors.lexicon.words, word)
            add_cells(candidates, text, INSIDE, cells)
            firsts[2 * word + 1] = cells.size // sizeof(Ready)
            if starts_upper(text):
                add_cells(candidates, text, INITIAL, cells)
            firsts[2 * word + 2] = cells.size // sizeof(Ready)

        for i in range(words):
            word = commonest_first[i]
            for k in range(firsts[2 * word], firsts[2 * word + 2]):
                if rows.size < row_bytes and (<Ready*>cells.data)[k].left == UNPREPARED_ROWS:
                    add_rows(factors, word, <Ready*>cells.data + k, rows, placed, places)
    return starts, cells.to_array(np.uint8), rows.to_array(np.float64)


cdef int add_cells(Candidates candidates, Text word, Casing casing, Buffer cells) except -1 nogil:
    cdef double* shares = <double*>candidates.shares.data
    cdef int32_t tag, place, casefold = candidates.factors.weigh(word, casing, shares)
    cdef Py_ssize_t i
    for i in range(candidates.pick(NO_RULE)):
        tag, place = (<int32_t*>candidates.picked.data)[i], PLAIN_ROWS
        if candidates.factors.use_context and candidates.factors.seen_with(casefold, tag):
            place = UNPREPARED_ROWS
        (<Ready*>extend(cells, sizeof(Ready)))[0] = Ready(
            floored(shares[tag]), place, place, tag, candidates.factors.clause_rule(casefold, tag)
        )
    return 0


cdef int add_rows(
    Factors factors, Py_ssize_t word, Ready* cell, Buffer rows, Index placed, Buffer places
) except -1 nogil:
    """The cases of a word share them. `places` has the start of those that `placed` numbers."""
    cdef Context* context = factors.context(factors.casefold_of_word[word], cell.tag)
    cdef Py_ssize_t room = context.length * sizeof(double)
    cdef int32_t number = find_key(placed, <uint64_t>context)
    if number < 0:
        number = placed.insert(<uint64_t>context)
        (<int32_t*>extend(places, 4))[0] = rows.size // sizeof(double)
        memcpy(extend(rows, room), context.left - 1, room)
    cell.left = (<int32_t*>places.data)[number] + 1
    cell.right = cell.left + (context.right - context.left)
    return 0
