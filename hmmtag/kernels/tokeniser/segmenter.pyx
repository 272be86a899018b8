"""Labels each gap: join, new token or new sentence. The rules propose, and classifiers decide."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from hmmtag.kernels.linear.classifier cimport Classifier, Features, record
from hmmtag.kernels.tokeniser.atoms cimport (
    BROKEN_WORD, CLITIC, EMPHASIS, ENDINGS, FIRST_CUT, FIRST_END, IN_WORD, JOIN, JOINTS, LABELS,
    MARGIN, NO_STOP, NUMERIC, SEAM, SENTENCE, TOKEN, WIDE_SPACE, Atom, Paragraph, entry_of,
    is_alphanumeric, is_among, is_letters, is_sign, then_alphanumeric, then_sign, touches,
)
from hmmtag.kernels.text.characters cimport DASH, DIGIT, EDGE, KINDS, OPENER, QUOTE, TITLE, UNSPACED
from hmmtag.kernels.tokeniser.features cimport describe_end, describe_gap
from hmmtag.kernels.tokeniser.rules cimport count_between, find_tokens
from hmmtag.kernels.tokeniser.sentences cimport find_sentences
from hmmtag.kernels.tokeniser.wordlist cimport IS_FUNCTION_WORD, WordList
from hmmtag.kernels.tables.memory cimport Buffer, extend

import numpy as np

# These are also in `hmmtag.tokeniser.conventions` and `hmmtag.tokeniser.tokens`.
cdef enum:
    CELLS = KINDS * KINDS * 2 * LABELS
    CONTINUES = 1
    HAS_SPACE = 2
    IS_BROKEN = 4

# In log odds.
cdef enum:
    HARDLY = 3
    NEVER = 30


cdef struct Word:
    int64_t start, end, flags


cdef struct Gap:
    int32_t place, cell, joint, ending, script, proposal, answer


cdef inline int proposal(const Atom* a) noexcept nogil:
    return JOIN if a.joint < FIRST_CUT else SENTENCE if a.ending >= FIRST_END else TOKEN


cdef inline int cell_of(const Atom* a) noexcept nogil:
    """The kinds on either side of the gap, whether it has a space, and what the rules propose."""
    return (((a - 1).kind * KINDS + a.kind) * 2 + touches(a)) * LABELS + proposal(a)


cdef inline int script_near(const Atom* a) noexcept nogil:
    """That of the last letter before the gap, if it is near, or 0."""
    cdef int i
    for i in range(1, 4):
        if is_letters(a - i) or (a - i).kind == UNSPACED:
            return (a - i).script
    return 0


cdef inline bint is_inner_sign(const Atom* a) noexcept nogil:
    return (
        touches(a) and (a.kind == DASH or is_among(a, b"-/:;,&+*=_~")) and is_alphanumeric(a - 1)
        and then_alphanumeric(a + 1)
    )


cdef bint is_two_sided(Paragraph paragraph, const Atom* a) noexcept nogil:
    """Whether this is a sign that joins both its neighbours or neither, as in 4.5/5.

    Some belong to one side, as in w/it, French a-t-il and Maltese l-1990.
    """
    if not is_inner_sign(a) or proposal(a) != proposal(a + 1):
        return False
    if is_letters(a - 1) and count_between(paragraph, (a - 1).start, a.end) > 2:
        return False
    if is_sign(a, c'-') and is_letters(a + 1) and not paragraph.words.splits_hyphens:
        return (a - 1).kind == DIGIT and not count_between(paragraph, a.start, a[1].end)
    return True


cdef inline bint follows_suit(Paragraph paragraph, const Atom* a) noexcept nogil:
    """Whether this gap takes the label of the one before."""
    if not touches(a):
        return False
    if is_sign(a - 1, c'.') and a.joint == IN_WORD and (a - 1).label != JOIN:
        return not count_between(paragraph, (a - 1).start, a.end)  # As .doc is known.
    return a.joint == (a - 1).joint == NUMERIC or is_two_sided(paragraph, a - 1)


cdef void describe(Paragraph paragraph, Atom* a, int unit, Features* out) noexcept nogil:
    """A compound is described without its sentence, so that it is cut alike in every one."""
    cdef bint is_in_word = is_alphanumeric(a - 1) and then_alphanumeric(a)
    if unit != TOKEN or not (is_in_word or is_two_sided(paragraph, a)):
        describe_end(paragraph, a, unit, out)
        return

    cdef Atom alone[2 * MARGIN + 1]
    cdef Atom* copy = &alone[MARGIN]
    cdef Py_ssize_t i, first = -1, last = 0
    while first > 2 - MARGIN and is_in_compound(a + first):
        first -= 1
    while last < MARGIN - 2 and is_in_compound(a + last + 1):
        last += 1
    memset(alone, 0, sizeof(alone))
    for i in range(-MARGIN, MARGIN + 1):
        if first <= i <= last:
            copy[i] = a[i]
            copy[i].known = 0
        else:
            copy[i].kind, copy[i].space = EDGE, WIDE_SPACE
    copy[first].space = WIDE_SPACE
    describe_end(paragraph, copy, unit, out)


cdef inline bint is_in_compound(const Atom* a) noexcept nogil:
    """Whether the gap before it is."""
    return a.joint in (IN_WORD, SEAM, NUMERIC) or is_inner_sign(a) or is_inner_sign(a - 1)


cdef inline int odds_against_end(Paragraph paragraph, const Atom* a) noexcept nogil:
    """After one word and no stop, where a treebank's signatures and greetings suggest an end."""
    if SENTENCE not in ((a - 1).label, (a - 2).label):
        return 0
    if is_sign(a - 1, c','):  # However, Ann left.
        return 2 * HARDLY if entry_of(paragraph, a - 2).flags & IS_FUNCTION_WORD else 0
    if (a - 1).kind == a.kind == TITLE:  # Bob Hope sang.
        return HARDLY if (a - 1).label == SENTENCE else 0
    return NEVER if (a - 1).kind in (OPENER, QUOTE) else 0


