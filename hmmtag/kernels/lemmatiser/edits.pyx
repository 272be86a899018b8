"""Lemmas: by look-up, or else by the ending that words of that suffix and tag most often take.

An edit changes a word's case, drops some characters from its end and adds others. Its number is
ending * CASINGS + casing.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.tables.index cimport Index, find_key, mix
from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport (
    UPPER, Text, char_before, common_prefix, continues, kind_of, part, read_char, to_lower,
    to_upper, write_char,
)
from hmmtag.kernels.text.vocabulary cimport id_of, key_of, spelling

import numpy as np

cdef enum:
    AS_TYPED, IN_LOWER, WITH_CAPITAL, CASINGS

cdef enum:
    LONGEST_SUFFIX = 8
    SHAPES = 3  # No capital, one at the start, or others.
    MOST_CANDIDATES = 64
    DOTLESS_I = 0x131
    DOTTED_CAPITAL_I = 0x130

cdef double BACKOFF = 2.0, KNOWN_LEMMA = 100.0, KNOWN_WORD = 5.0, LEAST_SHARE = 1e-4


cdef struct Suffix:
    # The endings seen on words with one suffix and one tag, as a linked list.
    double total
    int32_t kinds, first


cdef struct Link:
    double count
    int32_t ending, next


cdef Text recased(Text word, int casing, bint is_turkic, Buffer buffer) noexcept nogil:
    """`buffer` must have room for four times the word."""
    cdef uint8_t* out = <uint8_t*>buffer.data
    cdef Py_ssize_t at = 0, size = 0
    cdef uint32_t code
    if casing == AS_TYPED:
        memcpy(out, word.data, word.size)
        return Text(out, word.size)
    while at < word.size:
        code = read_char(word, &at)
        if casing == WITH_CAPITAL and size == 0:
            code = DOTTED_CAPITAL_I if code == c'i' and is_turkic else to_upper(code)
        else:
            code = DOTLESS_I if code == c'I' and is_turkic else to_lower(code)
        size += write_char(code, out + size)
    return Text(out, size)


cdef int shape_of(Text word) noexcept nogil:
    cdef Py_ssize_t at = 0
    cdef int shape = 0
    cdef bint is_first
    while at < word.size:
        is_first = at == 0 or word.data[at - 1] in b" -"
        if kind_of(read_char(word, &at)) == UPPER:
            shape = max(shape, 1 if is_first else 2)
    return shape


cdef Py_ssize_t shared_bytes(Text a, Text b) noexcept nogil:
    cdef Py_ssize_t shared = common_prefix(a, b)
    while 0 < shared < a.size and continues(a.data[shared]):
        shared -= 1
    return shared


def find_edits(Strings words not None, Strings lemmas not None, bint is_turkic):
    """For each word, the casing that keeps most of it, how many characters it then drops, and
    where in its lemma the added ones start."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros((3, words.count), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef Buffer buffer = Buffer()
    cdef Py_ssize_t i, at, shared, most
    cdef int casing
    cdef Text base
    with nogil:
        for i in range(words.count):
            reserve(buffer, 4 * text_at(words, i).size)
            most = -1
            for casing in range(CASINGS):
                base = recased(text_at(words, i), casing, is_turkic, buffer)
                shared = shared_bytes(base, text_at(lemmas, i))
                if shared > most:
                    most = shared
                    out[0, i], out[1, i], out[2, i] = casing, 0, lemmas.first[i] + shared
                    for at in range(shared, base.size):
                        out[1, i] += not continues(base.data[at])
    return found


