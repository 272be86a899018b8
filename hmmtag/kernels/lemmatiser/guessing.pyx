"""Guesses the edit of a word that has no lemma on record.

Each ending that words of its suffix take is weighed by the lemma that it would give. One that the
treebank or the dictionary has counts for most. An edit that gives no known lemma must also be
likelier than leaving the word alone, since the tag that asks for it may be wrong.

A model leaves out the dictionary's forms that are guessed rightly, so a change here must keep them.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.lemmatiser.dictionary cimport HEADWORD, LISTED, UNLISTED
from hmmtag.kernels.lemmatiser.edits cimport (
    AS_TYPED, CASINGS, IN_LOWER, MOST_CANDIDATES, WITH_CAPITAL, end_of_first, last, recased,
    start_of_last,
)
from hmmtag.kernels.lemmatiser.suffixes cimport ANY_TAG, key_with
from hmmtag.kernels.tables.index cimport find_key
from hmmtag.kernels.text.strings cimport text_at
from hmmtag.kernels.text.utf8 cimport (
    CASELESS_LETTER, LOWER, OTHER, UPPER, char_before, common_prefix, kind_of, part, read_char,
    starts_upper,
)
from hmmtag.kernels.text.vocabulary cimport id_of, spelling

import numpy as np

# What an edit's probability is multiplied by, for what it gives.
cdef enum:
    TREEBANK_LEMMA = 1000
    LISTED_LEMMA = 300
    OTHER_WORD = 20

cdef enum:
    LEAST_STEM = 2  # What an edit must keep. A rare one that adds, one more: drown is not dry.
    LONGEST_ACRONYM = 5
    LEAST_PREFIXED = 3  # Lemmas that are a prefix and another lemma, for it to count as one.
    LONGEST_TAIL = 4  # Of a lemma's last letters.
    LONGEST_BY_CHANCE = 2  # A dictionary has most pairs of letters, as abbreviations.

cdef double CLOSED_VARIETY = 0.25  # Different words for each use, beside that of all the groups.
cdef double MISTAGGED = 0.05  # How often an unknown word that needs no edit gets a tag that does.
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
    cdef bint is_first, has_first = False, has_inner = False, has_small = False
    cdef int kind
    while at < word.size:
        is_first = at == 0 or word.data[at - 1] in b" -"
        kind = kind_of(read_char(word, &at))
        has_first |= kind == UPPER and is_first
        has_inner |= kind == UPPER and not is_first
        has_small |= kind == LOWER or kind == CASELESS_LETTER
    if has_inner:
        return MIXED if has_small else CAPITALS
    return CAPITALISED if has_first else SMALL


cdef inline bint is_stem(Text kept) noexcept nogil:
    """Two letters are, and so is one character of a script that writes syllables."""
    return kept.size > LEAST_STEM or start_of_last(kept, LEAST_STEM - 1) > 0


def are_closed(Sparse counts, groups):
    """For each state, whether its group has few different words, as pronouns do."""
    of_cell, size = groups[counts.columns], len(groups)
    words, uses = np.bincount(of_cell, None, size), np.bincount(of_cell, counts.values, size)
    return (words * uses.sum() < CLOSED_VARIETY * uses * words.sum())[groups]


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
        self.casings = np.zeros((len(groups), CAPITALS + 1, CASINGS))
        self.is_closed = are_closed(lexicon.labelled, np.asarray(groups)).view(np.uint8)

        cdef int32_t[::1] changes = np.zeros(len(edits.values), np.int32)
        self.learn_endings(edits, changes, self.learn_lemmas(edits, changes))
        self.learn_prefixes(edits)
        cdef bytes spelt
        for suffix, state, ending in patterns:
            if not (0 <= state < edits.width and 0 <= ending < endings.count):
                raise ValueError("a pattern is out of range")
            spelt = suffix.encode()
            self.suffixes.add_pattern(Text(spelt, len(spelt)), state, ending)

    cdef learn_lemmas(self, Sparse edits, int32_t[::1] changes):
        """Numbers the change that each cell makes, and returns how many stems each is made on."""
        support = np.zeros(changes.shape[0], np.int32)
        cdef int32_t[::1] stems_of = support
        cdef Buffer buffer = Buffer()
        cdef Index change_ids = Index(), pairs = Index(changes.shape[0])
        cdef Py_ssize_t row, k, letters, before
        cdef int32_t edit, group
        cdef Text word, lemma, lower, stem, added
        with nogil:
            for row in range(edits.height):
                word = spelling(self.lexicon.words, row)
                self.endings.make_room(buffer, word)
                for k in range(edits.offset[row], edits.offset[row + 1]):
                    edit, group = <int32_t>edits.value[k], self.groups[edits.column[k]]
                    self.casings[group, min(shape_of(word), CAPITALS), edit % CASINGS] += 1
                    lemma = self.endings.edited(word, edit, buffer)
                    self.lemmas.insert(key_with(lemma, group))
                    for letters in range(1, LONGEST_TAIL + 1):
                        self.tails.insert(key_with(last(lemma, letters), group))

                    lower = recased(word, IN_LOWER, self.endings.is_turkic, buffer)
                    stem = part(lower, 0, start_of_last(lower, self.endings.drops[edit // CASINGS]))
                    added = text_at(self.endings.additions, edit // CASINGS)
                    changes[k] = change_ids.insert(
                        change_key(part(lower, stem.size, lower.size), added)
                    )
                    if is_stem(stem):
                        before = pairs.count
                        pairs.insert(key_with(stem, changes[k]))
                        stems_of[changes[k]] += pairs.count - before
        return support

    cdef learn_endings(self, Sparse edits, const int32_t[::1] changes, const int32_t[::1] support):
        cdef Buffer buffer = Buffer()
        cdef Py_ssize_t row, k
        cdef int32_t state, ending, dropped
        cdef Text word
        cdef bint is_rare, is_changed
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
                    # A change to just one stem may be a slip or an irregular form.
                    is_rare = support[changes[k]] < 2
                    is_changed = not self.endings.changes_nothing(ending)
                    self.inflected[state, <int>is_changed] += not is_rare
                    if cuts_a_double(word, dropped):
                        dropped += 1  # So that travelled teaches nothing of tickled.
                    self.suffixes.learn(word, state, self.groups[state], ending, is_rare, dropped)

    cdef learn_prefixes(self, Sparse edits):
        """Counts the lemmas that each prefix makes of another in their group, as re- does."""
        self.prefixes = Index()
        self.prefixed = np.zeros(LONGEST_PREFIX * len(edits.values), np.int32)
        cdef Buffer buffer = Buffer()
        cdef Index met = Index()
        cdef Py_ssize_t row, k, letters, cut, before
        cdef int32_t group
        cdef Text word, lemma, rest
        for row in range(edits.height):
            word = spelling(self.lexicon.words, row)
            self.endings.make_room(buffer, word)
            for k in range(edits.offset[row], edits.offset[row + 1]):
                group, before = self.groups[edits.column[k]], met.count
                lemma = self.endings.edited(word, <int32_t>edits.value[k], buffer)
                if met.insert(key_with(lemma, group)) < before or starts_upper(lemma):
                    continue
                for letters in range(SHORTEST_PREFIX, LONGEST_PREFIX + 1):
                    cut = end_of_first(lemma, letters)
                    rest = part(lemma, cut, lemma.size)
                    if start_of_last(rest, SHORTEST_REST) and self.has_lemma(rest, group):
                        self.prefixed[self.prefixes.insert(key_with(part(lemma, 0, cut), 0))] += 1

    cdef bint is_prefix(self, Text lower) noexcept nogil:
        cdef int32_t number = find_key(self.prefixes, key_with(lower, 0))
        return number >= 0 and self.prefixed[number] >= LEAST_PREFIXED

    cdef bint has_lemma(self, Text lemma, int32_t group) noexcept nogil:
        return find_key(self.lemmas, key_with(lemma, group)) >= 0

    cdef bint is_of_names(self, int32_t state) noexcept nogil:
        """Whether most lemmas of its group have a capital."""
        cdef int32_t group = self.groups[state]
        return self.casings[group, CAPITALISED, AS_TYPED] > self.casings[group, SMALL, AS_TYPED]

    cdef bint is_seldom_inflected(self, int32_t state) noexcept nogil:
        cdef double words = self.inflected[state, 0] + self.inflected[state, 1]
        return self.inflected[state, 1] + 1 < SELDOM_INFLECTED * words

    cdef bint is_lemma(self, Text lower, int32_t group) noexcept nogil:
        return self.has_lemma(lower, group) or (
            self.dictionary is not None
            and self.dictionary.standing(lower, False, group) == HEADWORD
        )

    cdef int guess(
        self, Text lower, int32_t state, Buffer buffer, Buffer spare, Choice* out
    ) except -1 nogil:
        """Of `out.word`, which is `lower` in small letters."""
        cdef Candidate candidates[MOST_CANDIDATES]
        cdef int32_t group = self.groups[state]
        cdef Py_ssize_t found = self.suffixes.likely_endings(lower, state, group, candidates)
        cdef int32_t listed = -1
        if self.dictionary is not None:
            listed = self.dictionary.likeliest_state(lower, group, self.groups)
        out.is_guess = True
        out.is_listed_form = listed >= 0 and not self.is_seldom_inflected(listed)
        self.weigh(candidates, found, group, buffer, spare, out)
        if out.grounds > GIVES_HEADWORD and not self.is_likely(out[0], lower, state):
            self.weigh_one(self.endings.unchanged, group, buffer, spare, out)
        return 0

    cdef bint is_likely(self, Choice choice, Text lower, int32_t state) noexcept nogil:
        """Whether an edit that gives no known lemma is better than leaving the word alone."""
        cdef int32_t ending = choice.edit // CASINGS
        cdef Py_ssize_t i, cut = start_of_last(lower, self.endings.drops[ending])
        if choice.is_listed_form or self.endings.changes_nothing(ending):
            return True
        if self.is_closed[state] or self.dictionary is not None and (
            self.dictionary.has_headword(lower)
        ):
            return False

        # Unless a sign marks the seam, what is left must be long enough to be a word.
        if cut == lower.size or lower.data[cut] not in b"'.-":
            if not is_stem(part(lower, 0, cut)) or lower.data[cut - 1] in b"'./-":
                return False
            if cut + text_at(self.endings.additions, ending).size <= LONGEST_BY_CHANCE:
                return False

        # Under any tag, words in -ous seldom lose their s.
        cdef Candidate candidates[MOST_CANDIDATES]
        cdef double edited = 0, unchanged = 0
        for i in range(self.suffixes.likely_endings(lower, ANY_TAG, ANY_TAG, candidates)):
            edited += candidates[i].weight * (candidates[i].ending == ending)
            unchanged += candidates[i].weight * self.endings.changes_nothing(candidates[i].ending)
        return edited >= MISTAGGED * unchanged

    cdef int weigh_one(
        self, int32_t ending, int32_t group, Buffer buffer, Buffer spare, Choice* out
    ) except -1 nogil:
        """Picks a casing to go with it."""
        cdef Candidate candidate = Candidate(1, ending, False)
        out.is_guess = False
        return self.weigh(&candidate, 1, group, buffer, spare, out)

    cdef int weigh(
        self, const Candidate* candidates, Py_ssize_t count, int32_t group, Buffer buffer,
        Buffer spare, Choice* out,
    ) except -1 nogil:
        """Picks one of those endings, with a casing that the group's words of this shape take.

        Capitals among small letters, as in cDNAs, are meant. A few capitals alone, or at the end as
        in macOS, are an acronym, and change only into a known word.
        """
        cdef int shape = shape_of(out.word)
        cdef bint is_acronym = shape == CAPITALS and not start_of_last(out.word, LONGEST_ACRONYM)
        cdef bint ends_in_capital = shape == MIXED and starts_upper(last(out.word, 1))
        cdef const double* casings = &self.casings[group, min(shape, CAPITALS), 0]
        cdef double words = casings[AS_TYPED] + casings[IN_LOWER] + casings[WITH_CAPITAL]
        cdef double score, credit, top = 0, least = LEAST_CASING * words
        cdef int32_t casing, dropped
        cdef Py_ssize_t i, added, least_kept
        cdef Choice tried = out[0]
        cdef bint cuts_capital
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
                cuts_capital = ends_in_capital and (dropped or added)
                if shape == MIXED and casing != (IN_LOWER if cuts_capital else AS_TYPED):
                    continue
                lemma = self.lemma_by(tried, group, buffer)
                if tried.is_guess and not start_of_last(tried.word, dropped):
                    continue
                if dropped and not added and lemma.size == 1:  # ms is no plural of m.
                    continue
                credit = self.credit(lemma, group, dropped > 0, spare)
                if (cuts_capital or is_acronym and (dropped or added or casing)) and not (
                    credit >= LISTED_LEMMA and start_of_last(lemma, LONGEST_BY_CHANCE)
                ):
                    continue
                if candidates[i].is_rare:
                    least_kept = 0 if tried.is_listed_form else LEAST_STEM - (added == 0)
                    if credit < LISTED_LEMMA or not start_of_last(tried.word, dropped + least_kept):
                        continue
                elif shape == MIXED and dropped and not added and not cuts_capital and (
                    starts_upper(last(lemma, 1))
                ):
                    credit = TREEBANK_LEMMA  # The capitals show where the ending starts: APIs.
                if score * credit > top:
                    out.edit, out.grounds, top = tried.edit, grounds_for(credit), score * credit
        return 0

    cdef double credit(self, Text lemma, int32_t group, bint is_cut, Buffer spare) except -1 nogil:
        """How much it speaks for an edit that it gives this lemma: at most TREEBANK_LEMMA."""
        cdef Py_ssize_t letters
        cdef int standing = UNLISTED
        cdef Text lower
        if self.has_lemma(lemma, group):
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