cdef inline bint is_near_emphasis(const Atom* a) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(-2, 3):
        if a[i].joint == EMPHASIS:
            return True
    return False


cdef inline bint has_rare_clitic(const Atom* a) noexcept nogil:
    """Whether the rules cut this token with no apostrophe (shes), or twice (I'd've).

    A treebank shows that too seldom for the expander to learn it.
    """
    if not then_sign(a + 1, c"'"):
        return 0 < a.clitic < BROKEN_WORD
    return (a.clitic or a[1].joint == CLITIC) and a[3].joint == CLITIC


cdef inline Word* open_word(Buffer words, int64_t start, int flags) except NULL nogil:
    """It lasts until the next call."""
    cdef Word* word = <Word*>extend(words, sizeof(Word))
    word.start, word.flags = start, flags
    return word


cdef inline int add_bound(Buffer bounds, Buffer words) except -1 nogil:
    (<int64_t*>extend(bounds, 8))[0] = words.size // sizeof(Word)
    return 0


cdef Py_ssize_t read_by_rule(
    Paragraph paragraph, Py_ssize_t at, Py_ssize_t boundary
) except -1 nogil:
    """As `Paragraph.read`, with the rules' reasons in every gap."""
    at = paragraph.read(at, boundary)
    find_tokens(paragraph)
    find_sentences(paragraph)
    return at


