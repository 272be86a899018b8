"""How the models of the second release expand tokens. Only the loader imports this.

An analysis is a rewrite of the token's ending. Each that fits is judged on its own, by
features that the ranker lacks, so these weights cannot be converted into a ranker's.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.text.characters cimport hash_of
from hmmtag.kernels.tokeniser.multiword cimport (
    LONGEST_TOKEN, SETTLED, WHOLE_ANYWHERE, WHOLE_HERE, Expander, Place, Token, hash_between,
)
from hmmtag.kernels.tokeniser.templates cimport band, note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport Entry, hash_on, look_up
from hmmtag.kernels.tables.index cimport find_key, mix
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

# Below these log odds by spelling, a rewrite that the token never took is not worth a look around.
cdef double HOPELESS = -3


@cython.final
cdef class EndingJudge(Expander):
    cdef const double[::1] uses  # Of each rewrite.

    def __cinit__(self, words, learnt):
        if self.endings.count != self.records.width or learnt.classifier.weights.width != 2:
            raise ValueError("the rewrites do not fit together")
        self.uses = self.records.column_sums()

    cdef bint describe(
        self, const Token* token, Py_ssize_t stem, int32_t rewrite, Features* out
    ) noexcept nogil:
        """The candidate that keeps `stem` characters. False if it is none."""
        cdef double seen = self.times_seen(token, rewrite)
        cdef Text added = text_at(self.endings.hosts, rewrite)
        if not self.uses[rewrite] or (stem == 0 and added.size == 0):
            return False
        if not seen and (token.frequency > SETTLED or stem == token.letters.count):
            return False

        cdef uint64_t r = rewrite, key = hash_between(&token.letters, 0, stem)
        cdef const Entry* host = look_up(self.words, hash_on(self.words.table, key, added))
        cdef Py_ssize_t k
        cdef uint64_t is_known = token.frequency > 0, hosting = band(host.count)
        cdef uint64_t share = <uint64_t>(4 * seen / token.frequency + 1.5) if is_known else 0

        out.count = 0
        note1(out, 1, r)
        note2(out, 2, share, band(token.frequency))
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
        self, const Token* token, Strings tokens, Place place, int32_t rewrite, Features* out
    ) noexcept nogil:
        cdef Py_ssize_t side, i, at, _
        cdef uint64_t key, own = mix(token.hash, rewrite)
        cdef uint64_t tags[5]
        cdef Text text
        for side in range(5):
            i, tags[side] = place.token + side - 2, 0
            if side == 2:
                continue
            if not place.first <= i < place.end:
                note1(out, 20 + side, own)
                note1(out, 30 + side, rewrite)
                continue
            text = text_at(tokens, i)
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

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) noexcept nogil:
        cdef Py_ssize_t k, stem, length = token.letters.count
        cdef int32_t row, rewrite, best = WHOLE_ANYWHERE
        cdef double odds, top = token.margin
        cdef const int64_t* offset = self.endings.by_spelling.offset
        cdef Features features
        for stem in range(max(length - self.endings.longest, 0), length + 1):
            row = find_key(self.endings.spellings, hash_between(&token.letters, stem, length))
            if row < 0:
                continue
            for k in range(offset[row], offset[row + 1]):
                rewrite = self.endings.by_spelling.column[k]
                if not self.describe(token, stem, rewrite, &features):
                    continue
                if not self.times_seen(token, rewrite) and self.odds(&features) < HOPELESS:
                    continue
                best = max(best, WHOLE_HERE)
                self.describe_neighbours(token, tokens, place, rewrite, &features)
                odds = self.odds(&features)
                if odds > top:
                    best, top = rewrite, odds
        return best

    cdef inline double odds(self, const Features* features) noexcept nogil:
        cdef double scores[2]
        self.classifier.score(features, scores)
        return scores[1] - scores[0]
