"""Chooses each word's lemma, by the first of these that has an answer.

1. The treebank, for this word and state.
2. The dictionary's irregular forms.
3. The treebank, for this word in another state of the group, which is the tag in the first field.
4. The word itself, in a state that is seldom inflected.
5. The likeliest ending for its suffix, strongly favouring one that gives a known lemma.

Where a model has bases, a second chooser takes over 4 and 5: see `lemmatiser/bases.py`.

A model leaves out the forms that 3 to 5 get right, so the constants are part of its format. One of
version 2 is not cautious: it has no 2 or 4, and trusts any edit that it has seen.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

from hmmtag.kernels.lemmatiser.edits cimport (
    AS_TYPED, CASINGS, IN_LOWER, MOST_CANDIDATES, WITH_CAPITAL, Candidate, Endings, last, recased,
    start_of_last,
)
from hmmtag.kernels.lemmatiser.known cimport LISTED_LEMMA, TREEBANK_LEMMA, KnownLemmas
from hmmtag.kernels.lemmatiser.listed cimport Listed
from hmmtag.kernels.lemmatiser.suffixes cimport SuffixCounts, key_with
from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport (
    OTHER, UPPER, Text, char_before, common_prefix, kind_of, part, read_char,
)
from hmmtag.kernels.text.vocabulary cimport id_of, key_of, scramble, spelling

import numpy as np

cdef enum:
    RECENT_BITS = 15
    SHAPES = 3  # No capital, one at the start, or others.
    LEAST_STEM = 2  # What a rare edit must keep. One more if it adds letters: drown is not dry.

cdef double SELDOM_INFLECTED = 0.03  # Of a state's words.
cdef double LEAST_CASING = 0.05  # Of a group's words of one shape.


# Why a word has its lemma: it was looked up, or guessed with a result that is more or less known.
cpdef enum Grounds:
    SEEN, IRREGULAR, GIVES_LEMMA, GIVES_HEADWORD, GIVES_WORD, GIVES_NOTHING_KNOWN


cdef struct Choice:
    Text word  # The spelling that the edit is for.
    int32_t edit  # -1 if there is none.
    bint is_guess
    Grounds grounds


cdef inline Grounds grounds_for(double credit) noexcept nogil:
    if credit >= LISTED_LEMMA:
        return GIVES_LEMMA if credit >= TREEBANK_LEMMA else GIVES_HEADWORD
    return GIVES_WORD if credit > 1 else GIVES_NOTHING_KNOWN


cdef uint64_t change_key(Text dropped, Text added) noexcept nogil:
    """One for all the endings that make the same change before the letters that they put back."""
    cdef Py_ssize_t most = min(dropped.size, added.size), shared = 0, at = 0
    while shared < most and (
        dropped.data[dropped.size - 1 - shared] == added.data[added.size - 1 - shared]
    ):
        shared += 1
    # Any two slips of typing may lack the same letter. A mark between morphemes is another matter.
    if shared < dropped.size or (shared < added.size and kind_of(read_char(added, &at)) == OTHER):
        dropped.size -= shared
        added.size -= shared
    return key_with(dropped, key_with(added, 0))


cdef bint cuts_a_double(Text word, int32_t dropped) noexcept nogil:
    """Whether the first letter to go is the same as the last to stay, as in stop|ped."""
    cdef Py_ssize_t cut = start_of_last(word, dropped)
    if not 0 < cut < word.size:
        return False
    cdef Text kept = part(word, char_before(word, cut), cut)
    return common_prefix(kept, part(word, cut, word.size)) == kept.size


cdef inline bint is_same(Strings words, Py_ssize_t at, Text word) noexcept nogil:
    cdef Text other = text_at(words, at)
    return other.size == word.size and memcmp(other.data, word.data, word.size) == 0


cdef int shape_of(Text word) noexcept nogil:
    cdef Py_ssize_t at = 0
    cdef int shape = 0
    cdef bint is_first
    while at < word.size:
        is_first = at == 0 or word.data[at - 1] in b" -"
        if kind_of(read_char(word, &at)) == UPPER:
            shape = max(shape, 1 if is_first else 2)
    return shape


@cython.final
cdef class Chooser:
    """`edits` has the edit of each labelled word under each state. Threads may share it."""

    cdef Lexicon lexicon
    cdef Sparse edits
    cdef Endings endings
    cdef Listed listed
    cdef KnownLemmas known
    cdef SuffixCounts suffixes
    cdef const int32_t[::1] groups
    cdef double[:, :, ::1] casings  # By group and shape.
    cdef double[:, ::1] inflected  # For each state, how many words are not and how many are.
    cdef bint is_cautious

    def __cinit__(
        self, Lexicon lexicon not None, Sparse edits not None, Endings endings not None, groups,
        Listed listed, bint is_cautious,
    ):
        require_shape(edits, min(edits.height, lexicon.words.count), len(groups))
        if ((edits.values < 0) | ~(edits.values < CASINGS * endings.count)).any():
            raise ValueError("an edit is out of range")
        if not 0 <= np.min(groups) <= np.max(groups) < len(groups):
            raise ValueError("a group is out of range")
        self.lexicon, self.edits, self.endings, self.listed = lexicon, edits, endings, listed
        self.groups, self.is_cautious = np.ascontiguousarray(groups, np.int32), is_cautious
        self.suffixes, self.known = SuffixCounts(), KnownLemmas(lexicon, listed, is_cautious)
        self.casings = np.zeros((len(groups), SHAPES, CASINGS))
        self.inflected = np.zeros((len(groups), 2))

        cdef int32_t[::1] changes = np.zeros(len(edits.values), np.int32)
        self.learn_endings(changes, self.learn_lemmas(changes))

    def add_patterns(self, list patterns not None):
        """Each is a suffix, a state and an ending. Call it before the chooser is shared."""
        cdef bytes spelt
        for suffix, state, ending in patterns:
            if not (0 <= state < self.edits.width and 0 <= ending < self.endings.count):
                raise ValueError("a pattern is out of range")
            spelt = suffix.encode()
            self.suffixes.add_pattern(Text(spelt, len(spelt)), state, ending)

    cdef learn_lemmas(self, int32_t[::1] changes):
        """Numbers the change that each cell makes, and returns how many lemmas each one gives."""
        support = np.zeros(changes.shape[0], np.int32)
        cdef int32_t[::1] lemmas_of = support
        cdef Buffer buffer = Buffer()
        cdef Index change_ids = Index(), pairs = Index(changes.shape[0])
        cdef Py_ssize_t row, k, before
        cdef int32_t edit, group, lemma
        cdef Text word, dropped, added
        with nogil:
            for row in range(self.edits.height):
                word = spelling(self.lexicon.words, row)
                self.endings.make_room(buffer, word)
                for k in range(self.edits.offset[row], self.edits.offset[row + 1]):
                    edit, group = <int32_t>self.edits.value[k], self.groups[self.edits.column[k]]
                    self.casings[group, shape_of(word), edit % CASINGS] += 1
                    lemma = self.known.add(self.endings.edited(word, edit, buffer), group)

                    dropped = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
                    dropped = last(dropped, self.endings.drops[edit // CASINGS])
                    added = text_at(self.endings.additions, edit // CASINGS)
                    changes[k], before = change_ids.insert(change_key(dropped, added)), pairs.count
                    pairs.insert(<uint64_t>changes[k] << 32 | lemma)
                    lemmas_of[changes[k]] += pairs.count - before
        return support

    cdef learn_endings(self, const int32_t[::1] changes, const int32_t[::1] support):
        cdef Buffer buffer = Buffer()
        cdef Py_ssize_t row, k
        cdef int32_t state, ending, dropped
        cdef Text word
        cdef bint adds, is_rare
        with nogil:
            for row in range(self.edits.height):
                if self.edits.offset[row] == self.edits.offset[row + 1]:
                    continue
                word = spelling(self.lexicon.words, row)
                self.endings.make_room(buffer, word)
                word = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
                for k in range(self.edits.offset[row], self.edits.offset[row + 1]):
                    state, ending = self.edits.column[k], <int32_t>self.edits.value[k] // CASINGS
                    dropped = self.endings.drops[ending]
                    adds = text_at(self.endings.additions, ending).size > 0
                    # A change that gives just one lemma may be a slip or an irregular form.
                    is_rare = self.is_cautious and support[changes[k]] < 2
                    self.inflected[state, <int>(dropped > 0 or adds)] += not is_rare
                    if self.is_cautious and cuts_a_double(word, dropped):
                        dropped += 1  # So that travelled teaches nothing of tickled.
                    self.suffixes.learn(word, state, self.groups[state], ending, is_rare, dropped)

    cdef inline bint is_seldom_inflected(self, int32_t state) noexcept nogil:
        cdef double words = self.inflected[state, 0] + self.inflected[state, 1]
        return self.is_cautious and self.inflected[state, 1] + 1 < SELDOM_INFLECTED * words

    cdef int32_t edit_of(self, int32_t word, int32_t state, bint or_group) noexcept nogil:
        """Under that state, or else perhaps the commonest of its group. -1 if there is none."""
        cdef Py_ssize_t k, cell
        cdef int32_t best = -1
        cdef double count, most = 0
        if not 0 <= word < self.edits.height:
            return -1
        for k in range(self.edits.offset[word], self.edits.offset[word + 1]):
            if self.edits.column[k] == state:
                return <int32_t>self.edits.value[k]
            if or_group and self.groups[self.edits.column[k]] == self.groups[state]:
                cell = seek(self.lexicon.labelled, word, self.edits.column[k])
                count = 0.5
                if cell < self.lexicon.labelled.offset[word + 1]:
                    count = self.lexicon.labelled.value[cell]
                if count > most:
                    best, most = <int32_t>self.edits.value[k], count
        return best

    cdef Choice seen(self, Text word, Text fold, int32_t state, bint or_group) noexcept nogil:
        """As typed if it was seen so, or else in any case. Small letters sort last, and win."""
        cdef int32_t edit = self.edit_of(id_of(self.lexicon.words, word), state, or_group)
        cdef Choice choice = Choice(word, edit, False, SEEN)
        cdef int32_t id = id_of(self.lexicon.folds, fold) if edit < 0 else -1
        cdef int32_t variant = self.lexicon.first_variant[id] if id >= 0 else -1
        while variant >= 0:
            edit = self.edit_of(variant, state, or_group)
            if edit >= 0:
                choice = Choice(spelling(self.lexicon.words, variant), edit, False, SEEN)
            variant = self.lexicon.next_variant[variant]
        return choice

    cdef int choose(
        self, Text word, int32_t state, bint may_guess, Buffer buffer, Buffer spare, Choice* out
    ) except -1 nogil:
        """For a word that the treebank lacks in this spelling and state."""
        cdef Candidate candidates[MOST_CANDIDATES]
        cdef Py_ssize_t found = 0
        cdef int32_t group = self.groups[state]
        cdef bint is_plain = self.is_seldom_inflected(state)
        cdef Text fold, lower
        self.lexicon.recase(word, False, spare, &fold)
        self.endings.make_room(buffer, word)

        out[0] = self.seen(word, fold, state, not self.is_cautious)
        if out.edit < 0 and self.listed is not None:
            found = self.listed.endings_of(fold, state, group, self.endings.count, candidates)
        if out.edit < 0 and not found and self.is_cautious:
            out[0] = self.seen(word, fold, state, True)
            if out.edit >= 0 and is_plain and self.known.has(fold, group):
                out[0] = Choice(word, -1, False, SEEN)  # To found is not to find.
        if out.edit >= 0:
            return 0

        cdef bint is_irregular = found > 0
        if not found and is_plain:
            candidates[0], found = Candidate(1, self.endings.unchanged, False), 1
        elif not found and may_guess:
            lower = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
            found = self.suffixes.likely_endings(lower, state, group, candidates)
            out.is_guess = True
        self.weigh(candidates, found, group, buffer, spare, out)
        if is_irregular:
            out.grounds = IRREGULAR
        return 0

    cdef int weigh(
        self, const Candidate* candidates, Py_ssize_t count, int32_t group, Buffer buffer,
        Buffer spare, Choice* out,
    ) except -1 nogil:
        """Picks one of those endings, with a casing that the group's words of this shape take."""
        cdef const double* casings = &self.casings[group, shape_of(out.word), 0]
        cdef double words = casings[AS_TYPED] + casings[IN_LOWER] + casings[WITH_CAPITAL]
        cdef double score, credit, top = 0, least = self.is_cautious * LEAST_CASING * words
        cdef int32_t casing, dropped
        cdef Py_ssize_t i, added
        cdef Choice tried = out[0]
        cdef Text lemma
        out.edit, out.grounds = self.endings.unchanged * CASINGS + AS_TYPED, GIVES_NOTHING_KNOWN
        for casing in range(CASINGS):
            for i in range(count if casings[casing] > least or casing == AS_TYPED else 0):
                score = candidates[i].weight * (casings[casing] + 0.5)
                if score * TREEBANK_LEMMA <= top:
                    continue
                tried.edit = candidates[i].ending * CASINGS + casing
                dropped = self.endings.drops[candidates[i].ending]
                added = text_at(self.endings.additions, candidates[i].ending).size
                lemma = self.lemma_by(tried, group, buffer)
                if tried.is_guess and not start_of_last(tried.word, dropped):
                    continue
                credit = self.known.credit(lemma, group, dropped > 0, spare)
                if candidates[i].is_rare and not (
                    credit >= LISTED_LEMMA
                    and start_of_last(tried.word, <Py_ssize_t>dropped + LEAST_STEM - (added == 0))
                ):
                    continue
                if score * credit > top:
                    out.edit, out.grounds, top = tried.edit, grounds_for(credit), score * credit
        return 0

    cdef Text lemma_by(self, Choice choice, int32_t group, Buffer buffer) noexcept nogil:
        cdef Text lemma = self.endings.edited(choice.word, choice.edit, buffer)
        if choice.is_guess:
            lemma = self.known.mended(
                lemma, text_at(self.endings.additions, choice.edit // CASINGS), group
            )
        return lemma if lemma.size else choice.word

    def lemmas(self, Strings words not None, const int32_t[::1] states):
        """A word in the state -1 is its own."""
        return self.with_grounds(words, states)[0]

    def with_grounds(self, Strings words not None, const int32_t[::1] states, bint may_guess=True):
        """The lemmas, and the `Grounds` of each. Unless it may guess, step 5 changes nothing."""
        if states.shape[0] != words.count:
            raise ValueError("there must be one state for each word")
        cuts, grounds = np.zeros(words.count + 1, np.int64), np.full(words.count, SEEN, np.uint8)
        cdef int64_t[::1] ends = cuts
        cdef uint8_t[::1] why = grounds
        cdef Buffer letters = Buffer(), buffer = Buffer(), spare = Buffer()
        cdef Py_ssize_t i
        cdef int32_t edit
        cdef Text word, lemma
        cdef Choice choice
        # Most words have been met a little earlier in the same state.
        cdef Py_ssize_t earlier, size, mask = (1 << min(len(words).bit_length(), RECENT_BITS)) - 1
        cdef int64_t[::1] places = np.full(mask + 1, -1, np.int64)
        cdef int64_t* recents = &places[0]
        cdef int64_t* recent
        cdef char* out
        with nogil:
            for i in range(words.count):
                word = lemma = text_at(words, i)
                recent = recents + (scramble(key_of(word) + states[i]) & mask)
                earlier, recent[0] = recent[0], i
                if earlier >= 0 and states[earlier] == states[i] and is_same(words, earlier, word):
                    size = ends[earlier + 1] - ends[earlier]
                    out = <char*>extend(letters, size)
                    memcpy(out, letters.data + ends[earlier], size)
                    ends[i + 1], why[i] = letters.size, why[earlier]
                    continue
                if 0 <= states[i] < self.edits.width:
                    edit = self.edit_of(id_of(self.lexicon.words, word), states[i], False)
                    choice = Choice(word, edit, False, SEEN)
                    if edit < 0:
                        self.choose(word, states[i], may_guess, buffer, spare, &choice)
                    self.endings.make_room(buffer, choice.word)
                    lemma = self.lemma_by(choice, self.groups[states[i]], buffer)
                    why[i] = choice.grounds
                memcpy(extend(letters, lemma.size), lemma.data, lemma.size)
                ends[i + 1] = letters.size
        return Strings.cut(PyBytes_FromStringAndSize(letters.data, letters.size), cuts), grounds

    def are_listed(self, Strings words not None):
        """Whether the dictionary has each."""
        found = np.zeros(words.count, np.uint8)
        cdef uint8_t[::1] is_listed = found
        cdef Strings folds = self.lexicon.folded(words)[0]
        cdef Py_ssize_t i
        for i in range(words.count if self.listed is not None else 0):
            is_listed[i] = self.listed.words.classes_of(text_at(folds, i)).size > 0
        return found.view(np.bool_)
