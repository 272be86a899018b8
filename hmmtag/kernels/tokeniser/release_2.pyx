"""How the models of the second release expand tokens. Nothing is trained this way now.

An analysis is a rewrite of the token's ending. Each that fits is judged on its own.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Classifier, Features
from hmmtag.kernels.text.characters cimport hash_of, hashed, read_unit
from hmmtag.kernels.tokeniser.multiword cimport (
    LONGEST_TOKEN, SETTLED, WHOLE_ANYWHERE, WHOLE_HERE, Expander, Place, Token, band, grouped,
    hash_between,
)
from hmmtag.kernels.tokeniser.templates cimport note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList, look_up
from hmmtag.kernels.tables.index cimport Index, find_key, mix
from hmmtag.kernels.tables.sparse cimport Sparse
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

# Below these log odds by spelling, a rewrite that the token never took is not worth a look around.
cdef double HOPELESS = -3


@cython.final
cdef class EndingJudge(Expander):
    """Rewrite r turns the ending `olds[r]` into `hosts[r]` and more words after it."""

    cdef Classifier classifier
    cdef Strings hosts
    cdef Sparse by_ending
    cdef const double[::1] uses  # Of each rewrite.
    cdef Index endings
    cdef Py_ssize_t longest

    def __cinit__(
        self, WordList words, tokens, Sparse records, Strings olds not None,
        Strings hosts not None, Classifier classifier not None,
    ):
        if not hosts.count == olds.count == records.width or classifier.weights.width != 2:
            raise ValueError("the rewrites do not fit together")
        self.hosts, self.classifier, self.uses = hosts, classifier, records.column_sums()
        self.endings = Index(olds.count)
        self.by_ending = grouped(self.endings, words.table.hashes(olds))
        self.longest = max(map(len, olds.tolist()), default=0)

    cdef bint describe(
        self, const Token* token, Py_ssize_t stem, int32_t rewrite, Features* out
    ) noexcept nogil:
        """The candidate that keeps `stem` characters. False if it is none."""
        cdef double seen = self.times_seen(token, rewrite)
        cdef Text added = text_at(self.hosts, rewrite)
        if not self.uses[rewrite] or (stem == 0 and added.size == 0):
            return False
        if not seen and (token.sightings > SETTLED or stem == token.letters.count):
            return False

        cdef uint64_t r = rewrite, key = hash_between(&token.letters, 0, stem)
        cdef Py_ssize_t k, at = 0
        while at < added.size:
            key = hashed(self.words.table, key, read_unit(added, &at))
        cdef const Entry* host = look_up(self.words, key)
        cdef uint64_t is_known = token.sightings > 0, hosting = band(host.count)
        cdef uint64_t share = <uint64_t>(4 * seen / token.sightings + 1.5) if is_known else 0

        out.count = 0
        note1(out, 1, r)
        note2(out, 2, share, band(token.sightings))
        note2(out, 3, hosting, is_known)
        note2(out, 4, r, hosting)
        note2(out, 5, r, token.hash)
        note2(out, 6, min(token.letters.count - stem, 4), is_known)
        note2(out, 7, r, token.is_capital)
        note2(out, 8, r, host.tag)
        note2(out, 9, host.tag, band(self.uses[rewrite] / 3))
        note3(out, 10, r, min(stem, 7), is_known)
        for k in range(1, 5):
            note2(out, 10 + k, r, hash_between(&token.letters, stem - k, stem))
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
                note1(out, 20 + side, own)
                note1(out, 30 + side, rewrite)
                continue
            text = text_at(tokens, i + side - 2)
            text.size = min(text.size, 4 * LONGEST_TOKEN)
            key = hash_of(self.words.table, text)
            tags[side] = 1 + look_up(self.words, key).tag
            note2(out, 20 + side, own, key)
            note2(out, 30 + side, rewrite, tags[side])
            at = text.size
            for _ in range(3 if side % 2 else 0):
                at = char_before(text, at) if at else 0
                key = hash_of(self.words.table, part(text, at, text.size))
                note2(out, 40 + side, own, key)
        note2(out, 50, own, tags[1])
        note3(out, 51, own, tags[0], tags[1])
        note3(out, 52, own, tags[1], tags[3])
        note2(out, 53, tags[3], tags[4] == 0)

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) except -3 nogil:
        cdef Py_ssize_t k, stem, length = token.letters.count
        cdef int32_t row, rewrite, best = WHOLE_ANYWHERE
        cdef double odds, top = token.margin
        cdef Features features
        for stem in range(max(length - self.longest, 0), length + 1):
            row = find_key(self.endings, hash_between(&token.letters, stem, length))
            if row < 0:
                continue
            for k in range(self.by_ending.offset[row], self.by_ending.offset[row + 1]):
                rewrite = self.by_ending.column[k]
                if not self.describe(token, stem, rewrite, &features):
                    continue
                if not self.times_seen(token, rewrite) and self.odds(&features) < HOPELESS:
                    continue
                best = max(best, WHOLE_HERE)
                self.describe_neighbours(
                    tokens, place.token, place.first, place.end, token.hash, rewrite, &features
                )
                odds = self.odds(&features)
                if odds > top:
                    best, top = rewrite, odds
        return best

    cdef inline double odds(self, const Features* features) noexcept nogil:
        cdef double scores[2]
        self.classifier.score(features, scores)
        return scores[1] - scores[0]
