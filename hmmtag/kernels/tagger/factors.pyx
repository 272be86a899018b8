"""The tagger's probabilities, worked out from sparse counts when they are first needed.

A word w under tag y, between tags x and z, weighs
    P(y | w) * context.left[x] * trigram(x, y)[z] * context.right[z].
The sentence boundary is the tag numbered `tags`. docs/model.md derives the factors.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tagger.short_rows cimport indexed_value, lead_of, shorten
from hmmtag.kernels.tables.memory cimport Arena, Buffer, address, reserve
from hmmtag.kernels.tables.interruption cimport allow_interruption
from hmmtag.kernels.tables.rows cimport scale, sum_of
from hmmtag.kernels.tables.sparse cimport Sparse, add_row, require_shape, seek
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.tables.tally cimport Tally
from hmmtag.kernels.text.utf8 cimport Text, starts_upper
from hmmtag.kernels.text.vocabulary cimport id_of, spelling

import numpy as np

cdef enum:
    GUESS_ROWS = 64  # Roughly how many passes over the tags it takes to weigh a word.

# What other cases count for, in a short line that is all in lower case.
cdef double DOUBT_OF_CASE = 0.03


@cython.final
cdef class Factors:
    """`tables` is a `hmmtag.hmm.tagger.tables.Tables`. Each thread needs its own Factors."""

    def __cinit__(self, tables):
        self.lexicon, self.casefold_of_word = tables.lexicon, tables.lexicon.casefold_of_word
        self.guesser = Guesser(
            tables.lexicon, tables.characters, tables.feature_names, tables.guesser
        )
        self.tags = self.lexicon.labelled.width
        self.size = size = self.tags + 1
        self.counts, self.before, self.after = tables.counts, tables.before, tables.after
        self.normalisers, self.too_seldom = tables.normalisers, tables.too_seldom
        self.guess_weight, self.use_context = tables.guess_weight, tables.use_context
        self.context_backoff = tables.constants.context_backoff
        self.capital_share = tables.constants.capital_share
        self.heed_case = tables.heed_case
        unigram, following, preceding, floor, bigram, self.pairs, self.trigrams = tables.transitions
        self.unigram, self.floor = unigram.reshape(size), floor.reshape(size)
        self.following, self.following_backoff = following.seen, following.backoff.reshape(size)
        self.preceding, self.preceding_backoff = preceding.seen, preceding.backoff.reshape(size)
        self.bigram, self.bigram_backoff = bigram.seen, bigram.backoff.reshape(size)
        require_shape(self.counts, self.lexicon.words.count, self.tags)
        for table in (self.before, self.after):
            require_shape(table, self.lexicon.words.count, self.tags * size)
        for table in (self.following, self.preceding, self.bigram, self.pairs):
            require_shape(table, size, size)
        require_shape(self.trigrams, len(self.pairs.values), size)
        require_shape(self.normalisers, self.tags, size + 1)
        self.clauses = tables.clauses
        if self.clauses is not None and self.clauses.tags != self.tags:
            raise ValueError("the clause memory is for other tags")
        self.arena, self.tag_rows, self.contexts = Arena(), Buffer(), Buffer()
        self.lowered, self.capitalised, self.spare = Buffer(), Buffer(), Buffer()
        self.scratch, self.whole_rows = Buffer(), Buffer()
        reserve(self.whole_rows, (5 * size + 8) * sizeof(double))
        reserve(self.spare, size * sizeof(double))
        reserve(self.scratch, size * sizeof(double))
        self.forget()

    cdef int spend_rows(self, Py_ssize_t rows) except -1 nogil:
        """`allow_interruption`, for that many passes over the tags."""
        return allow_interruption(&self.interruption, rows * self.size)

    cdef int forget(self) except -1 nogil:
        """Free everything worked out so far."""
        cdef Py_ssize_t i, casefolds = self.lexicon.casefolds.count
        self.arena.clear()
        self.epoch += 1
        memset(reserve(self.tag_rows, self.size * sizeof(TagRows)), 0, self.size * sizeof(TagRows))
        cdef Py_ssize_t room = casefolds * sizeof(Context*)
        memset(reserve(self.contexts, room), 0, room)
        self.ones = <double*>self.arena.take(2 * self.size * sizeof(double))  # Two rows.
        for i in range(2 * self.size):
            self.ones[i] = 1
        return 0

    cdef double* new_row(self) except NULL nogil:
        return <double*>self.arena.take(self.size * sizeof(double))

    cdef double* mixed_row(
        self, Sparse seen, Py_ssize_t row, double backoff, const double* prior
    ) except NULL nogil:
        cdef double* out = self.new_row()
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = backoff * prior[i]
        add_row(seen, row, 1, out)
        return out

    cdef TagRows* rows_of(self, int32_t tag) except NULL nogil:
        cdef TagRows* rows = <TagRows*>self.tag_rows.data + tag
        if rows.bigram != NULL:
            return rows
        rows.normalisers = self.new_row()
        rows.plain = Context(rows.normalisers, self.ones, NULL, NULL, tag, 0)
        if self.clauses is not None:
            self.keep_short_rows(&rows.plain, self.ones)
        rows.plain.trigrams = <double**>self.arena.take(self.size * sizeof(double*))
        memset(rows.plain.trigrams, 0, self.size * sizeof(double*))
        cdef Py_ssize_t x, k
        cdef double usual = 1
        if tag < self.tags:
            # The normalisers' last column serves every previous tag without a cell of its own.
            k = seek(self.normalisers, tag, self.size)
            if k < self.normalisers.offset[tag + 1]:
                usual = 1 / self.normalisers.value[k]
            for x in range(self.size):
                rows.normalisers[x] = usual
            for x in range(self.normalisers.offset[tag], k):
                rows.normalisers[self.normalisers.column[x]] = 1 / self.normalisers.value[x]
        rows.bigram = self.mixed_row(self.bigram, tag, self.bigram_backoff[tag], &self.floor[0])
        return rows

    cdef double* trigram(self, int32_t previous, int32_t tag) except NULL nogil:
        cdef TagRows* rows = self.rows_of(tag)
        cdef double** row = rows.plain.trigrams + previous
        cdef Py_ssize_t pair
        if row[0] == NULL:
            self.spend_rows(1)
            pair = seek(self.pairs, tag, previous)
            if pair < self.pairs.offset[tag + 1] and self.pairs.column[pair] == previous:
                row[0] = self.mixed_row(self.trigrams, pair, self.pairs.value[pair], rows.bigram)
            else:
                row[0] = rows.bigram
        return row[0]

    cdef bint seen_with(self, int32_t casefold, int32_t tag) noexcept nogil:
        """Whether the word had the tag often enough for its own neighbours to count."""
        cdef Py_ssize_t k, word = self.lexicon.first_variant[casefold]
        cdef double times = 0
        while word >= 0:
            k = seek(self.counts, word, tag)
            if k < self.counts.offset[word + 1] and self.counts.column[k] == tag:
                times += self.counts.value[k]
            word = self.lexicon.next_variant[word]
        return times > self.too_seldom

    cdef void neighbours(
        self, Sparse table, Sparse pairs, double pairs_backoff, int32_t casefold, int32_t tag,
        double* out,
    ) noexcept nogil:
        """How much likelier each tag is beside this word than beside any word of its tag.

        `table` has the word's neighbours, and `pairs` the smoothed ones of the tag.
        """
        cdef Py_ssize_t i, k, first = tag * self.size, word = self.lexicon.first_variant[casefold]
        cdef int32_t* seen = <int32_t*>self.scratch.data
        cdef Py_ssize_t count = 0
        cdef double total = 0, kinds = 0, prior
        memset(out, 0, self.size * sizeof(double))
        while word >= 0:
            k = seek(table, word, first)
            while k < table.offset[word + 1] and table.column[k] < first + self.size:
                i = table.column[k] - first
                if out[i] == 0 and count < self.size:
                    seen[count] = i
                    count += 1
                out[i] += table.value[k]
                k += 1
            word = self.lexicon.next_variant[word]
        for i in range(count):
            total, kinds = total + out[seen[i]], kinds + min(out[seen[i]], 1.0)
            prior, k = pairs_backoff * self.unigram[seen[i]], seek(pairs, tag, seen[i])
            if k < pairs.offset[tag + 1] and pairs.column[k] == seen[i]:
                prior += pairs.value[k]
            out[seen[i]] /= prior
        cdef double backoff = self.context_backoff * max(kinds, 1.0), share = 1 / (total + backoff)
        for i in range(self.size):
            out[i] = (out[i] + backoff) * share

    cdef inline void left_of(self, int32_t casefold, int32_t tag, double* out) noexcept nogil:
        self.neighbours(
            self.before, self.preceding, self.preceding_backoff[tag], casefold, tag, out
        )

    cdef Context* context(self, int32_t casefold, int32_t tag) except NULL nogil:
        cdef TagRows* rows = self.rows_of(tag)
        if casefold < 0 or not self.use_context or not self.seen_with(casefold, tag):
            return &rows.plain
        cdef Context** known = <Context**>self.contexts.data + casefold
        cdef Context* context = known[0]
        while context != NULL:
            if context.tag == tag:
                return context
            context = context.other
        self.spend_rows(8)
        context = <Context*>self.arena.take(sizeof(Context))
        context[0] = Context(NULL, NULL, rows.plain.trigrams, known[0], tag, 1 + 2 * self.size)
        cdef double* whole = <double*>self.whole_rows.data
        if self.clauses is None:
            whole = <double*>self.arena.take(context.length * sizeof(double)) + 1
            (whole - 1)[0] = 0
        context.left, context.right = whole, whole + self.size
        self.left_of(casefold, tag, context.left)
        self.neighbours(
            self.after, self.following, self.following_backoff[tag], casefold, tag, context.right
        )
        if self.clauses is None:
            self.normalise_transitions(context, rows.bigram)
        else:  # The totals depend on the memory, so `clause_lattice` divides by them.
            self.keep_short_rows(context, whole)
        known[0] = context
        return context

    cdef int keep_short_rows(self, Context* context, const double* whole) except -1 nogil:
        """`whole` is the left row and then the right. Only the right is read often."""
        cdef double* draft = <double*>self.whole_rows.data + 2 * self.size
        cdef Py_ssize_t right = 1 + shorten(whole, self.size, False, draft + 1)
        right += lead_of(self.size, True)
        context.length = right + shorten(whole + self.size, self.size, True, draft + right)
        cdef Py_ssize_t room = context.length * sizeof(double)
        cdef double* kept = <double*>memcpy(self.arena.take(room), draft, room)
        context.left, context.right = kept + 1, kept + right
        return 0

    cdef void normalise_transitions(self, Context* context, const double* bigram) noexcept nogil:
        """Divide by the sum over z of trigram(x, y)[z] * right[z], reading only seen trigrams."""
        cdef Py_ssize_t x, k, pair, tag = context.tag
        cdef const double* plain = (<TagRows*>self.tag_rows.data)[tag].normalisers
        cdef double* products = <double*>self.scratch.data
        for x in range(self.size):
            products[x] = bigram[x] * context.right[x]
        cdef double total, unseen = sum_of(products, self.size), usual = 1 / unseen
        for x in range(self.size):
            context.left[x] *= plain[x] * usual
        for pair in range(self.pairs.offset[tag], self.pairs.offset[tag + 1]):
            total = self.pairs.value[pair] * unseen
            for k in range(self.trigrams.offset[pair], self.trigrams.offset[pair + 1]):
                total += self.trigrams.value[k] * context.right[self.trigrams.column[k]]
            context.left[self.pairs.column[pair]] *= unseen / total

    cdef int32_t clause_rule(self, int32_t casefold, int32_t tag) noexcept nogil:
        return 0 if self.clauses is None else self.clauses.rule_for(casefold, tag)

    cdef int32_t weigh(self, Text word, Casing casing, double* out) except -2 nogil:
        """Write P(tag | word) for every tag, and return the word's casefold, or -1."""
        cdef double* other = <double*>self.spare.data
        cdef Py_ssize_t tag
        cdef Text lower, capital
        self.spend_rows(GUESS_ROWS)
        cdef bint any_case = casing == CASELESS or casing == UNSURE
        cdef double doubt = DOUBT_OF_CASE if casing == UNSURE else 1
        if any_case:
            self.lexicon.recase(word, False, self.lowered, &lower)
            self.lexicon.recase(word, True, self.capitalised, &capital)
            self.guesser.guess(capital, False, other)
            self.guesser.guess(lower, False, out)
            for tag in range(self.tags):
                out[tag] += doubt * self.capital_share * (other[tag] - out[tag])
        else:
            self.guesser.guess(word, casing == INITIAL, out)
        if self.guesser.casefold < 0:
            return -1

        # A word counts as each form that it might have been, had its place not set its case.
        cdef int32_t own = id_of(self.lexicon.words, word)
        cdef int32_t form = self.lexicon.first_variant[self.guesser.casefold]
        memset(other, 0, self.tags * sizeof(double))
        while form >= 0:
            if form == own or any_case or (
                casing == INITIAL and self.heed_case
                and not starts_upper(spelling(self.lexicon.words, form))
            ):
                add_row(self.counts, form, 1 if form == own else doubt, other)
            form = self.lexicon.next_variant[form]
        cdef double total = sum_of(other, self.tags), share = 1 / (total + self.guess_weight)
        if total > 0:
            for tag in range(self.tags):
                out[tag] = (other[tag] + self.guess_weight * out[tag]) * share
        return self.guesser.casefold

    def guess(self, Strings words not None, bint initial=False, bint with_counts=False):
        """P(tag | spelling), a row a word; or P(tag | word), `with_counts`."""
        shares = np.empty((words.count, self.tags))
        cdef double[:, ::1] out = shares
        cdef Py_ssize_t i
        with nogil:
            for i in range(words.count):
                if with_counts:
                    self.weigh(text_at(words, i), INITIAL if initial else INSIDE, &out[i, 0])
                else:
                    self.guesser.guess(text_at(words, i), initial, &out[i, 0])
                    self.spend_rows(GUESS_ROWS)
        return shares

    def left_factors(self, const int32_t[::1] casefolds, int32_t previous, int32_t tag):
        """left(w, tag, previous) / Z(previous, tag) for each word: P(w | x, y) / P(w) P(y | w)."""
        if not (0 <= tag < self.tags and 0 <= previous < self.size):
            raise ValueError("no such tag")
        cdef TagRows* rows = self.rows_of(tag)
        cdef double* left = <double*>self.spare.data
        factors = np.full(casefolds.shape[0], rows.normalisers[previous])
        cdef double[::1] out = factors
        cdef Py_ssize_t i
        with nogil:
            for i in range(casefolds.shape[0] if self.use_context else 0):
                if 0 <= casefolds[i] < self.lexicon.casefolds.count and (
                    self.seen_with(casefolds[i], tag)
                ):
                    self.left_of(casefolds[i], tag, left)
                    out[i] *= left[previous]
                    self.spend_rows(2)
        return factors

    def transition(self, int32_t casefold, int32_t previous, int32_t tag, int32_t memory=0):
        """P(next tag | previous, tag, word, the memory it left). An unknown word is -1."""
        if not (0 <= tag < self.size and 0 <= previous < self.size
                and casefold < self.lexicon.casefolds.count):
            raise ValueError("no such tag or word")
        cdef double* right = self.context(casefold if tag < self.tags else -1, tag).right
        cdef double* row = self.trigram(previous, tag)
        shares = np.empty(self.size)
        cdef double* out = <double*>address(shares)
        cdef Py_ssize_t z
        for z in range(self.size):
            out[z] = row[z] * (right[z] if self.clauses is None else indexed_value(right, z))
        if self.clauses is not None and tag < self.tags:
            shares *= np.asarray(self.clauses.factors)[memory, tag]
        scale(out, self.size, 1 / sum_of(out, self.size))
        return shares

    def emission_sums(self, const double[::1] shares):
        """The sums over known words w of share(w) P(y | w) left(w, y, x), by tag y.

        They come in three parts: for x inside a sentence, without and beyond what each w's own
        neighbours add (the latter keyed `y * (tags + 1) + x`), and for x the boundary.
        """
        if shares.shape[0] != self.lexicon.words.count:
            raise ValueError("there must be one share for each word")
        sums, scratch = np.zeros((2, self.tags)), np.empty((3, self.size))
        cdef double[:, ::1] totals = sums, rows = scratch
        cdef const int32_t[::1] casefolds = self.lexicon.casefold_of_word
        cdef Tally beyond = Tally()
        cdef Py_ssize_t word, x, y
        cdef double usual, inside, opening
        cdef Text text
        with nogil:
            for word in range(shares.shape[0]):
                text = spelling(self.lexicon.words, word)
                self.weigh(text, INSIDE, &rows[0, 0])
                if starts_upper(text):
                    self.weigh(text, INITIAL, &rows[1, 0])
                for y in range(self.tags):
                    inside = shares[word] * rows[0, y]
                    opening = shares[word] * rows[starts_upper(text), y]
                    if self.use_context and self.seen_with(casefolds[word], y):
                        self.left_of(casefolds[word], y, &rows[2, 0])
                        self.spend_rows(4)
                        usual = rows[2, 0]
                        for x in range(self.tags):
                            usual = min(usual, rows[2, x])
                        for x in range(self.tags):
                            if rows[2, x] > usual:
                                beyond.bump(<int64_t>y * self.size + x,
                                            inside * (rows[2, x] - usual))
                        inside, opening = inside * usual, opening * rows[2, self.tags]
                    totals[0, y] += inside
                    totals[1, y] += opening
        return sums[0], beyond.items(), sums[1]