@cython.final
cdef class Segmenter:
    """Each call makes its own scratch space, so threads may share it.

    Without `conventions` (a `hmmtag.tokeniser.conventions.Conventions`), the rules decide. With
    them, `classifier` says whether a token ends, and `sentence_ends` whether a sentence then does.
    """

    cdef WordList words
    cdef Classifier classifier, sentence_ends
    cdef bint has_conventions
    cdef const uint8_t[::1] disputed, disputed_ends, joint_labels, ending_labels, scripts

    def __cinit__(
        self, WordList words not None, conventions=None, Classifier classifier=None,
        Classifier sentence_ends=None,
    ):
        self.words, self.classifier, self.sentence_ends = words, classifier, sentence_ends
        self.has_conventions = conventions is not None
        if self.has_conventions:
            by_cell, joint_labels, ending_labels, scripts = conventions.tables()
            self.disputed, self.disputed_ends = by_cell.reshape(2, CELLS)
            self.joint_labels = joint_labels.reshape(JOINTS)
            self.ending_labels = ending_labels.reshape(ENDINGS)
            self.scripts = scripts.reshape(256)
        widths = [x.weights.width for x in (classifier, sentence_ends) if x is not None]
        if widths and (conventions is None or widths not in ([2, 2], [LABELS])):
            raise ValueError("the classifiers do not fit the conventions")

    cdef inline int choices(self, const Atom* a, const uint8_t* disputed) noexcept nogil:
        """The labels among which a classifier may choose, as bits. 0 leaves it to the rules."""
        cdef int proposed = 1 << proposal(a)
        if not disputed[cell_of(a)]:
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
            return self.choices(a, &self.disputed[0]) & 1 << JOIN
        cdef int allowed = self.choices(a, &self.disputed_ends[0])
        if not (allowed & 1 << TOKEN and allowed & 1 << SENTENCE):
            return False
        return a.ending != NO_STOP or not is_near_emphasis(a)

    cdef inline bint ends(
        self, Paragraph paragraph, Atom* a, int unit, Classifier judge
    ) noexcept nogil:
        cdef bint is_proposed = proposal(a) >= unit
        if not self.is_asked(a, unit):
            return is_proposed
        cdef Features features
        cdef double odds[2]
        describe(paragraph, a, unit, &features)
        judge.score(&features, odds)
        odds[is_proposed] += judge.trust
        if unit == SENTENCE and a.ending == NO_STOP:
            odds[0] += odds_against_end(paragraph, a)
        return odds[1] > odds[0]

    cdef inline int label(self, Paragraph paragraph, Atom* a) noexcept nogil:
        if self.classifier is None:
            return proposal(a)
        if follows_suit(paragraph, a):
            return JOIN if (a - 1).label == JOIN else self.after_token(paragraph, a)
        if self.sentence_ends is None:
            return self.label_at_once(paragraph, a)
        cdef int cell = cell_of(a)
        if not (self.disputed[cell] or self.disputed_ends[cell]):
            return proposal(a)  # As for most gaps.
        if not self.ends(paragraph, a, TOKEN, self.classifier):
            return JOIN
        return self.after_token(paragraph, a)

    cdef inline int after_token(self, Paragraph paragraph, Atom* a) noexcept nogil:
        if self.sentence_ends is None:
            return TOKEN
        return SENTENCE if self.ends(paragraph, a, SENTENCE, self.sentence_ends) else TOKEN

    cdef inline int label_at_once(self, Paragraph paragraph, Atom* a) noexcept nogil:
        """A model of the second release has one classifier, which chooses among all three labels.

        Its softmax is no pair of linear decisions, so the loader cannot convert it into two.
        """
        cdef int i, allowed = self.choices(a, &self.disputed[0])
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
        cdef Buffer words = Buffer(), bounds = Buffer()
        cdef Py_ssize_t i, at = 0, sentence_start = 0
        cdef bint is_open, is_clitic, cuts_clitics = False
        cdef Word* word = NULL
        cdef Atom* a
        with nogil:
            while at < paragraph.text.size:
                at = read_by_rule(paragraph, at, start)
                is_open = False
                if not longest:
                    add_bound(bounds, words)
                for i in range(paragraph.count):
                    a = paragraph.atoms + i
                    if a.start < start:
                        continue
                    is_clitic = is_open and cuts_clitics and a.joint == CLITIC
                    if is_clitic or (is_open and cuts_clitics and a.joint == IN_WORD):
                        a.label = proposal(a)
                    else:
                        a.label = self.label(paragraph, a) if is_open else SENTENCE
                    if longest and (a.label == SENTENCE or a.start - sentence_start >= longest):
                        add_bound(bounds, words)
                        a.label, sentence_start = SENTENCE, a.start
                    is_open = True

                    if a.label != JOIN:
                        is_clitic &= a.label == TOKEN
                        cuts_clitics = (
                            is_clitic or self.classifier is None or has_rare_clitic(a)
                        )
                        word = open_word(words, a.start, CONTINUES * is_clitic)
                    else:
                        word.flags |= HAS_SPACE * (a.start > word.end)
                        word.flags |= IS_BROKEN * (a.clitic == BROKEN_WORD)
                    if cuts_clitics and 0 < a.clitic < BROKEN_WORD:
                        word.end = a.start + a.clitic
                        word = open_word(words, word.end, CONTINUES)
                    word.end = a.end
            add_bound(bounds, words)
        starts, ends, flags = words.view(words.size).view(np.int64).reshape(-1, 3).T
        return starts.copy(), ends.copy(), flags.astype(np.uint8), bounds.to_array(np.int64)

    def survey(self, bytes data not None, const uint8_t[::1] labels, int unit=JOIN):
        """The gaps inside lines: a `hmmtag.tokeniser.conventions.Gaps`, as a plain tuple.

        `labels` has the right one for the gap before each byte. With a `unit`, these are the gaps
        at which a classifier says if one ends. Without, they are all the gaps, with no features.
        """
        if labels.shape[0] < len(data) or (unit != JOIN and not self.has_conventions):
            raise ValueError("each byte needs a label, and features need conventions")
        cdef Paragraph paragraph = Paragraph(self.words, data, False)
        cdef Buffer gaps = Buffer(), keys = Buffer(), sizes = Buffer()
        cdef Features features
        cdef Py_ssize_t i, at = 0
        cdef Atom* a
        with nogil:
            while at < paragraph.text.size:
                at = read_by_rule(paragraph, at, 0)
                paragraph.atoms.label = SENTENCE
                for i in range(1, paragraph.count):
                    a = paragraph.atoms + i
                    a.label = labels[a.start]
                    if unit != JOIN:
                        if not self.is_asked(a, unit):
                            continue
                        if unit == TOKEN and follows_suit(paragraph, a):
                            continue
                        describe(paragraph, a, unit, &features)
                        record(&features, keys, sizes)
                    (<Gap*>extend(gaps, sizeof(Gap)))[0] = Gap(
                        a.start, cell_of(a), a.joint, a.ending, script_near(a), proposal(a), a.label
                    )
        columns = gaps.to_array(np.int32).reshape(-1, 7).T
        return *columns, sizes.to_array(np.int32), keys.to_array(np.int32)
