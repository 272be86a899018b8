"""A beginning changes the start of a word, as from ch to c: it drops some letters and adds others.

What it makes of the word is called a base, and still has the word's ending.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.lemmatiser.edits cimport (
    AS_TYPED, IN_LOWER, WITH_CAPITAL, end_of_first, last, letters_in, recased, shared_letters,
)
from hmmtag.kernels.lemmatiser.suffixes cimport key_with
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.tables.memory cimport Buffer, extend, reserve
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, part, starts_upper
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of, spelling

import numpy as np

cdef enum:
    LONGEST = 8  # Of what is dropped or added, in letters.
    LEAST_SHARED = 2  # After a beginning, for it to be more than chance.
    FEATURES = 31
    LONG = 7  # Lengths beyond this are all alike.

# The columns of `facts`. The grounds are those for the lemma of the base, and of the whole word.
cdef enum:
    BEGINNING, KIND, DROPPED, STATE, GROUP, STATE_BEFORE, BASE_GROUNDS, WORD_GROUNDS, FACTS


def find_beginnings(Strings words not None, Strings lemmas not None):
    """How many bytes to cut from the start of each word and of its lemma, so that they then agree
    for longest. Both are 0 where that gains too little."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros((2, words.count), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef Py_ssize_t i, dropped, added, kept, shared, most, cut, lemma_cut
    cdef Text word, lemma
    with nogil:
        for i in range(words.count):
            word, lemma = text_at(words, i), text_at(lemmas, i)
            kept = shared_letters(word, lemma)
            most = kept + LEAST_SHARED - 1
            if most >= min(letters_in(word), letters_in(lemma)):
                continue
            for dropped in range(LONGEST + 1):
                cut = end_of_first(word, dropped)
                for added in range(LONGEST + 1):
                    lemma_cut = end_of_first(lemma, added)
                    shared = min(kept, dropped, added) + shared_letters(
                        part(word, cut, word.size), part(lemma, lemma_cut, lemma.size)
                    )
                    if shared > most:
                        most, out[0, i], out[1, i] = shared, cut, lemma_cut
    return found


def agreement(Strings words not None, Strings lemmas not None):
    """How many first letters each word shares with its lemma."""
    if words.count != lemmas.count:
        raise ValueError("there must be one lemma for each word")
    found = np.zeros(words.count, np.int64)
    cdef int64_t[::1] out = found
    cdef Py_ssize_t i
    for i in range(words.count):
        out[i] = shared_letters(text_at(words, i), text_at(lemmas, i))
    return found


@cython.final
cdef class Beginnings:
    """Each is what to drop and what to add, in small letters. Threads may share it."""

    cdef Vocabulary dropped
    cdef Strings additions
    cdef const int32_t[::1] first, following  # Lists of those that drop the same letters.
    cdef bint is_turkic

    def __cinit__(self, list beginnings not None, bint is_turkic):
        self.dropped, self.is_turkic = Vocabulary(), is_turkic
        self.additions = Strings.of([added for _, added in beginnings])
        ids = self.dropped.add(Strings.of([dropped for dropped, _ in beginnings]))
        first, following = np.full((2, len(ids)), -1, np.int32)
        for number in reversed(range(len(ids))):
            following[number], first[ids[number]] = first[ids[number]], number
        self.first, self.following = first, following

    def tried_on(self, Strings words not None):
        """Each word with each beginning that fits: the word's place, the beginning and the base."""
        cdef Buffer found = Buffer(), letters = Buffer(), buffer = Buffer(), spare = Buffer()
        cdef Py_ssize_t i, dropped, cut
        cdef int32_t number
        cdef int64_t* row
        cdef Text word, lower
        with nogil:
            for i in range(words.count):
                word = text_at(words, i)
                reserve(buffer, 4 * word.size)
                lower = recased(word, IN_LOWER, self.is_turkic, buffer)
                for dropped in range(min(LONGEST + 1, letters_in(word))):
                    number = id_of(self.dropped, part(lower, 0, end_of_first(lower, dropped)))
                    number = self.first[number] if number >= 0 else -1
                    cut = end_of_first(word, dropped)
                    while number >= 0:
                        self.write_base(word, cut, text_at(self.additions, number), letters, spare)
                        row = <int64_t*>extend(found, 3 * sizeof(int64_t))
                        row[0], row[1], row[2] = i, number, letters.size
                        number = self.following[number]
        places, numbers, ends = found.to_array(np.int64).reshape(-1, 3).T.copy()
        spelt = PyBytes_FromStringAndSize(letters.data, letters.size)
        return places, numbers, Strings.cut(spelt, np.append(0, ends))

    cdef int write_base(
        self, Text word, Py_ssize_t cut, Text added, Buffer out, Buffer spare
    ) except -1 nogil:
        """A capital at the start stays at the start."""
        cdef Py_ssize_t second = cut
        if not added.size:
            second += end_of_first(part(word, cut, word.size), 1)
            added = part(word, cut, second)
        reserve(spare, 4 * added.size)
        added = recased(
            added, WITH_CAPITAL if starts_upper(word) else AS_TYPED, self.is_turkic, spare
        )
        memcpy(extend(out, added.size), added.data, added.size)
        memcpy(extend(out, word.size - second), word.data + second, word.size - second)
        return 0


