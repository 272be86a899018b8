"""What the classifier is told of a word whose morphological features are in doubt.

Model files hold the hashes, so none may change, nor its place in the order.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.linear.classifier cimport Features, note
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.hashing cimport hash_of, one, shape_of, three, two
from hmmtag.kernels.text.utf8 cimport Text, char_before, continues, part, read_char
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of

cdef enum:
    ENDINGS = 7
    BEGINNINGS = 4
    SHORTEST_RELATIVE = 2  # In bytes.
    LONGEST_AFFIX = 40  # Likewise.
    MARGIN = 4  # Words on each side of the sentence, so that no look at a neighbour needs a test.
    NOTHING = -1

# A word's role in the search for a subject, in the order of `_ROLES` in morphology/analyser.py.
cdef enum:
    BREAK, MODIFIER, DETERMINER, PRONOUN, NOUN, ADPOSITION, VERB


cdef struct Relative:
    # The longest known word that is left when an affix is cut off.
    int32_t analysis  # Its commonest.
    uint64_t affix


cdef struct Form:
    # What a word shows in itself, mostly as hashes.
    uint64_t lower, shape, entry
    uint64_t endings[ENDINGS]
    uint64_t beginnings[BEGINNINGS]
    uint32_t letters[ENDINGS]  # From the last one backwards, and then 0.
    int32_t length
    int32_t row, usual  # Among the known words, and its commonest analysis in any state.
    Relative without_end, without_start


cdef struct Word:
    const Form* form
    int32_t state, tag  # The tag is that of the first field.
    int32_t analysis  # As chosen. Until then, the commonest for this word and state.
    int32_t seen  # How often the word was seen in this state.
    double sureness  # The prior of that commonest analysis.
    int32_t role
    int32_t governor  # The role of the word before its phrase.
    const Word* subject  # The last noun or pronoun before it that no preposition governs.


cdef inline void find_subject(Word* word) noexcept nogil:
    """From what was found for the word before it."""
    cdef const Word* last = word - 1
    cdef bint is_nominal = last.role in (PRONOUN, NOUN)
    word.governor, word.subject = last.role, last.subject
    if last.role in (MODIFIER, DETERMINER) or is_nominal and word.role in (MODIFIER, NOUN):
        word.governor = last.governor
    if is_nominal and last.governor != ADPOSITION and word.role != NOUN:
        word.subject = last


cdef inline void learn_spelling(Text typed, Text lower, Text entry, Form* form) noexcept nogil:
    cdef Py_ssize_t i, start, at = lower.size
    form.lower, form.shape, form.entry = hash_of(lower), shape_of(typed), hash_of(entry)
    for i in range(ENDINGS):
        form.letters[i] = 0
        if at:
            at = start = char_before(lower, at)
            form.letters[i] = read_char(lower, &start)
        form.endings[i] = hash_of(part(lower, at, lower.size))
    at = 0
    for i in range(BEGINNINGS):
        if at < lower.size:
            read_char(lower, &at)
        form.beginnings[i] = hash_of(part(lower, 0, at))
    form.length = 0
    for at in range(lower.size):
        form.length += not continues(lower.data[at])


cdef inline void learn_relatives(
    Text word, Vocabulary known, const int32_t* usual, Form* form
) noexcept nogil:
    """`usual` has each known word's commonest analysis."""
    cdef Py_ssize_t row, at = word.size
    form.row = id_of(known, word)
    form.usual = usual[form.row] if form.row >= 0 else NOTHING
    form.without_end = form.without_start = Relative(NOTHING, 0)
    while at > max(SHORTEST_RELATIVE, word.size - LONGEST_AFFIX):
        at = char_before(word, at)
        row = id_of(known, part(word, 0, at))
        if row >= 0:
            form.without_end = Relative(usual[row], hash_of(part(word, at, word.size)))
            break
    at = 0
    while at < min(word.size - SHORTEST_RELATIVE, LONGEST_AFFIX):
        read_char(word, &at)
        row = id_of(known, part(word, at, word.size))
        if row >= 0:
            form.without_start = Relative(usual[row], hash_of(part(word, 0, at)))
            break


cdef inline int32_t opinion(const Word* word) noexcept nogil:
    """Its analysis, where that rests on more than its state."""
    return word.analysis if word.seen else NOTHING - 1 - word.state


