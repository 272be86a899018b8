"""The sources of a lemma that go by a word's spelling and state, in the order of asking.

A state's group is its tag in the first field.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp, memcpy

from hmmtag.kernels.lemmatiser.dictionary cimport DictionaryLemmas
from hmmtag.kernels.lemmatiser.edits cimport (
    CASINGS, IN_LOWER, MOST_CANDIDATES, Candidate, Endings, end_of_first, recased, start_of_last,
)
from hmmtag.kernels.lemmatiser.guessing cimport (
    GIVES_HEADWORD, GIVES_WORD, IRREGULAR, LONGEST_PREFIX, MIXED, SEEN,
    SHORTEST_PREFIX, SHORTEST_REST, Choice, EditGuesser, shape_of,
)
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, part
from hmmtag.kernels.text.vocabulary cimport id_of, key_of, scramble, spelling

import numpy as np

cdef enum:
    RECENT_BITS = 15


@cython.final
cdef class Room:
    """Where one thread writes the spellings that it tries."""

    cdef Buffer casefold, small, lemma, spare

    def __cinit__(self):
        self.casefold, self.small, self.lemma, self.spare = Buffer(), Buffer(), Buffer(), Buffer()


cdef inline bint is_same(Strings words, Py_ssize_t at, Text word) noexcept nogil:
    cdef Text other = text_at(words, at)
    return other.size == word.size and memcmp(other.data, word.data, word.size) == 0


@cython.final
cdef class Sources:
    """`edits` has the edit of each labelled word under each state. Threads may share it.

    Each of the `patterns` is a suffix, a state and an ending, which the dictionary has taught.
    """

    cdef Lexicon lexicon
    cdef Sparse edits
    cdef DictionaryLemmas dictionary  # Or None.
    cdef EditGuesser guesser
    cdef const int32_t[::1] groups

    def __cinit__(
        self, Lexicon lexicon not None, Sparse edits not None, list endings not None, groups,
        DictionaryLemmas dictionary, list patterns not None,
    ):
        require_shape(edits, min(edits.height, lexicon.words.count), len(groups))
        if ((edits.values < 0) | ~(edits.values < CASINGS * len(endings))).any():
            raise ValueError("an edit is out of range")
        if not 0 <= np.min(groups) <= np.max(groups) < len(groups):
            raise ValueError("a group is out of range")
        self.lexicon, self.edits, self.dictionary = lexicon, edits, dictionary
        self.groups = np.ascontiguousarray(groups, np.int32)
        self.guesser = EditGuesser(
            lexicon, edits, Endings(endings, lexicon.is_turkic), self.groups, dictionary, patterns
        )

    cdef int choose(
        self, Text word, int32_t state, bint may_guess, Room room, Choice* out
    ) except -1 nogil:
        """The first source whose lemma is known, or else what was guessed of the whole word."""
        self.ask(word, state, may_guess, room, out)
        if out.grounds <= GIVES_HEADWORD or not may_guess or self.guesser.is_closed[state]:
            return 0

        # The dictionary may have it only as an inflected form, and then the state is off.
        cdef Choice other
        cdef int32_t likelier, group = self.groups[state]
        cdef Text lower
        if self.dictionary is not None:
            self.lexicon.recase(word, False, room.casefold, &lower)
            likelier = self.dictionary.likeliest_state(lower, group, self.groups)
            if likelier < 0 and self.dictionary.has_headword(lower):
                return 0  # The adjective undocumented has no verb.
            if likelier >= 0 and not self.guesser.is_of_names(state):
                self.ask(word, likelier, True, room, &other)
                if other.grounds <= GIVES_HEADWORD:
                    out[0] = other
                    return 0

        # A known word behind a prefix: re-ran, subcloned.
        cdef Text rest = self.behind_prefix(word)
        if start_of_last(rest, SHORTEST_REST - 1):
            self.ask(rest, state, True, room, &other)
            if other.grounds <= GIVES_HEADWORD:
                self.guesser.endings.make_room(room.lemma, word)
                self.guesser.weigh_one(other.edit // CASINGS, group, room.lemma, room.spare, out)
                out.grounds = GIVES_WORD
        return 0

    cdef int ask(
        self, Text word, int32_t state, bint may_guess, Room room, Choice* out
    ) except -1 nogil:
        # The treebank, for this word and state.
        cdef int32_t edit = self.edit_of(id_of(self.lexicon.words, word), state, False)
        out[0] = Choice(word, edit, False, SEEN, False)
        if edit >= 0:
            return 0

        # The same in another case, but that the plural PCs is not pcs.
        cdef int32_t group = self.groups[state]
        cdef bint is_plain = self.guesser.is_seldom_inflected(state)
        cdef bint may_recase = is_plain or shape_of(word) != MIXED
        cdef Text lower
        self.lexicon.recase(word, False, room.casefold, &lower)
        if may_recase:
            out[0] = self.seen(word, lower, state, False)
        if out.edit >= 0:
            return 0

        # The dictionary's irregular forms. A name that is spelt like one is still a name.
        cdef Candidate candidates[MOST_CANDIDATES]
        cdef Py_ssize_t found = 0
        self.guesser.endings.make_room(room.lemma, word)
        if self.dictionary is not None and not (is_plain and self.guesser.is_of_names(state)):
            found = self.dictionary.endings_of(
                lower, state, group, self.guesser.endings.count, candidates
            )
        if found:
            self.guesser.weigh(candidates, found, group, room.lemma, room.spare, out)
            out.grounds = IRREGULAR
            return 0

        # The treebank, for this word in another state of the group. But to found is not to find.
        if may_recase:
            out[0] = self.seen(word, lower, state, True)
        if out.edit >= 0 and not (is_plain and self.guesser.is_lemma(lower, group)):
            return 0

        # The word itself, in a state that is seldom inflected, or else a guess from its suffix.
        out.word = word
        if is_plain or not may_guess:
            edit = self.guesser.endings.unchanged
            return self.guesser.weigh_one(edit, group, room.lemma, room.spare, out)
        self.guesser.endings.make_room(room.small, word)
        lower = recased(word, IN_LOWER, self.lexicon.is_turkic, room.small)
        return self.guesser.guess(lower, state, room.lemma, room.spare, out)

    cdef Text behind_prefix(self, Text word) noexcept nogil:
        """What follows the last hyphen, or else the longest prefix in small letters."""
        cdef Py_ssize_t letters, cut
        for cut in range(word.size, 1, -1):
            if word.data[cut - 1] == c'-':
                return part(word, cut, word.size)
        for letters in range(LONGEST_PREFIX, SHORTEST_PREFIX - 1, -1):
            cut = end_of_first(word, letters)
            if self.guesser.is_prefix(part(word, 0, cut)):
                return part(word, cut, word.size)
        return part(word, 0, 0)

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

    cdef Choice seen(self, Text word, Text lower, int32_t state, bint or_group) noexcept nogil:
        """As typed if it was seen so, or else in any case. Small letters sort last, and win."""
        cdef int32_t edit = self.edit_of(id_of(self.lexicon.words, word), state, or_group)
        cdef Choice choice = Choice(word, edit, False, SEEN, False)
        cdef int32_t id = id_of(self.lexicon.casefolds, lower) if edit < 0 else -1
        cdef int32_t variant = self.lexicon.first_variant[id] if id >= 0 else -1
        while variant >= 0:
            edit = self.edit_of(variant, state, or_group)
            if edit >= 0:
                choice.word, choice.edit = spelling(self.lexicon.words, variant), edit
            variant = self.lexicon.next_variant[variant]
        return choice

    def lemmas(self, Strings words not None, const int32_t[::1] states):
        """A word in the state -1 is its own."""
        return self.with_grounds(words, states)[0]

    def with_grounds(self, Strings words not None, const int32_t[::1] states, bint may_guess=True):
        """The lemmas, and the `Grounds` of each. Unless it may guess, it changes no ending."""
        if states.shape[0] != words.count:
            raise ValueError("there must be one state for each word")
        cuts, grounds = np.zeros(words.count + 1, np.int64), np.full(words.count, SEEN, np.uint8)
        cdef int64_t[::1] ends = cuts
        cdef uint8_t[::1] why = grounds
        cdef Buffer letters = Buffer()
        cdef Room room = Room()
        cdef Py_ssize_t i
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
                    self.choose(word, states[i], may_guess, room, &choice)
                    self.guesser.endings.make_room(room.lemma, choice.word)
                    lemma = self.guesser.lemma_by(choice, self.groups[states[i]], room.lemma)
                    why[i] = choice.grounds
                memcpy(extend(letters, lemma.size), lemma.data, lemma.size)
                ends[i + 1] = letters.size
        return Strings.cut(PyBytes_FromStringAndSize(letters.data, letters.size), cuts), grounds

    def are_listed(self, Strings words not None):
        """Whether the dictionary has each."""
        cdef uint8_t[::1] is_listed = np.zeros(words.count, np.uint8)
        cdef Strings lowered = self.lexicon.casefolded(words)[0]
        cdef Py_ssize_t i
        for i in range(words.count if self.dictionary is not None else 0):
            is_listed[i] = self.dictionary.words.classes_of(text_at(lowered, i)).size > 0
        return np.asarray(is_listed).view(np.bool_)
