"""Guesses the edit of a word that has no lemma on record.

Each ending that words of its suffix take is weighed by the lemma that it would give. One that the
treebank or the dictionary has counts for most.

A model leaves out the dictionary's forms that are guessed rightly, so a change here must keep them.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.lemmatiser.dictionary cimport HEADWORD, LISTED, UNLISTED
from hmmtag.kernels.lemmatiser.edits cimport (
    AS_TYPED, CASINGS, IN_LOWER, WITH_CAPITAL, last, recased, start_of_last,
)
from hmmtag.kernels.lemmatiser.suffixes cimport key_with
from hmmtag.kernels.tables.index cimport find_key
from hmmtag.kernels.text.strings cimport text_at
from hmmtag.kernels.text.utf8 cimport (
    OTHER, UPPER, char_before, common_prefix, kind_of, part, read_char, starts_upper,
)
from hmmtag.kernels.text.vocabulary cimport id_of, spelling

import numpy as np

# What an edit's probability is multiplied by, for what it gives.
cdef enum:
    TREEBANK_LEMMA = 1000
    LISTED_LEMMA = 300
    OTHER_WORD = 20

cdef enum:
    SHAPES = 3  # No capital, one at the start, or others.
    LEAST_STEM = 2  # What a rare edit must keep. One more if it adds letters: drown is not dry.
    LONGEST_TAIL = 4  # Of a lemma's last letters.
    LONGEST_BY_CHANCE = 2  # A dictionary has most pairs of letters, as abbreviations.

cdef double SELDOM_INFLECTED = 0.03  # Of a state's words.
cdef double LEAST_CASING = 0.05  # Of a group's words of one shape.
cdef double STRANGE_LETTER = 0.6  # For each by which a tail is longer than any that a lemma shares.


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
cdef class EditGuesser:
    """It learns from `edits`, which has that of each labelled word under each state."""

    def __cinit__(
        self, Lexicon lexicon, Sparse edits, Endings endings, groups, DictionaryLemmas dictionary,
        list patterns,
    ):
        self.lexicon, self.endings, self.dictionary = lexicon, endings, dictionary
        self.groups, self.lemmas, self.tails = groups, Index(), Index()
        self.suffixes, self.inflected = SuffixCounts(), np.zeros((len(groups), 2))
        self.casings = np.zeros((len(groups), SHAPES, CASINGS))

        cdef int32_t[::1] changes = np.zeros(len(edits.values), np.int32)
        self.learn_endings(edits, changes, self.learn_lemmas(edits, changes))
        cdef bytes spelt
        for suffix, state, ending in patterns:
            if not (0 <= state < edits.width and 0 <= ending < endings.count):
                raise ValueError("a pattern is out of range")
            spelt = suffix.encode()
            self.suffixes.add_pattern(Text(spelt, len(spelt)), state, ending)

    cdef learn_lemmas(self, Sparse edits, int32_t[::1] changes):
        """Numbers the change that each cell makes, and returns how many lemmas each one gives."""
        support = np.zeros(changes.shape[0], np.int32)
        cdef int32_t[::1] lemmas_of = support
        cdef Buffer buffer = Buffer()
        cdef Index change_ids = Index(), pairs = Index(changes.shape[0])
        cdef Py_ssize_t row, k, letters, before
        cdef int32_t edit, group, number
        cdef Text word, lemma, dropped, added
        with nogil:
            for row in range(edits.height):
                word = spelling(self.lexicon.words, row)
                self.endings.make_room(buffer, word)
                for k in range(edits.offset[row], edits.offset[row + 1]):
                    edit, group = <int32_t>edits.value[k], self.groups[edits.column[k]]
                    self.casings[group, shape_of(word), edit % CASINGS] += 1
                    lemma = self.endings.edited(word, edit, buffer)
                    number = self.lemmas.insert(key_with(lemma, group))
                    for letters in range(1, LONGEST_TAIL + 1):
                        self.tails.insert(key_with(last(lemma, letters), group))

                    dropped = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
                    dropped = last(dropped, self.endings.drops[edit // CASINGS])
                    added = text_at(self.endings.additions, edit // CASINGS)
                    changes[k], before = change_ids.insert(change_key(dropped, added)), pairs.count
                    pairs.insert(<uint64_t>changes[k] << 32 | number)
                    lemmas_of[changes[k]] += pairs.count - before
        return support

    cdef learn_endings(self, Sparse edits, const int32_t[::1] changes, const int32_t[::1] support):
        cdef Buffer buffer = Buffer()
        cdef Py_ssize_t row, k
        cdef int32_t state, ending, dropped
        cdef Text word
        cdef bint adds, is_rare
        with nogil:
            for row in range(edits.height):
                if edits.offset[row] == edits.offset[row + 1]:
                    continue
                word = spelling(self.lexicon.words, row)
                self.endings.make_room(buffer, word)
                word = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
                for k in range(edits.offset[row], edits.offset[row + 1]):
                    state, ending = edits.column[k], <int32_t>edits.value[k] // CASINGS
                    dropped = self.endings.drops[ending]
                    adds = text_at(self.endings.additions, ending).size > 0
                    # A change that gives just one lemma may be a slip or an irregular form.
                    is_rare = support[changes[k]] < 2
                    self.inflected[state, <int>(dropped > 0 or adds)] += not is_rare
                    if cuts_a_double(word, dropped):
                        dropped += 1  # So that travelled teaches nothing of tickled.
                    self.suffixes.learn(word, state, self.groups[state], ending, is_rare, dropped)

    cdef bint is_seldom_inflected(self, int32_t state) noexcept nogil:
        cdef double words = self.inflected[state, 0] + self.inflected[state, 1]
        return self.inflected[state, 1] + 1 < SELDOM_INFLECTED * words

    cdef bint is_lemma(self, Text lower, int32_t group) noexcept nogil:
        return find_key(self.lemmas, key_with(lower, group)) >= 0 or (
            self.dictionary is not None
            and self.dictionary.standing(lower, False, group) == HEADWORD
        )

    cdef int weigh(
        self, const Candidate* candidates, Py_ssize_t count, int32_t group, Buffer buffer,
        Buffer spare, Choice* out,
    ) except -1 nogil:
        """Picks one of those endings, with a casing that the group's words of this shape take."""
        cdef const double* casings = &self.casings[group, shape_of(out.word), 0]
        cdef double words = casings[AS_TYPED] + casings[IN_LOWER] + casings[WITH_CAPITAL]
        cdef double score, credit, top = 0, least = LEAST_CASING * words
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
                credit = self.credit(lemma, group, dropped > 0, spare)
                if candidates[i].is_rare and not (
                    credit >= LISTED_LEMMA
                    and start_of_last(tried.word, <Py_ssize_t>dropped + LEAST_STEM - (added == 0))
                ):
                    continue
                if score * credit > top:
                    out.edit, out.grounds, top = tried.edit, grounds_for(credit), score * credit
        return 0

    cdef double credit(self, Text lemma, int32_t group, bint is_cut, Buffer spare) except -1 nogil:
        """How much it speaks for an edit that it gives this lemma: at most TREEBANK_LEMMA."""
        cdef Py_ssize_t letters
        cdef int standing = UNLISTED
        cdef Text lower
        if find_key(self.lemmas, key_with(lemma, group)) >= 0:
            return TREEBANK_LEMMA
        if self.dictionary is not None and (not is_cut or start_of_last(lemma, LONGEST_BY_CHANCE)):
            self.lexicon.recase(lemma, False, spare, &lower)
            standing = self.dictionary.standing(lower, starts_upper(lemma), group)
        if standing == HEADWORD:
            return LISTED_LEMMA

        cdef bint is_word = standing == LISTED or id_of(self.lexicon.words, lemma) >= 0
        cdef double credit = OTHER_WORD if is_cut and is_word else 1
        for letters in range(LONGEST_TAIL, 0, -1):
            if find_key(self.tails, key_with(last(lemma, letters), group)) >= 0:
                break
            credit *= STRANGE_LETTER
        return credit

    cdef Text lemma_by(self, Choice choice, int32_t group, Buffer buffer) noexcept nogil:
        """A guess has one letter for two at its seam, as in mange + er, if no lemma ends so."""
        cdef Text lemma = self.endings.edited(choice.word, choice.edit, buffer)
        cdef Text added = text_at(self.endings.additions, choice.edit // CASINGS)
        cdef Py_ssize_t seam = lemma.size - added.size
        if not (choice.is_guess and 0 < seam < lemma.size):
            return lemma if lemma.size else choice.word

        cdef Py_ssize_t before = char_before(lemma, seam)
        cdef Text tail = part(lemma, before, lemma.size)
        if common_prefix(tail, added) < seam - before or start_of_last(tail, LONGEST_TAIL):
            return lemma
        if find_key(self.tails, key_with(tail, group)) >= 0:
            return lemma
        memcpy(<char*>tail.data, added.data, added.size)
        return part(lemma, 0, before + added.size)
