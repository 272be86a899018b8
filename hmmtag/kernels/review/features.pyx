"""The features by which the review judges a word: the words and first-pass tags around it.

Model files hold their hashes, so none may change, nor its place in the order.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.linear.classifier cimport Features, note
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.tagger.clauses cimport Clauses
from hmmtag.kernels.tagger.dictionary cimport Entries
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.hashing cimport hash_of, one, shape_of, three, two
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, char_before, part, read_char
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of

import numpy as np

cdef enum:
    MARGIN = 3  # Words on each side of the sentence, so that no look at a neighbour needs a test.
    REACH = 8  # How far to look for the tags that stand anywhere on one side.
    CLAUSE_REACH = 20
    OFTEN = 10
    CACHE_BYTES = 16 << 20
    BEFORE = -1
    AFTER = -2


cdef inline void describe_word(const Word* at, bint opens, Features* f) noexcept nogil:
    cdef const Form* form = at.form
    cdef uint64_t pair = mix(at.tag, at.rival)
    cdef Py_ssize_t i
    one(f, 0)
    one(f, pair)
    three(f, pair, form.seen, <int>(5 * at.sureness))
    two(f, form.seen, form.shape)
    one(f, form.lower)
    two(f, form.typed, opens)
    for i in range(4):
        one(f, form.endings[i])
    for i in range(2):
        one(f, form.beginnings[i])
    two(f, form.entry, form.seen)


cdef inline void describe_words_around(const Word* at, Features* f) noexcept nogil:
    cdef const Form* form = at.form
    cdef uint64_t pair = mix(at.tag, at.rival)
    cdef Py_ssize_t side
    two(f, (at - 1).form.lower, at[1].form.lower)
    three(f, (at - 1).form.shape, form.shape, at[1].form.shape)
    for side in range(-1, 2, 2):
        one(f, at[side].form.lower)
        one(f, at[2 * side].form.lower)
        two(f, at[side].form.lower, form.lower)
        two(f, at[side].form.lower, at[2 * side].form.lower)
        one(f, at[side].form.endings[1])
        one(f, at[side].form.endings[2])
        two(f, at[side].form.endings[0], form.endings[0])
        three(f, form.shape, at[side].form.shape, at[2 * side].form.shape)
        two(f, at[side].form.entry, pair)


cdef inline void describe_tags_around(const Word* at, Features* f) noexcept nogil:
    cdef const Form* form = at.form
    cdef Py_ssize_t side
    two(f, (at - 1).tag, at[1].tag)
    three(f, form.lower, (at - 1).tag, at[1].tag)
    for side in range(-1, 2, 2):
        one(f, at[side].state)
        one(f, at[2 * side].state)
        three(f, at[side].tag, at[2 * side].tag, at[3 * side].tag)
        three(f, form.lower, at[side].tag, at[2 * side].tag)
        two(f, form.lower, at[2 * side].tag)
        two(f, form.endings[1], at[side].tag)


cdef inline void describe_side(const Word* at, Py_ssize_t side, Features* f) noexcept nogil:
    """Each tag that stands anywhere near, which tells such things as whether a verb has come."""
    cdef uint64_t bit, met = 0, pair = mix(at.tag, at.rival), key
    cdef Py_ssize_t distance
    cdef int32_t tag
    for distance in range(1, REACH + 1):
        tag = at[side * distance].tag
        if tag < 0:
            break
        bit = 1ULL << (tag & 63)
        if not met & bit:
            met, key = met | bit, mix(side, tag)
            note(f, mix(key, pair))
            note(f, mix(key, at.form.lower))


@cython.final
cdef class WordFeatures:
    """`group_of` gives each state's tag in the first field. Each thread needs its own."""

    def __cinit__(
        self, Lexicon lexicon not None, Entries dictionary not None, group_of, Clauses clauses=None
    ):
        self.lexicon, self.dictionary, self.clauses = lexicon, dictionary, clauses
        if clauses is not None and clauses.tags != len(group_of):
            raise ValueError("the clause memory is for other tags")
        self.group_of = np.ascontiguousarray(group_of, np.int32)
        if not 0 <= np.min(group_of) <= np.max(group_of) < len(group_of):
            raise ValueError("each state needs a group, numbered below the states")
        self.met, self.forms, self.sentence = Vocabulary(), Buffer(), Buffer()
        self.ids, self.lowered, self.shares = Buffer(), Buffer(), Buffer()
        memset(reserve(self.shares, 8 * len(group_of)), 0, 8 * len(group_of))
        memset(&self.edge, 0, sizeof(Form))

    cdef int read(
        self, Strings words, Sparse posteriors, Py_ssize_t first, Py_ssize_t end
    ) except -1 nogil:
        """Take in one sentence, for `describe`."""
        if self.forms.size + self.met.letters.size > CACHE_BYTES:
            self.met.clear()
            self.forms.size = 0
        cdef Py_ssize_t i, count = end - first
        cdef int32_t* ids = <int32_t*>reserve(self.ids, 4 * count)
        cdef Text word
        for i in range(count):
            word = text_at(words, first + i)
            ids[i] = id_of(self.met, word)
            if ids[i] < 0:
                self.learn_form(word, <Form*>extend(self.forms, sizeof(Form)))
                ids[i] = self.met.insert(word)
            prefetch(<Form*>self.forms.data + ids[i])

        self.words = <Word*>reserve(self.sentence, (count + 2 * MARGIN) * sizeof(Word)) + MARGIN
        self.length = count
        for i in range(MARGIN):
            self.words[-1 - i] = Word(&self.edge, BEFORE, BEFORE, BEFORE, 1, 0, 0, 0)
            self.words[count + i] = Word(&self.edge, AFTER, AFTER, AFTER, 1, 0, 0, 0)
        for i in range(count):
            self.words[i].form = <Form*>self.forms.data + ids[i]
            self.rank(posteriors, first + i, self.words + i)
        if self.clauses is not None:
            self.remember()
        return 0

    cdef void remember(self) noexcept nogil:
        cdef int32_t memory = 0, changer = 0
        cdef Py_ssize_t i
        cdef Word* word
        for i in range(self.length):
            word = self.words + i
            word.memory, word.changer = memory, changer
            word.rule = self.clauses.rule_for(word.form.casefold, word.state)
            memory = self.clauses.steps[word.rule, memory]
            changer = 1 if memory != word.memory else changer + (changer > 0)

    cdef int learn_form(self, Text word, Form* form) except -1 nogil:
        cdef Text lower
        self.lexicon.recase(word, False, self.lowered, &lower)
        form.typed, form.lower, form.shape = hash_of(word), hash_of(lower), shape_of(word)
        form.casefold = id_of(self.lexicon.casefolds, lower)
        form.entry = hash_of(self.dictionary.classes_of(lower))

        cdef Py_ssize_t i, at = lower.size
        for i in range(4):
            at = char_before(lower, at) if at else 0
            form.endings[i] = hash_of(part(lower, at, lower.size))
        at = 0
        for i in range(3):
            if at < lower.size:
                read_char(lower, &at)
            form.beginnings[max(i - 1, 0)] = hash_of(part(lower, 0, at))

        cdef int32_t known = id_of(self.lexicon.words, word)
        cdef double seen = 0
        if known >= 0:
            for i in range(self.lexicon.labelled.offset[known],
                           self.lexicon.labelled.offset[known + 1]):
                seen += self.lexicon.labelled.value[i]
        form.seen = OFTEN if seen >= OFTEN else <int32_t>min(seen, 3.0)
        return 0

    cdef void rank(self, Sparse posteriors, Py_ssize_t row, Word* word) noexcept nogil:
        cdef double* shares = <double*>self.shares.data
        cdef Py_ssize_t k, first = posteriors.offset[row], end = posteriors.offset[row + 1]
        cdef double best = 0, second = 0
        cdef int32_t tag
        word.state, word.tag, word.rival, word.sureness = 0, 0, 0, 0
        for k in range(first, end):
            shares[self.group_of[posteriors.column[k]]] += posteriors.value[k]
            if posteriors.value[k] > word.sureness:
                word.state, word.sureness = posteriors.column[k], posteriors.value[k]
        for k in range(first, end):
            tag = self.group_of[posteriors.column[k]]
            if shares[tag] > best:
                word.rival, second = word.tag if best > 0 else tag, best
                word.tag, best = tag, shares[tag]
            elif shares[tag] > second:
                word.rival, second = tag, shares[tag]
            shares[tag] = 0

    cdef void describe_clause(self, Py_ssize_t i, Features* f) noexcept nogil:
        """The memory before the word, and what would next change it if the word were left out."""
        cdef const Word* at = self.words + i
        cdef const Word* later = at + 1
        cdef const Word* end = self.words + min(self.length, i + CLAUSE_REACH)
        while later < end and self.clauses.steps[later.rule, at.memory] == at.memory:
            later += 1
        cdef uint64_t pair = mix(at.tag, at.rival), here = mix(at.memory, pair)
        cdef uint64_t onward = mix(at.memory, later.state if later < end else AFTER)
        cdef uint64_t changer = (at - at.changer).form.lower if at.changer else 0
        one(f, here)
        two(f, onward, pair)
        three(f, onward, at.state, min(later - at, 4))
        three(f, onward, (at - 1).state, at.form.endings[0])
        two(f, at.memory, at.form.lower)
        three(f, at.memory, (at - 1).state, at[1].state)
        three(f, at.memory, at.form.entry, (at - 1).tag)
        two(f, here, at[1].form.lower)
        two(f, here, (at - 1).form.lower)
        two(f, changer, pair)
        two(f, changer, (at - 1).tag)
        three(f, here, self.words[0].state, self.words[self.length - 1].form.shape)

    cdef void describe(self, Py_ssize_t i, Features* features) noexcept nogil:
        cdef const Word* at = self.words + i
        features.count = 0
        describe_word(at, i == 0, features)
        describe_words_around(at, features)
        describe_tags_around(at, features)
        three(features, self.words[self.length - 1].form.lower, at.tag, at.rival)
        two(features, min(self.length, 6), min(i, 2))
        if self.clauses is not None:
            self.describe_clause(i, features)
        describe_side(at, -1, features)
        describe_side(at, 1, features)
