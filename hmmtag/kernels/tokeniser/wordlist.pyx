"""What the tokeniser knows of a model's words, by their hashes."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from hmmtag.kernels.text.characters cimport (
    DIGIT, LETTER, MARK, SPACE, UPPER, Characters, hash_of, hashed, read_unit,
)
from hmmtag.kernels.tables.index cimport Index
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, part

import numpy as np

cdef enum:
    LONGEST_WORD = 200
    NUMBERS_PER_ENDING = 25  # Different ones. With fewer, a treebank's numbers keep their units.

cdef double RATE_OF_NEW_FUNCTION_WORDS = 0.04
cdef double LOW_RATE_OF_NEW_WORDS = 0.07


cdef struct Tally:
    double hyphenated  # Words, as often as they were seen.
    Py_ssize_t numbers, endings  # Different ones. An ending is the th of 4th.


@cython.final
cdef class WordList:
    """Each word has a count and its commonest tag. Safe to share between threads.

    `listed` is a `hmmtag.tokeniser.words.Listed`.
    """

    def __init__(
        self, Characters table not None, Strings words not None, const double[::1] counts,
        const int32_t[::1] tags, listed,
    ):
        if not counts.shape[0] == tags.shape[0] == words.count:
            raise ValueError("each word needs a count and a tag")
        self.table, self.index, self.entries = table, Index(words.count), Buffer()
        memset(extend(self.entries, sizeof(Entry)), 0, sizeof(Entry))
        classes = np.maximum(tags, 0)  # A word that was never seen labelled has no tag.
        seen_once = np.bincount(classes, np.equal(counts, 1)) + 1
        cdef const uint8_t[::1] is_closed = (
            seen_once < RATE_OF_NEW_FUNCTION_WORDS * np.bincount(classes, counts)
        ).view(np.uint8)
        cdef Tally tally = Tally(0, 0, 0)
        cdef Py_ssize_t i
        with nogil:
            for i in range(words.count):
                if counts[i] > 0 and text_at(words, i).size <= LONGEST_WORD:
                    enter(self, text_at(words, i), counts[i], tags[i], is_closed[tags[i]], &tally)
        self.splits_hyphens = self.count_of("-") > tally.hyphenated
        self.splits_slashes = self.count_of("/") > 0
        self.knows_most_words = seen_once.sum() < LOW_RATE_OF_NEW_WORDS * self.total
        self.elides = sum([self.count_of(f"{x}'") > 2 for x in "cdjlmnst"]) > 3
        self.splits_units = tally.numbers > NUMBERS_PER_ENDING * (tally.endings + 4)

        flags = IS_TITLE, IS_REFERENCE, IS_ABBREVIATION, IS_LEADING, IS_UNIT
        for flag, stems in zip(flags, listed):
            for stem in stems:
                entry_for(self, self.key_of(stem)).flags |= <int>flag
        for host, clitic in listed.fused:
            # A treebank that splits a form may still hold it whole now and then, as a typo.
            if min(self.count_of(host), self.count_of(clitic)) > 5 * self.count_of(host + clitic):
                entry_for(self, self.key_of(host + clitic)).fused_at = len(host)

    def state(self):
        """All but the characters, for `restored`. It holds only for this very build."""
        entries = self.entries.view(self.entries.size)
        splits = self.splits_hyphens, self.splits_slashes, self.splits_units, self.elides
        return self.index, entries, self.total, self.knows_most_words, splits

    @staticmethod
    def restored(Characters table not None, state):
        cdef WordList words = WordList.__new__(WordList)
        words.index, entries, words.total, words.knows_most_words, splits = state
        words.splits_hyphens, words.splits_slashes, words.splits_units, words.elides = splits
        words.table, words.entries = table, Buffer()
        words.entries.borrow(entries)
        return words

    def key_of(self, str word not None):
        encoded = word.encode()
        return hash_of(self.table, Text(encoded, len(encoded)))

    def count_of(self, str word not None):
        return look_up(self, self.key_of(word)).count


cdef Entry* entry_for(WordList words, uint64_t key) except NULL nogil:
    """It lasts until the next call."""
    cdef Py_ssize_t place = words.index.insert(key) + 1
    if place * <Py_ssize_t>sizeof(Entry) == words.entries.size:
        memset(extend(words.entries, sizeof(Entry)), 0, sizeof(Entry))
    return <Entry*>words.entries.data + place


cdef int enter(
    WordList words, Text word, double count, int32_t tag, bint is_closed, Tally* tally
) except -1 nogil:
    cdef Entry* entry
    cdef uint64_t so_far = 0
    cdef uint32_t code
    cdef uint8_t kind, previous = SPACE, first = SPACE
    cdef Py_ssize_t start, at = 0, atoms = 0, last_start = 0
    cdef bint has_capital = False, has_hyphen = False
    while at < word.size:
        start = at
        code = read_unit(word, &at)
        kind = words.table.kind[code]
        has_capital |= kind == UPPER
        kind = LETTER if LETTER <= kind <= UPPER else kind
        if kind != MARK and (kind != previous or (kind != LETTER and kind != DIGIT)):
            if atoms:
                entry_for(words, so_far).flags |= BEGINS_A_WORD
            if code == c'-' and first == LETTER:
                has_hyphen = True
                entry_for(words, so_far).hyphenated += atoms == 1
            first, previous = first if atoms else kind, kind
            atoms, last_start = atoms + 1, start
        so_far = hashed(words.table, so_far, c' ' if kind == SPACE else code)

    if atoms == 2 and first == DIGIT and previous == LETTER:
        entry = entry_for(words, hash_of(words.table, part(word, last_start, at)))
        tally.endings += not (entry.after_number or has_capital)
        entry.after_number += 1
    tally.numbers += first == DIGIT
    tally.hyphenated += count * has_hyphen

    entry = entry_for(words, so_far)
    entry.count += count
    entry.lower_count += count * (not has_capital)
    if count > entry.best_count:
        entry.best_count, entry.tag = count, tag % 255 + 1
        entry.flags = entry.flags & ~IS_FUNCTION_WORD | IS_FUNCTION_WORD * is_closed
    words.total += count
    return 0
