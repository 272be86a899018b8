"""Judges a guessed lemma by the lemmas of its group, in the treebank and in the dictionary."""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from hmmtag.kernels.lemmatiser.edits cimport last, start_of_last
from hmmtag.kernels.lemmatiser.listed cimport HEADWORD, LISTED, UNLISTED, Listed
from hmmtag.kernels.lemmatiser.suffixes cimport key_with
from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.utf8 cimport Text, char_before, common_prefix, part, starts_upper
from hmmtag.kernels.text.vocabulary cimport id_of

cdef enum:
    LONGEST_TAIL = 4  # Of a lemma's last letters.
    LONGEST_BY_CHANCE = 2  # A dictionary has most pairs of letters, as abbreviations.
    VERSION_2_LEMMA = 100
    VERSION_2_WORD = 5

cdef double STRANGE_LETTER = 0.6  # For each by which a tail is longer than any that a lemma shares.


@cython.final
cdef class KnownLemmas:
    def __cinit__(self, Lexicon lexicon not None, Listed listed, bint is_cautious):
        self.lexicon, self.listed, self.is_cautious = lexicon, listed, is_cautious
        self.lemmas, self.tails = Index(), Index()

    cdef int32_t add(self, Text lemma, int32_t group) except -1 nogil:
        """Returns its number."""
        cdef Py_ssize_t letters, before = self.lemmas.count
        cdef int32_t number = self.lemmas.insert(key_with(lemma, group))
        if self.is_cautious and number == before:
            for letters in range(1, LONGEST_TAIL + 1):
                self.tails.insert(key_with(last(lemma, letters), group))
        return number

    cdef bint has(self, Text fold, int32_t group) noexcept nogil:
        return find_key(self.lemmas, key_with(fold, group)) >= 0 or (
            self.listed is not None and self.listed.standing(fold, False, group) == HEADWORD
        )

    cdef double credit(self, Text lemma, int32_t group, bint is_cut, Buffer spare) except -1 nogil:
        """How much it speaks for an edit that it gives this lemma: at most TREEBANK_LEMMA."""
        cdef Py_ssize_t letters
        cdef int standing = UNLISTED
        cdef Text fold
        if find_key(self.lemmas, key_with(lemma, group)) >= 0:
            return TREEBANK_LEMMA if self.is_cautious else VERSION_2_LEMMA
        cdef bint is_word = is_cut and id_of(self.lexicon.words, lemma) >= 0
        if not self.is_cautious:
            return VERSION_2_WORD if is_word else 1

        if self.listed is not None and (not is_cut or start_of_last(lemma, LONGEST_BY_CHANCE)):
            self.lexicon.recase(lemma, False, spare, &fold)
            standing = self.listed.standing(fold, starts_upper(lemma), group)
        if standing == HEADWORD:
            return LISTED_LEMMA
        cdef double credit = OTHER_WORD if is_word or is_cut and standing == LISTED else 1
        for letters in range(LONGEST_TAIL, 0, -1):
            if find_key(self.tails, key_with(last(lemma, letters), group)) >= 0:
                break
            credit *= STRANGE_LETTER
        return credit

    cdef Text mended(self, Text lemma, Text added, int32_t group) noexcept nogil:
        """With one letter for two at the seam, as in mange + er, if no lemma ends with both.

        This writes over the lemma, which must end in `added`.
        """
        cdef Py_ssize_t seam = lemma.size - added.size
        if not (self.is_cautious and 0 < seam < lemma.size):
            return lemma
        cdef Py_ssize_t before = char_before(lemma, seam)
        cdef Text tail = part(lemma, before, lemma.size)
        if common_prefix(tail, added) < seam - before or start_of_last(tail, LONGEST_TAIL):
            return lemma
        if find_key(self.tails, key_with(tail, group)) >= 0:
            return lemma
        memcpy(<char*>tail.data, added.data, added.size)
        return part(lemma, 0, before + added.size)
