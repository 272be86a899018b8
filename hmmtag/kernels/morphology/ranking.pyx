"""Chooses each word's analysis, from left to right. An analysis is a state with a feature set.

Its prior is its share of the word's count in that state, backed off to its share of the
state's. Unless that leaves no doubt, a linear classifier ranks the state's analyses.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t

from hmmtag.kernels.linear.classifier cimport Classifier, Features, record, score_of
from hmmtag.kernels.morphology.features cimport (
    MARGIN, NOTHING, Form, Word, describe, find_subject, learn_relatives, learn_spelling,
)
from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.tagger.dictionary cimport Entries
from hmmtag.kernels.text.strings cimport Strings, check_bounds, text_at
from hmmtag.kernels.text.utf8 cimport Text
from hmmtag.kernels.text.vocabulary cimport Vocabulary

import numpy as np

cdef double BACKOFF = 1.0  # As a count of the word.
cdef double SURE = 0.99

cdef enum:
    OFTEN = 20  # A word seen so often has shown all its analyses.
    WORD_STEPS = 200


cdef struct Cells:
    Py_ssize_t first, end


cdef struct Candidate:
    int32_t analysis
    double prior  # Its logarithm.


@cython.final
cdef class Analyses:
    """Those of state s are `firsts[s]:firsts[s + 1]`, and `groups[s]` is its first field.

    `totals` counts each, `parts` has their columns of the classifier, and `counts` has a row of
    them for each of the `words`. `roles` has each state's in the search for a subject. Safe to
    share between threads.
    """

    cdef const int64_t[::1] firsts
    cdef const int32_t[::1] groups, roles, commonest, usual
    cdef const double[::1] shares, log_shares
    cdef Sparse parts, counts
    cdef Vocabulary words

    def __cinit__(
        self, firsts, groups, roles, totals, Sparse parts not None, Vocabulary words not None,
        Sparse counts not None,
    ):
        self.firsts, self.groups = firsts, np.ascontiguousarray(groups, np.int32)
        self.roles = np.array(roles, np.int32).reshape(len(groups))
        check_bounds(self.firsts, len(totals))
        require_shape(parts, len(totals), parts.width)
        require_shape(counts, len(words), len(totals))
        if len(firsts) != len(groups) + 1 or not np.diff(firsts).all() or np.min(groups) < 0:
            raise ValueError("each state needs an analysis")
        table = Sparse(firsts, np.arange(len(totals)), totals, len(totals)).shares()
        self.shares, self.log_shares = table.values, np.log(table.values)
        self.commonest = np.ascontiguousarray(table.best(), np.int32)
        self.usual = np.append(counts.best(), NOTHING).astype(np.int32)  # Never empty.
        self.parts, self.words, self.counts = parts, words, counts


@cython.final
cdef class Disambiguation:
    """Of one text, whose word i is `spellings[ids[i]]`, or `lowered[ids[i]]` in lower case."""

    cdef Analyses analyses
    cdef const int32_t[::1] ids, states
    cdef const int64_t[::1] bounds
    cdef Buffer forms, sentence, room
    cdef Form edge  # All zeros.
    cdef Word* word  # The one in hand, among those of its sentence.
    cdef Py_ssize_t sentences_read
    cdef Interruption interruption
    cdef Candidate* candidates

    def __cinit__(
        self, Analyses analyses not None, Strings spellings not None, Strings lowered not None,
        Entries dictionary not None, ids, states, bounds,
    ):
        self.analyses, self.ids, self.states, self.bounds = analyses, ids, states, bounds
        check_bounds(self.bounds, len(ids))
        if not (
            spellings.count == lowered.count and len(states) == len(ids)
            and _within(ids, spellings.count) and _within(states, analyses.groups.shape[0])
        ):
            raise ValueError("the words do not fit the analyses")

        self.forms, self.sentence, self.room = Buffer(), Buffer(), Buffer()
        self.candidates = <Candidate*>reserve(self.room, analyses.parts.height * sizeof(Candidate))
        cdef Form* forms = <Form*>reserve(self.forms, spellings.count * sizeof(Form))
        cdef Py_ssize_t i
        cdef Text word
        with nogil:
            for i in range(spellings.count):
                word = text_at(lowered, i)
                learn_spelling(text_at(spellings, i), word, dictionary.classes_of(word), forms + i)
                learn_relatives(word, analyses.words, &analyses.usual[0], forms + i)

    def chosen(self, Classifier classifier not None):
        """Each word's analysis."""
        cdef Sparse parts = self.analyses.parts
        require_shape(parts, parts.height, classifier.weights.width)
        cdef int32_t[::1] chosen = np.zeros(self.ids.shape[0], np.int32)
        cdef double[::1] sums = np.zeros(parts.width + 1)
        cdef Features features
        cdef Py_ssize_t at, count
        with nogil:
            for at in range(chosen.shape[0]):
                count = self.move_to(at)
                if count > 1:
                    describe(self.word, parts, &features)
                    classifier.score(&features, &sums[0])
                    self.word.analysis = self.best(count, classifier.trust, &sums[0])
                chosen[at] = self.word.analysis
        return np.asarray(chosen)

    def examples(self, const int32_t[::1] answers):
        """For `Examples`: the doubtful words whose right analysis is a candidate."""
        cdef Sparse parts = self.analyses.parts
        if answers.shape[0] != self.ids.shape[0] or not _within(answers, parts.height):
            raise ValueError("each word needs an analysis")
        cdef Buffer keys = Buffer(), sizes = Buffer(), counts = Buffer(), right = Buffer()
        cdef Buffer columns = Buffer(), priors = Buffer()
        cdef Features features
        cdef Py_ssize_t k, at, count
        with nogil:
            for at in range(answers.shape[0]):
                count = self.move_to(at)
                if count > 1 and self.is_candidate(answers[at], count):
                    describe(self.word, parts, &features)
                    record(&features, keys, sizes)
                    (<int64_t*>extend(counts, 8))[0] = count
                    (<int32_t*>extend(right, 4))[0] = answers[at]
                    for k in range(count):
                        (<int32_t*>extend(columns, 4))[0] = self.candidates[k].analysis
                        (<double*>extend(priors, 8))[0] = self.candidates[k].prior
                self.word.analysis = answers[at]
        offsets = np.append(0, np.cumsum(counts.to_array(np.int64)))
        table = Sparse(offsets, columns.to_array(np.int32), priors.to_array(float), parts.height)
        return keys.to_array(np.int32), sizes.to_array(np.int32), table, right.to_array(np.int32)

    cdef Py_ssize_t move_to(self, Py_ssize_t at) except -1 nogil:
        """To the next word of the text, whose candidates it lists and counts."""
        self.word += 1
        if at == 0:
            self.sentences_read = 0
        while at == self.bounds[self.sentences_read]:
            self.sentences_read += 1
            self.read(at, self.bounds[self.sentences_read])
        cdef Py_ssize_t count = self.list_candidates(self.word)
        allow_interruption(&self.interruption, WORD_STEPS + count)
        return count

    cdef int read(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        """Take in one sentence, and give each word its commonest analysis."""
        cdef Py_ssize_t i, count = end - first
        self.word = <Word*>reserve(self.sentence, (count + 2 * MARGIN) * sizeof(Word)) + MARGIN
        for i in range(MARGIN):
            self.word[-1 - i] = Word(
                &self.edge, NOTHING, NOTHING, NOTHING, 1, 1, 0, 0, self.word - 1
            )
            self.word[count + i] = self.word[-1 - i]
        for i in range(count):
            self.look_up(first + i, self.word + i)
            find_subject(self.word + i)
        return 0

    cdef void look_up(self, Py_ssize_t at, Word* word) noexcept nogil:
        word.form = <Form*>self.forms.data + self.ids[at]
        word.state, word.tag = self.states[at], self.analyses.groups[self.states[at]]
        word.analysis = self.analyses.commonest[word.state]
        word.role = self.analyses.roles[word.state]
        cdef double weight, seen = 0, most = BACKOFF * self.analyses.shares[word.analysis]
        cdef Cells cells = self.cells_of(word)
        cdef Py_ssize_t k
        for k in range(cells.first, cells.end):
            seen, weight = seen + self.analyses.counts.value[k], self.weight(k)
            if weight > most:
                word.analysis, most = self.analyses.counts.column[k], weight
        word.seen, word.sureness = <int32_t>min(seen, 1e9), most / (seen + BACKOFF)

    cdef inline Cells cells_of(self, const Word* word) noexcept nogil:
        """The cells of the counts that are for this word in its state."""
        if word.form.row < 0:
            return Cells(0, 0)
        return Cells(
            seek(self.analyses.counts, word.form.row, self.analyses.firsts[word.state]),
            seek(self.analyses.counts, word.form.row, self.analyses.firsts[word.state + 1]),
        )

    cdef inline double weight(self, Py_ssize_t cell) noexcept nogil:
        cdef double share = self.analyses.shares[self.analyses.counts.column[cell]]
        return self.analyses.counts.value[cell] + BACKOFF * share

    cdef Py_ssize_t list_candidates(self, const Word* word) noexcept nogil:
        """In rising order. Returns how many, which is 0 if there is no doubt."""
        if word.sureness >= SURE:
            return 0
        cdef Py_ssize_t k, place, first = self.analyses.firsts[word.state]
        cdef Py_ssize_t count = self.analyses.firsts[word.state + 1] - first
        cdef Cells cells = self.cells_of(word)
        cdef double total = word.seen + BACKOFF, unseen = log(BACKOFF / total)
        cdef bint is_open = word.seen < OFTEN
        for k in range(first, first + count * is_open):
            self.candidates[k - first] = Candidate(k, unseen + self.analyses.log_shares[k])
        for k in range(cells.first, cells.end):
            place = self.analyses.counts.column[k] - first if is_open else k - cells.first
            self.candidates[place].analysis = self.analyses.counts.column[k]
            self.candidates[place].prior = log(self.weight(k) / total)
        return count if is_open else cells.end - cells.first

    cdef bint is_candidate(self, int32_t analysis, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(count):
            if self.candidates[k].analysis == analysis:
                return True
        return False

    cdef int32_t best(self, Py_ssize_t count, double trust, const double* sums) noexcept nogil:
        cdef Py_ssize_t k
        cdef int32_t analysis, best = self.candidates[0].analysis
        cdef double score, top = -1e300
        for k in range(count):
            analysis = self.candidates[k].analysis
            score = score_of(self.analyses.parts, analysis, trust * self.candidates[k].prior, sums)
            if score > top:
                best, top = analysis, score
        return best


def _within(numbers, end):
    return not len(numbers) or 0 <= np.min(numbers) <= np.max(numbers) < end
