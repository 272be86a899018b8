"""The features by which a classifier judges whether to change a word's beginning.

They are part of the model's format.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t

from hmmtag.kernels.lemmatiser.edits cimport end_of_first, last, letters_in, shared_letters
from hmmtag.kernels.lemmatiser.suffixes cimport key_with
from hmmtag.kernels.linear.classifier cimport Classifier, Features
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.tagger.lexicon cimport Lexicon
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, part, starts_upper
from hmmtag.kernels.text.vocabulary cimport spelling

import numpy as np

cdef enum:
    FEATURES = 31
    LONG = 7  # Lengths beyond this are all alike.

# The columns of `facts`. The grounds are those for the lemma of the base, and of the whole word.
cdef enum:
    BEGINNING, KIND, DROPPED, STATE, GROUP, STATE_BEFORE, BASE_GROUNDS, WORD_GROUNDS, FACTS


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
    """A row of keys for each word, given a base of it and the word before. `known` has the bases
    of the treebank's words."""
    if not words.count == bases.count == before.count == facts.shape[0] or facts.shape[1] != FACTS:
        raise ValueError("there must be one base and one row of facts for each word")
    cdef Strings small_words = known.folded(words)[0], small_bases = known.folded(bases)[0]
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


def log_odds(Classifier classifier not None, const int32_t[:, ::1] keys):
    """For each row of features, that its word takes the beginning."""
    if classifier.weights.width != 1 or keys.shape[1] != FEATURES:
        raise ValueError("there must be one weight for each feature, and rows from `features`")
    found = np.empty(keys.shape[0])
    cdef double[::1] out = found
    cdef Features row
    cdef Py_ssize_t i, k
    with nogil:
        row.count = FEATURES
        for i in range(keys.shape[0]):
            for k in range(FEATURES):
                row.keys[k] = keys[i, k]
            classifier.score(&row, &out[i])
    return found
