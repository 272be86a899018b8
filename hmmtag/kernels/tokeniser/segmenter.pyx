"""Labels each gap: join, new token or new sentence. The rules propose, and classifiers decide."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from hmmtag.kernels.linear.classifier cimport Classifier, Features
from hmmtag.kernels.tokeniser.atoms cimport (
    BROKEN_WORD, CLITIC, ENDINGS, FIRST_CUT, FIRST_END, JOINTS, WIDE_SPACE, Atom,
    Paragraph, is_letters, touches,
)
from hmmtag.kernels.text.characters cimport KINDS, UNSPACED
from hmmtag.kernels.tokeniser.features cimport (
    Behind, describe_gap, describe_sentence_end, describe_token_end,
)
from hmmtag.kernels.tokeniser.rules cimport find_tokens
from hmmtag.kernels.tokeniser.sentences cimport find_sentences
from hmmtag.kernels.tokeniser.wordlist cimport WordList
from hmmtag.kernels.tables.memory cimport Buffer, extend

import numpy as np

# These are also in `hmmtag.tokeniser.conventions` and `hmmtag.tokeniser.tokens`.
cdef enum:
    JOIN, TOKEN, SENTENCE, LABELS

cdef enum:
    SETTINGS = 2 * KINDS * KINDS
    CONTINUES = 1
    HAS_SPACE = 2
    IS_BROKEN = 4


cdef struct Gap:
    int32_t place, setting, joint, ending, script, proposal


cdef inline int proposal(const Atom* a) noexcept nogil:
    return JOIN if a.joint < FIRST_CUT else SENTENCE if a.ending >= FIRST_END else TOKEN


cdef inline int setting_of(const Atom* a) noexcept nogil:
    """The kinds on either side of the gap, and whether it has a space."""
    return ((a - 1).kind * KINDS + a.kind) * 2 + touches(a)


cdef inline int script_near(const Atom* a) noexcept nogil:
    """That of the last letter before the gap, if it is near, or 0."""
    cdef int i
    for i in range(1, 4):
        if is_letters(a - i) or (a - i).kind == UNSPACED:
            return (a - i).script
    return 0


cdef inline int append(Buffer buffer, int64_t value) except -1 nogil:
    (<int64_t*>extend(buffer, 8))[0] = value
    return 0


cdef inline void set_last(Buffer buffer, int64_t value) noexcept nogil:
    (<int64_t*>(buffer.data + buffer.size - 8))[0] = value


cdef Py_ssize_t read_by_rule(
    Paragraph paragraph, Py_ssize_t at, Py_ssize_t boundary
) except -1 nogil:
    """As `Paragraph.read`, with the rules' reasons in every gap."""
    at = paragraph.read(at, boundary)
    find_tokens(paragraph)
    find_sentences(paragraph)
    return at


cdef inline void describe(
    Paragraph paragraph, Atom* a, int last, int unit, Features* out
) noexcept nogil:
    if unit == TOKEN:
        describe_token_end(paragraph, a, out)
    else:
        describe_sentence_end(paragraph, a, Behind(last == JOIN, last == SENTENCE), out)