cdef Py_ssize_t familiar_letters(Lexicon lexicon, Text word) noexcept nogil:
    """The most first letters that it shares with any labelled word."""
    cdef Py_ssize_t k, most = 0, place = lexicon.place_of(word)
    for k in range(max(place - 1, 0), min(place + 1, lexicon.labelled_count)):
        most = max(most, shared_letters(word, spelling(lexicon.words, k)))
    return most


def features(
    Lexicon known not None, Strings words not None, Strings bases not None,
    Strings before not None, const int64_t[:, ::1] facts,
):
    """A row of keys for each word, by which a classifier judges whether it has this base.

    `known` has the bases of the treebank's words. The keys are part of the model's format.
    """
    if not words.count == bases.count == before.count == facts.shape[0] or facts.shape[1] != FACTS:
        raise ValueError("there must be one base and one row of facts for each word")
    cdef Strings small_words = known.casefolded(words)[0], small_bases = known.casefolded(bases)[0]
    found = np.empty((words.count, FEATURES), np.int32)
    cdef int32_t[:, ::1] out = found
    cdef uint64_t keys[FEATURES]
    cdef uint64_t change, kind, in_group, grounds, capitals, gain, whole
    cdef Py_ssize_t i, k, of_word, of_base, length
    cdef Text word, base, rest
    with nogil:
        for i in range(words.count):
            word, base = text_at(words, i), text_at(bases, i)
            rest = text_at(small_words, i)
            of_word = max(familiar_letters(known, word), familiar_letters(known, rest))
            of_base = max(
                familiar_letters(known, base), familiar_letters(known, text_at(small_bases, i))
            )
            rest = part(rest, end_of_first(rest, facts[i, DROPPED]), rest.size)
            length = min(letters_in(rest), LONG)
            # How much further into the word the base is familiar than the word itself is.
            gain = max(-3, min(of_base - letters_in(base) - of_word + letters_in(word), LONG))

            change, kind = facts[i, BEGINNING], facts[i, KIND]
            in_group = mix(change, facts[i, GROUP])
            grounds = mix(facts[i, BASE_GROUNDS], facts[i, WORD_GROUNDS])
            whole = 2 * (of_word == letters_in(word)) + (of_base == letters_in(base))
            capitals = 2 * starts_upper(word) + starts_upper(base)
            keys[:] = [
                0,
                change,
                in_group,
                mix(change, facts[i, STATE]),
                mix(change, facts[i, STATE_BEFORE]),
                key_with(text_at(before, i), change),
                key_with(text_at(before, i), 0),
                key_with(text_at(before, i), kind),
                kind,
                mix(kind, facts[i, GROUP]),
                mix(kind, facts[i, STATE_BEFORE]),
                key_with(part(rest, 0, end_of_first(rest, 1)), kind),
                key_with(part(rest, 0, end_of_first(rest, 1)), change),
                key_with(part(rest, 0, end_of_first(rest, 2)), change),
                key_with(part(rest, 0, end_of_first(rest, 3)), change),
                key_with(last(rest, 1), in_group),
                key_with(last(rest, 2), in_group),
                key_with(last(rest, 3), change),
                mix(change, capitals),
                mix(facts[i, GROUP], capitals),
                mix(change, length),
                grounds,
                mix(facts[i, BASE_GROUNDS], length),
                mix(change, facts[i, BASE_GROUNDS]),
                mix(change, facts[i, WORD_GROUNDS]),
                mix(whole, length),
                mix(whole, kind),
                gain,
                min(of_base, LONG),
                min(of_word, LONG),
                mix(change, min(of_word, LONG)),
            ]
            for k in range(FEATURES):
                out[i, k] = <int32_t>(mix(keys[k], k) >> 33)
    return found
