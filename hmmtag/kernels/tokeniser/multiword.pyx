"""Chooses how a token expands, if it does: `du` to `de le`, or `didn't` to `did n't`.

A rewrite changes a token's ending. Each that fits is a candidate, and is judged on its own.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.linear.classifier cimport Classifier, Features, note
from hmmtag.kernels.text.characters cimport MARK, UPPER, hash_of, hashed, read_unit
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList, look_up
from hmmtag.kernels.tables.index cimport Index, find_key, mix
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse, require_shape, seek
from hmmtag.kernels.text.strings cimport Strings, check_bounds, text_at
from hmmtag.kernels.text.utf8 cimport Text, char_before, part
from hmmtag.kernels.text.vocabulary cimport Vocabulary, id_of

import numpy as np

cdef enum:
    LONGEST_TOKEN = 64  # Characters.
    SETTLED = 3  # A token seen more often than this takes only the rewrites that it was seen with.

# Treebanks expand misspellings, as `its` for `it's`. To cut a sound word is the worse mistake.
cdef double MARGIN = 1
# Below these log odds by spelling, a rewrite that the token never took is not worth a look around.
cdef double HOPELESS = -3


cdef struct Token:
    Text text
    uint64_t hash
    int32_t record  # Its row in the records, or -1.
    double sightings  # Whole or expanded.
    bint is_capital
    bint is_mostly_whole  # Though it has been seen expanded too.
    Py_ssize_t length
    Py_ssize_t starts[LONGEST_TOKEN + 1]  # Of each character.


cdef inline uint64_t band(double count) noexcept nogil:
    return (count > 0) + (count > 1) + (count > 3) + (count > 10)


@cython.final
cdef class Expander:
    """Rewrite r turns the ending `olds[r]` into `hosts[r]` and more words after it.

    `records` counts the rewrites of each of `tokens`. Safe to share between threads.
    """

    cdef WordList words
    cdef Classifier classifier
    cdef Strings hosts
    cdef Sparse records, by_ending
    cdef const double[::1] uses, expansions  # Of each rewrite, and of each token.
    cdef Index tokens, endings
    cdef Py_ssize_t longest

    def __cinit__(
        self, WordList words not None, Strings olds not None, Strings hosts not None,
        Strings tokens not None, Sparse records not None, Classifier classifier=None,
    ):
        require_shape(records, tokens.count, olds.count)
        if hosts.count != olds.count or (classifier is not None and classifier.weights.width != 2):
            raise ValueError("the rewrites do not fit together")
        self.words, self.hosts, self.classifier = words, hosts, classifier
        self.tokens, self.endings = Index(tokens.count), Index(olds.count)
        rows = [self.tokens.insert(<uint64_t><int64_t>x) for x in words.table.hashes(tokens)]
        shape = len(self.tokens), olds.count
        self.records = Sparse.of_cells(
            np.array(rows, np.int64)[records.rows], records.columns, records.values, shape
        )
        self.uses, self.expansions = records.column_sums(), self.records.sums()
        rows = [self.endings.insert(<uint64_t><int64_t>x) for x in words.table.hashes(olds)]
        shape = len(self.endings), olds.count
        self.by_ending = Sparse.of_cells(rows, np.arange(olds.count), 1.0, shape)
        self.longest = max(map(len, olds.tolist()), default=0)

    cdef bint read(self, Text text, Token* token) noexcept nogil:
        """False if it is sure to stay whole."""
        cdef Py_ssize_t start, at = 0
        cdef uint32_t code
        token.text, token.hash = text, hash_of(self.words.table, text)
        token.record = find_key(self.tokens, token.hash)
        token.sightings = look_up(self.words, token.hash).count
        token.is_mostly_whole = False
        if token.record >= 0:
            token.is_mostly_whole = token.sightings > self.expansions[token.record]
            token.sightings += self.expansions[token.record]
        elif token.sightings > SETTLED:
            return False

        token.length = 0
        while at < text.size:
            start = at
            code = read_unit(text, &at)
            if start == 0:
                token.is_capital = self.words.table.kind[code] == UPPER
            if start == 0 or self.words.table.kind[code] != MARK:
                if token.length == LONGEST_TOKEN:
                    return False
                token.starts[token.length] = start
                token.length += 1
        token.starts[token.length] = at
        return at > 0

    cdef double times_seen(self, const Token* token, int32_t rewrite) noexcept nogil:
        if token.record < 0:
            return 0
        cdef Py_ssize_t k = seek(self.records, token.record, rewrite)
        if k < self.records.offset[token.record + 1] and self.records.column[k] == rewrite:
            return self.records.value[k]
        return 0

    cdef uint64_t hash_between(
        self, const Token* token, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        cdef Py_ssize_t start = token.starts[max(first, 0)]
        return hash_of(self.words.table, part(token.text, start, token.starts[end]))

    cdef bint describe(
        self, const Token* token, Py_ssize_t stem, int32_t rewrite, Features* out
    ) noexcept nogil:
        """The candidate that keeps `stem` characters. False if it is none."""
        cdef double seen = self.times_seen(token, rewrite)
        cdef Text added = text_at(self.hosts, rewrite)
        if not self.uses[rewrite] or (stem == 0 and added.size == 0):
            return False
        if not seen and (token.sightings > SETTLED or stem == token.length):
            return False

        cdef uint64_t r = rewrite, key = self.hash_between(token, 0, stem)
        cdef Py_ssize_t k, at = 0
        while at < added.size:
            key = hashed(self.words.table, key, read_unit(added, &at))
        cdef const Entry* host = look_up(self.words, key)
        cdef uint64_t is_known = token.sightings > 0, hosting = band(host.count)
        cdef uint64_t share = <uint64_t>(4 * seen / token.sightings + 1.5) if is_known else 0

        out.count = 0
        note(out, mix(1, r))
        note(out, mix(mix(2, share), band(token.sightings)))
        note(out, mix(mix(3, hosting), is_known))
        note(out, mix(mix(4, r), hosting))
        note(out, mix(mix(5, r), token.hash))
        note(out, mix(mix(6, min(token.length - stem, 4)), is_known))
        note(out, mix(mix(7, r), token.is_capital))
        note(out, mix(mix(8, r), host.tag))
        note(out, mix(mix(9, host.tag), band(self.uses[rewrite] / 3)))
        note(out, mix(mix(10, r), mix(min(stem, 7), is_known)))
        for k in range(1, 5):
            note(out, mix(mix(10 + k, r), self.hash_between(token, stem - k, stem)))
        return True

    cdef void describe_neighbours(
        self, Strings tokens, Py_ssize_t i, Py_ssize_t first, Py_ssize_t end, uint64_t own,
        uint64_t rewrite, Features* out,
    ) noexcept nogil:
        cdef Py_ssize_t side, at, _
        cdef uint64_t key
        cdef uint64_t tags[5]
        cdef Text text
        own = mix(own, rewrite)
        for side in range(5):
            tags[side] = 0
            if side == 2:
                continue
            if not first <= i + side - 2 < end:
                note(out, mix(20 + side, own))
                note(out, mix(30 + side, rewrite))
                continue
            text = text_at(tokens, i + side - 2)
            text.size = min(text.size, 4 * LONGEST_TOKEN)
            key = hash_of(self.words.table, text)
            tags[side] = 1 + look_up(self.words, key).tag
            note(out, mix(mix(20 + side, own), key))
            note(out, mix(mix(30 + side, rewrite), tags[side]))
            at = text.size
            for _ in range(3 if side % 2 else 0):
                at = char_before(text, at) if at else 0
                key = hash_of(self.words.table, part(text, at, text.size))
                note(out, mix(mix(40 + side, own), key))
        note(out, mix(mix(50, own), tags[1]))
        note(out, mix(mix(51, own), mix(tags[0], tags[1])))
        note(out, mix(mix(52, own), mix(tags[1], tags[3])))
        note(out, mix(mix(53, tags[3]), tags[4] == 0))

    cdef int weigh(
        self, Strings tokens, Py_ssize_t i, Py_ssize_t first, Py_ssize_t end, const Token* token,
        Buffer rows, Buffer keys,
    ) except -1 nogil:
        """Note the token's best rewrite if it has one; or, with no classifier, all of them.

        Returns 0 if the token would stay whole among any neighbours.
        """
        cdef bint has_hope = False
        cdef Py_ssize_t k, stem
        cdef int32_t row, rewrite, best = -1
        cdef double odds, top = MARGIN if token.is_mostly_whole else 0
        cdef Features features
        for stem in range(max(token.length - self.longest, 0), token.length + 1):
            row = find_key(self.endings, self.hash_between(token, stem, token.length))
            if row < 0:
                continue
            for k in range(self.by_ending.offset[row], self.by_ending.offset[row + 1]):
                rewrite = self.by_ending.column[k]
                if not self.describe(token, stem, rewrite, &features):
                    continue
                if self.classifier is not None and not self.times_seen(token, rewrite):
                    if self.odds(&features) < HOPELESS:
                        continue
                has_hope = True
                self.describe_neighbours(tokens, i, first, end, token.hash, rewrite, &features)
                if self.classifier is None:
                    append_row(rows, i, rewrite, features.count)
                    memcpy(extend(keys, 4 * features.count), features.keys, 4 * features.count)
                    continue
                odds = self.odds(&features)
                if odds > top:
                    best, top = rewrite, odds
        if best >= 0:
            append_row(rows, i, best, 0)
        return has_hope

    cdef inline double odds(self, const Features* features) noexcept nogil:
        cdef double scores[2]
        self.classifier.score(features, scores)
        return scores[1] - scores[0]

    def candidates(self, Strings tokens not None, const int64_t[::1] bounds):
        """Each candidate's token, its rewrite, how many features it has, and those features.

        With a classifier, only the chosen candidates come, and without features.
        """
        check_bounds(bounds, tokens.count)
        cdef Buffer rows = Buffer(), keys = Buffer()
        cdef Py_ssize_t s, i
        cdef Vocabulary always_whole = Vocabulary()
        cdef Token token
        cdef Text text
        with nogil:
            for s in range(bounds.shape[0] - 1):
                for i in range(bounds[s], bounds[s + 1]):
                    text = text_at(tokens, i)
                    if id_of(always_whole, text) < 0 and not (
                        self.read(text, &token)
                        and self.weigh(tokens, i, bounds[s], bounds[s + 1], &token, rows, keys)
                    ):
                        always_whole.insert(text)
        return *rows.to_array(np.int64).reshape(-1, 3).T, keys.to_array(np.int32)


cdef int append_row(Buffer rows, int64_t token, int64_t rewrite, int64_t size) except -1 nogil:
    cdef int64_t* row = <int64_t*>extend(rows, 3 * 8)
    row[0], row[1], row[2] = token, rewrite, size
    return 0
