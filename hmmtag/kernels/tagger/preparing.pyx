"""Works out every known word's candidates and factors at once, as arrays that a file can hold."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tagger.candidates cimport (
    NO_RULE, PLAIN_ROWS, UNPREPARED_ROWS, Candidates, Ready, floored,
)
from hmmtag.kernels.tagger.factors cimport INITIAL, INSIDE, Casing, Context, Factors
from hmmtag.kernels.text.utf8 cimport Text, starts_upper
from hmmtag.kernels.text.vocabulary cimport spelling

import numpy as np


def prepared(tables, const int64_t[::1] commonest_first, Py_ssize_t row_bytes):
    """For `Tables.prepared`. The words get their rows in that order, while there is room."""
    cdef Candidates candidates = Candidates(tables)
    cdef Factors factors = candidates.factors
    cdef Py_ssize_t i, k, word, words = factors.lexicon.words.count
    if not np.array_equal(np.sort(commonest_first), np.arange(words)):
        raise ValueError("each word must come once")

    starts = np.zeros(2 * words + 1, np.int32)
    cdef int32_t[::1] firsts = starts
    cdef Buffer cells = Buffer(), rows = Buffer(), places = Buffer()
    cdef Index placed = Index()
    cdef Text text
    with nogil:
        for word in range(words):
            text = spelling(factors.lexicon.words, word)
            add_cells(candidates, text, INSIDE, cells)
            firsts[2 * word + 1] = cells.size // sizeof(Ready)
            if starts_upper(text):
                add_cells(candidates, text, INITIAL, cells)
            firsts[2 * word + 2] = cells.size // sizeof(Ready)

        for i in range(words):
            word = commonest_first[i]
            for k in range(firsts[2 * word], firsts[2 * word + 2]):
                if rows.size < row_bytes and (<Ready*>cells.data)[k].left == UNPREPARED_ROWS:
                    add_rows(factors, word, <Ready*>cells.data + k, rows, placed, places)
    return starts, cells.to_array(np.uint8), rows.to_array(np.float64)


cdef int add_cells(Candidates candidates, Text word, Casing casing, Buffer cells) except -1 nogil:
    cdef double* shares = <double*>candidates.shares.data
    cdef int32_t tag, place, fold = candidates.factors.weigh(word, casing, shares)
    cdef Py_ssize_t i
    for i in range(candidates.pick(NO_RULE)):
        tag, place = (<int32_t*>candidates.picked.data)[i], PLAIN_ROWS
        if candidates.factors.use_context and candidates.factors.seen_with(fold, tag):
            place = UNPREPARED_ROWS
        (<Ready*>extend(cells, sizeof(Ready)))[0] = Ready(
            floored(shares[tag]), place, place, tag, candidates.factors.clause_rule(fold, tag)
        )
    return 0


cdef int add_rows(
    Factors factors, Py_ssize_t word, Ready* cell, Buffer rows, Index placed, Buffer places
) except -1 nogil:
    """The cases of a word share them. `places` has the start of those that `placed` numbers."""
    cdef Context* context = factors.context(factors.fold_of_word[word], cell.tag)
    cdef Py_ssize_t room = context.length * sizeof(double)
    cdef int32_t number = find_key(placed, <uint64_t>context)
    if number < 0:
        number = placed.insert(<uint64_t>context)
        (<int32_t*>extend(places, 4))[0] = rows.size // sizeof(double)
        memcpy(extend(rows, room), context.left - 1, room)
    cell.left = (<int32_t*>places.data)[number] + 1
    cell.right = cell.left + (context.right - context.left)
    return 0