cdef inline void describe_word(const Word* at, Features* f) noexcept nogil:
    cdef const Form* form = at.form
    cdef Py_ssize_t i
    one(f, at.state)
    two(f, opinion(at), min(at.seen, 3))
    two(f, form.usual, at.seen > 0)
    one(f, form.lower)
    three(f, at.tag, form.shape, (at - 1).tag == NOTHING)
    two(f, at.tag, form.entry)
    for i in range(ENDINGS):
        one(f, form.endings[i])
    for i in range(5):
        two(f, at.tag, form.endings[i])
    for i in range(BEGINNINGS):
        one(f, form.beginnings[i])
    three(f, at.tag, form.beginnings[0], form.endings[0])


cdef inline void describe_inside(const Word* at, Features* f) noexcept nogil:
    """An affix may stand before another, and a pattern of letters may run through the word."""
    cdef const Form* form = at.form
    cdef Py_ssize_t i
    two(f, at.tag, form.length)
    three(f, at.tag, form.length, form.beginnings[0])
    three(f, at.tag, form.length, form.letters[0])
    three(f, at.tag, form.length, form.letters[1])
    for i in range(1, ENDINGS - 1):
        two(f, at.tag, form.letters[i])
        note(f, mix(mix(-1, form.letters[i]), form.letters[i + 1]))  # Wherever it stands.


cdef inline void describe_relative(int32_t tag, Relative relative, Features* f) noexcept nogil:
    two(f, tag, relative.affix)
    two(f, tag, relative.analysis)
    three(f, tag, relative.analysis, relative.affix)


cdef inline void describe_neighbours(const Word* at, Features* f) noexcept nogil:
    cdef Py_ssize_t side, distance
    three(f, at.tag, (at - 1).tag, at[1].tag)
    two(f, at.tag, (at - 1).analysis)
    two(f, at.tag, (at - 2).analysis)
    two(f, at.tag, opinion(at + 1))
    two(f, at.tag, opinion(at + 2))
    for side in range(-1, 2, 2):
        two(f, at.tag, at[side].form.lower)
        two(f, at.tag, at[2 * side].form.lower)
        two(f, at.form.lower, at[side].form.lower)
        two(f, at.form.lower, at[side].state)
        three(f, at.tag, at[side].state, at[2 * side].state)
        three(f, at.tag, at[side].tag, at[side].form.endings[0])
        three(f, at.tag, at[side].tag, at[side].form.endings[1])
        three(f, at.tag, at[side].tag, at.form.endings[1])

    # One kind of feature for all these distances: a subject may stand at any of them.
    for distance in range(2, MARGIN + 1):
        if at[-distance].tag != NOTHING:
            note(f, mix(mix(-2, at.tag), at[-distance].analysis))
            note(f, mix(mix(-3, at.tag), at[-distance].form.lower))


cdef inline void describe_agreement(
    const Word* at, Py_ssize_t side, Sparse parts, Features* f
) noexcept nogil:
    """Each feature of the neighbour on that side, one by one."""
    cdef const Word* other = at + side
    cdef uint64_t key = mix(mix(side, at.tag), other.tag)
    cdef Py_ssize_t k
    if other.tag != NOTHING and (side < 0 or other.seen):
        for k in range(parts.offset[other.analysis], parts.offset[other.analysis + 1]):
            note(f, mix(key, parts.column[k]))


cdef inline void describe_subject(const Word* at, Features* f) noexcept nogil:
    """The nearest one may be `that`, or an object, so the next counts too."""
    cdef const Word* near = at.subject
    two(f, at.state, near.analysis)
    two(f, near.governor, near.analysis)
    three(f, near.governor, near.subject.governor, near.subject[1].role)
    three(f, near.governor, near.subject[1].role, near.subject.analysis)
    three(f, (at - 1).governor, (at - 1).analysis, at.state)  # A participle may agree with this.


cdef inline void describe(const Word* at, Sparse parts, Features* features) noexcept nogil:
    cdef Word around[2 * MARGIN + 1]
    features.count = 0
    describe_word(at, features)
    describe_inside(at, features)
    describe_relative(at.tag, at.form.without_end, features)
    describe_relative(at.tag, at.form.without_start, features)
    if at.role == VERB:
        describe_subject(at, features)
        if at.subject.role and (at - 1).role in (PRONOUN, NOUN):
            # In `The dogs near the door barked`, its neighbours are as in `The dogs barked`.
            memcpy(around, at.subject + 1 - MARGIN, MARGIN * sizeof(Word))
            memcpy(around + MARGIN, at, (MARGIN + 1) * sizeof(Word))
            at = around + MARGIN
    describe_neighbours(at, features)
    describe_agreement(at, -1, parts, features)
    describe_agreement(at, 1, parts, features)