@cython.final
cdef class Lemmatiser:
    """`edits` has the edit of each labelled word under each state. Safe to share between threads.

    A state's group is its tag in the first field, to which a rare state falls back.
    """

    cdef Lexicon lexicon
    cdef Sparse edits
    cdef const int32_t[::1] drops, groups
    cdef Strings additions
    cdef Index known, suffix_ids, link_ids
    cdef Buffer suffixes, links
    cdef double[:, :, ::1] casings  # By group and shape.

    def __cinit__(
        self, Lexicon lexicon not None, Sparse edits not None, drops, Strings additions not None,
        groups,
    ):
        require_shape(edits, min(edits.height, lexicon.words.count), len(groups))
        numbers, limit = edits.values, CASINGS * additions.count
        if len(drops) != additions.count or ((numbers < 0) | ~(numbers < limit)).any():
            raise ValueError("an edit is out of range")
        if not 0 <= np.min(groups) <= np.max(groups) < len(groups):
            raise ValueError("a group is out of range")
        self.lexicon, self.edits, self.additions = lexicon, edits, additions
        self.drops, self.groups = (np.ascontiguousarray(x, np.int32) for x in (drops, groups))
        self.known, self.suffix_ids, self.link_ids = Index(edits.height), Index(), Index()
        self.suffixes, self.links = Buffer(), Buffer()
        self.casings = np.zeros((len(groups), SHAPES, CASINGS))

        cdef Buffer buffer = Buffer()
        cdef Py_ssize_t word, k
        cdef Text text
        with nogil:
            for word in range(edits.height):
                text = spelling(lexicon.words, word)
                for k in range(edits.offset[word], edits.offset[word + 1]):
                    self.learn(text, edits.column[k], <int32_t>edits.value[k], buffer)

    cdef Text edited(self, Text word, int32_t edit, Buffer buffer) noexcept nogil:
        """`buffer` must have room for four times the word, and the longest addition."""
        cdef Text added = text_at(self.additions, edit // CASINGS)
        cdef Text lemma = recased(word, edit % CASINGS, self.lexicon.is_turkic, buffer)
        cdef int32_t _
        for _ in range(self.drops[edit // CASINGS]):
            if lemma.size == 0:
                break
            lemma.size = char_before(lemma, lemma.size)
        memcpy(buffer.data + lemma.size, added.data, added.size)
        lemma.size += added.size
        return lemma

    cdef inline int make_room(self, Buffer buffer, Text word) except -1 nogil:
        reserve(buffer, 4 * word.size + self.additions.whole.size)
        return 0

    cdef inline uint64_t lemma_key(self, Text lemma, int32_t state) noexcept nogil:
        return mix(mix(key_of(lemma), lemma.size), self.groups[state])

    cdef inline uint64_t suffix_key(self, Text suffix, int32_t state, bint by_group) noexcept nogil:
        cdef uint64_t tag = 2 * self.groups[state] + 1 if by_group else 2 * state
        return mix(mix(key_of(suffix), suffix.size), tag)

    cdef int learn(self, Text word, int32_t state, int32_t edit, Buffer buffer) except -1 nogil:
        self.make_room(buffer, word)
        self.known.insert(self.lemma_key(self.edited(word, edit, buffer), state))
        self.casings[self.groups[state], shape_of(word), edit % CASINGS] += 1

        cdef Text lower = recased(word, IN_LOWER, self.lexicon.is_turkic, buffer)
        cdef Py_ssize_t letters, at = lower.size
        cdef int by_group
        cdef uint64_t key
        for letters in range(LONGEST_SUFFIX + 1):
            # An edit that drops the whole word, as from "went" to "go", teaches nothing.
            if letters >= self.drops[edit // CASINGS] + (at == 0):
                for by_group in range(2):
                    key = self.suffix_key(part(lower, at, lower.size), state, by_group)
                    self.count(key, edit // CASINGS)
            if at == 0:
                break
            at = char_before(lower, at)
        return 0

    cdef int count(self, uint64_t key, int32_t ending) except -1 nogil:
        cdef int32_t id = self.suffix_ids.insert(key)
        if id * <Py_ssize_t>sizeof(Suffix) == self.suffixes.size:
            (<Suffix*>extend(self.suffixes, sizeof(Suffix)))[0] = Suffix(0, 0, -1)
        cdef Suffix* suffix = <Suffix*>self.suffixes.data + id
        cdef int32_t link = self.link_ids.insert(<uint64_t>id << 32 | ending)
        if link * <Py_ssize_t>sizeof(Link) == self.links.size:
            (<Link*>extend(self.links, sizeof(Link)))[0] = Link(0, ending, suffix.first)
            suffix.first, suffix.kinds = link, suffix.kinds + 1
        (<Link*>self.links.data)[link].count += 1
        suffix.total += 1
        return 0

    cdef int32_t edit_of(self, int32_t word, int32_t state) noexcept nogil:
        """Under that state, or else the commonest of its group. -1 if there is none."""
        cdef Py_ssize_t k, cell
        cdef int32_t best = -1
        cdef double count, most = 0
        if not 0 <= word < self.edits.height:
            return -1
        for k in range(self.edits.offset[word], self.edits.offset[word + 1]):
            if self.edits.column[k] == state:
                return <int32_t>self.edits.value[k]
            if self.groups[self.edits.column[k]] == self.groups[state]:
                cell = seek(self.lexicon.labelled, word, self.edits.column[k])
                count = 0.5
                if cell < self.lexicon.labelled.offset[word + 1]:
                    count = self.lexicon.labelled.value[cell]
                if count > most:
                    best, most = <int32_t>self.edits.value[k], count
        return best

    cdef int lemma(self, Text word, int32_t state, Buffer buffer, Text* out) except -1 nogil:
        cdef int32_t variant, fold, edit = self.edit_of(id_of(self.lexicon.words, word), state)
        cdef Text lower
        if edit < 0:  # Perhaps it is known in another case. Small letters sort last, and win.
            self.lexicon.recase(word, False, buffer, &lower)
            fold = id_of(self.lexicon.folds, lower)
            variant = self.lexicon.first_variant[fold] if fold >= 0 else -1
            while variant >= 0:
                if self.edit_of(variant, state) >= 0:
                    edit, word = self.edit_of(variant, state), spelling(self.lexicon.words, variant)
                variant = self.lexicon.next_variant[variant]
        self.make_room(buffer, word)
        if edit < 0:
            edit = self.guess(word, state, buffer)
        out[0] = self.edited(word, edit, buffer) if edit >= 0 else word
        if out.size == 0:
            out[0] = word
        return 0

    cdef Py_ssize_t likely_endings(self, Text lower, int32_t state, Link* out) noexcept nogil:
        """Each with its probability, by Witten-Bell from the longest suffix down."""
        cdef Py_ssize_t starts[LONGEST_SUFFIX + 1]
        cdef Py_ssize_t i, step, longest = 0, found = 0
        cdef const Suffix* suffix
        cdef const Link* link
        cdef int32_t id
        cdef uint64_t key
        cdef double share, left = 1
        starts[0] = lower.size
        while longest < LONGEST_SUFFIX and starts[longest] > 0:
            starts[longest + 1] = char_before(lower, starts[longest])
            longest += 1

        for step in range(2 * longest + 1, -1, -1):
            key = self.suffix_key(part(lower, starts[step // 2], lower.size), state, step % 2 == 0)
            id = find_key(self.suffix_ids, key)
            if id < 0:
                continue
            suffix = <Suffix*>self.suffixes.data + id
            share = left / (suffix.total + BACKOFF * suffix.kinds)
            left, id = share * BACKOFF * suffix.kinds, suffix.first
            while id >= 0:
                link = <Link*>self.links.data + id
                i, id = 0, link.next
                while i < found and out[i].ending != link.ending:
                    i += 1
                if i == found < MOST_CANDIDATES and share * link.count > LEAST_SHARE:
                    out[found], found = Link(0, link.ending, -1), found + 1
                if i < found:
                    out[i].count += share * link.count
        return found

    cdef int32_t guess(self, Text word, int32_t state, Buffer buffer) noexcept nogil:
        """The likeliest edit, strongly favouring one that gives a known lemma. Or -1."""
        cdef Link endings[MOST_CANDIDATES]
        cdef Text lemma = recased(word, IN_LOWER, self.lexicon.is_turkic, buffer)
        cdef Py_ssize_t i, found = self.likely_endings(lemma, state, endings)
        cdef const double* casings = &self.casings[self.groups[state], shape_of(word), 0]
        cdef int32_t casing, edit, best = -1
        cdef double score, top = 0
        for casing in range(CASINGS):
            for i in range(found if casings[casing] or casing == AS_TYPED else 0):
                edit = endings[i].ending * CASINGS + casing
                lemma = self.edited(word, edit, buffer)
                score = endings[i].count * (casings[casing] + 0.5)
                if lemma.size <= text_at(self.additions, endings[i].ending).size:
                    continue
                if find_key(self.known, self.lemma_key(lemma, state)) >= 0:
                    score *= KNOWN_LEMMA
                elif self.drops[endings[i].ending] and id_of(self.lexicon.words, lemma) >= 0:
                    score *= KNOWN_WORD
                if score > top:
                    best, top = edit, score
        return best

    def lemmas(self, Strings words not None, const int32_t[::1] states):
        if states.shape[0] != words.count:
            raise ValueError("there must be one state for each word")
        cuts = np.zeros(words.count + 1, np.int64)
        cdef int64_t[::1] ends = cuts
        cdef Buffer letters = Buffer(), buffer = Buffer()
        cdef Py_ssize_t i
        cdef Text lemma
        with nogil:
            for i in range(words.count):
                lemma = text_at(words, i)
                if 0 <= states[i] < self.edits.width:
                    self.lemma(text_at(words, i), states[i], buffer, &lemma)
                memcpy(extend(letters, lemma.size), lemma.data, lemma.size)
                ends[i + 1] = letters.size
        return Strings.cut(PyBytes_FromStringAndSize(letters.data, letters.size), cuts)