@cython.final
cdef class Segmenter:
    """Each call makes its own scratch space, so threads may share it.

    Without `conventions` (a `hmmtag.tokeniser.conventions.Tables`), the rules decide. With them,
    `classifier` says whether a token ends, and `sentence_ends` whether a sentence then does.
    A model of the second release has only the first, which chooses among all three labels.
    """

    cdef WordList words
    cdef Classifier classifier, sentence_ends
    cdef bint has_conventions
    cdef const uint8_t[::1] open_settings, open_ends, joint_labels, ending_labels, scripts

    def __cinit__(
        self, WordList words not None, conventions=None, Classifier classifier=None,
        Classifier sentence_ends=None,
    ):
        self.words, self.classifier, self.sentence_ends = words, classifier, sentence_ends
        self.has_conventions = conventions is not None
        if self.has_conventions:
            self.open_settings = conventions.open_settings.reshape(SETTINGS)
            self.open_ends = conventions.open_ends.reshape(SETTINGS)
            self.joint_labels = conventions.joint_labels.reshape(JOINTS)
            self.ending_labels = conventions.ending_labels.reshape(ENDINGS)
            self.scripts = conventions.scripts.reshape(256)
        widths = [x.weights.width for x in (classifier, sentence_ends) if x is not None]
        if widths and (conventions is None or widths not in ([2, 2], [LABELS])):
            raise ValueError("the classifiers do not fit the conventions")

    cdef inline int choices(self, const Atom* a, const uint8_t* disputed) noexcept nogil:
        """The labels among which a classifier may choose, as bits. 0 leaves it to the rules."""
        cdef int proposed = 1 << proposal(a)
        if not disputed[setting_of(a)] & proposed:
            return 0
        if not (self.scripts[script_near(a)] and self.scripts[a.script]):
            return 0
        cdef int allowed = self.joint_labels[a.joint] & self.ending_labels[a.ending] | proposed
        if a.space >= WIDE_SPACE:
            allowed &= ~(1 << JOIN)
        return 0 if allowed == proposed else allowed

    cdef inline bint is_asked(self, const Atom* a, int unit) noexcept nogil:
        """Whether a classifier, and not the rules, says if a TOKEN or a SENTENCE ends here."""
        if unit == TOKEN:
            return self.choices(a, &self.open_settings[0]) & 1 << JOIN
        cdef int allowed = self.choices(a, &self.open_ends[0])
        return allowed & 1 << TOKEN and allowed & 1 << SENTENCE

    cdef inline bint ends(
        self, Paragraph paragraph, Atom* a, int last, int unit, Classifier judge
    ) noexcept nogil:
        cdef bint is_proposed = proposal(a) >= unit
        if not self.is_asked(a, unit):
            return is_proposed
        cdef Features features
        cdef double odds[2]
        describe(paragraph, a, last, unit, &features)
        judge.score(&features, odds)
        odds[is_proposed] += judge.trust
        return odds[1] > odds[0]

    cdef inline int label(self, Paragraph paragraph, Atom* a, int last) noexcept nogil:
        """`last` is the label of the gap before this one."""
        if self.classifier is None:
            return proposal(a)
        if self.sentence_ends is None:
            return self.label_at_once(paragraph, a)
        cdef int setting = setting_of(a), proposed = proposal(a)
        if not (self.open_settings[setting] | self.open_ends[setting]) >> proposed & 1:
            return proposed  # As for most gaps.
        if not self.ends(paragraph, a, last, TOKEN, self.classifier):
            return JOIN
        return SENTENCE if self.ends(paragraph, a, last, SENTENCE, self.sentence_ends) else TOKEN

    cdef inline int label_at_once(self, Paragraph paragraph, Atom* a) noexcept nogil:
        cdef int i, allowed = self.choices(a, &self.open_settings[0])
        if not allowed:
            return proposal(a)
        cdef Features features
        cdef double odds[LABELS]
        describe_gap(paragraph, a, &features)
        self.classifier.score(&features, odds)
        odds[proposal(a)] += self.classifier.trust
        cdef double top = max(odds[JOIN], odds[TOKEN], odds[SENTENCE])
        for i in range(LABELS):
            odds[i] = exp(max(odds[i] - top, -300.0)) if allowed >> i & 1 else 0
        if odds[JOIN] > odds[TOKEN] + odds[SENTENCE]:
            return JOIN
        return SENTENCE if odds[SENTENCE] > odds[TOKEN] else TOKEN

    def split(
        self, bytes data not None, bint is_wrapped, Py_ssize_t longest, Py_ssize_t start=0
    ):
        """The starts, ends and flags of the words from `start` on, and the sentences' bounds.

        A sentence is cut at `longest` bytes. With 0, each line is one sentence, even a blank one.
        """
        cdef Paragraph paragraph = Paragraph(self.words, data, is_wrapped)
        cdef Buffer starts = Buffer(), ends = Buffer(), flags = Buffer(), bounds = Buffer()
        cdef Py_ssize_t i, at = 0, sentence_start = 0
        cdef bint is_open, cuts_clitics = self.classifier is None
        cdef int label = SENTENCE
        cdef Atom* a
        with nogil:
            while at < paragraph.text.size:
                at = read_by_rule(paragraph, at, start)
                is_open = False
                if not longest:
                    append(bounds, flags.size)
                for i in range(paragraph.count):
                    a = paragraph.atoms + i
                    if a.start < start:
                        continue
                    label = self.label(paragraph, a, label) if is_open else SENTENCE
                    if longest and (label == SENTENCE or a.start - sentence_start >= longest):
                        append(bounds, flags.size)
                        label, sentence_start = SENTENCE, a.start
                    is_open = True

                    if label != JOIN:
                        append(starts, a.start)
                        append(ends, a.end)
                        (<uint8_t*>extend(flags, 1))[0] = CONTINUES * (
                            cuts_clitics and a.joint == CLITIC and label == TOKEN
                        )
                    else:
                        flags.data[flags.size - 1] |= HAS_SPACE * (a.start > (a - 1).end)
                        flags.data[flags.size - 1] |= IS_BROKEN * (a.clitic == BROKEN_WORD)
                    if cuts_clitics and 0 < a.clitic < BROKEN_WORD:
                        set_last(ends, a.start + a.clitic)
                        append(starts, a.start + a.clitic)
                        append(ends, a.end)
                        (<uint8_t*>extend(flags, 1))[0] = CONTINUES
                    set_last(ends, a.end)
            append(bounds, flags.size)
        spans = starts.to_array(np.int64), ends.to_array(np.int64)
        return *spans, flags.to_array(np.uint8), bounds.to_array(np.int64)

    def survey(self, bytes data not None):
        """A row for each gap inside a line, with the members of `Gap`."""
        cdef Paragraph paragraph = Paragraph(self.words, data, False)
        cdef Buffer gaps = Buffer()
        cdef Py_ssize_t i, at = 0
        cdef Atom* a
        with nogil:
            while at < paragraph.text.size:
                at = read_by_rule(paragraph, at, 0)
                for i in range(1, paragraph.count):
                    a = paragraph.atoms + i
                    (<Gap*>extend(gaps, sizeof(Gap)))[0] = Gap(
                        a.start, setting_of(a), a.joint, a.ending, script_near(a), proposal(a)
                    )
        return gaps.to_array(np.int32).reshape(-1, 6)

    def examples(self, bytes data not None, int unit, const int64_t[::1] labels):
        """For the gaps at which a classifier says if a `unit` ends: their places, what the rules
        propose, how many features each has, and those features.

        `labels` has the right one for each row of the survey.
        """
        cdef Paragraph paragraph = Paragraph(self.words, data, False)
        cdef Buffer rows = Buffer(), keys = Buffer()
        cdef Features features
        cdef Py_ssize_t i, at = 0, gap = 0
        cdef int last
        cdef Atom* a
        if not self.has_conventions:
            raise ValueError("examples need conventions")
        with nogil:
            while at < paragraph.text.size:
                at = read_by_rule(paragraph, at, 0)
                for i in range(1, min(paragraph.count, 1 + labels.shape[0] - gap)):
                    a, last = paragraph.atoms + i, labels[gap - 1] if i > 1 else SENTENCE
                    gap += 1
                    if self.is_asked(a, unit):
                        describe(paragraph, a, last, unit, &features)
                        memcpy(extend(keys, 4 * features.count), features.keys, 4 * features.count)
                        append(rows, a.start)
                        append(rows, proposal(a))
                        append(rows, features.count)
        return *rows.to_array(np.int64).reshape(-1, 3).T, keys.to_array(np.int32)
