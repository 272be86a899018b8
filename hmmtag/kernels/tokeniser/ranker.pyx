"""Ranks the ways to read a token as a prefix, a host and an ending, against leaving it whole."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features, record
from hmmtag.kernels.tokeniser.multiword cimport (
    LONGEST_TOKEN, SETTLED, WHOLE_ANYWHERE, WHOLE_HERE, Affixes, Expander, Letters, Place, Token,
    add_letters, hash_between, with_letter,
)
from hmmtag.kernels.tokeniser.templates cimport band, note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport Entry, look_up
from hmmtag.kernels.tables.index cimport Index, find_key, mix
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.characters cimport Characters
from hmmtag.kernels.text.strings cimport Strings, check_bounds, text_at

import numpy as np

cdef enum:
    MOST_FITS = 96  # Affixes, on each side of a token.
    MOST_READINGS = 256
    SHORTEST_STEM = 3  # Letters. Nearly any two begin some word.
    LONGEST_STEM = 7

# So far behind the whole token by spelling, a new analysis is not worth a look at the neighbours.
cdef double HOPELESS = -3
cdef double SURE = 20


cdef struct Fit:
    int32_t number, length  # Of an affix, and of the letters that it takes from the token.


cdef struct Reading:
    int32_t analysis  # 0 leaves the token whole.
    int32_t accent, prefix, ending  # Their numbers.
    int32_t first, end  # The letters of the token that stay in the host.


cdef struct Neighbour:
    uint64_t hash, tag, first_letter, last_letter, last_two  # All 0 beyond the sentence.


cdef inline uint64_t first_letters(const Letters* letters, Py_ssize_t count) noexcept nogil:
    return hash_between(letters, 0, count)


cdef inline uint64_t last_letters(const Letters* letters, Py_ssize_t count) noexcept nogil:
    return hash_between(letters, letters.count - count, letters.count)


cdef inline bint is_general(Affixes affixes, int32_t number) noexcept nogil:
    """One that respells the host of a single token is most likely an irregular form."""
    return affixes.tokens[number] > 1 or not text_at(affixes.hosts, number).size


cdef Py_ssize_t list_fits(
    Affixes affixes, const Letters* token, bint at_end, Fit* fits
) noexcept nogil:
    """Those that the token begins with, or ends with. Returns how many there are."""
    cdef Py_ssize_t k, length, count = 0
    cdef uint64_t so_far = 0, place_value = 1
    cdef int32_t row, number
    for length in range(min(affixes.longest, token.count) + 1):
        if length and at_end:
            so_far += place_value * token.values[token.count - length]
            place_value = with_letter(place_value, 0)
        elif length:
            so_far = with_letter(so_far, token.values[length - 1])
        row = find_key(affixes.spellings, so_far)
        if row < 0:
            continue
        for k in range(affixes.by_spelling.offset[row], affixes.by_spelling.offset[row + 1]):
            number = affixes.by_spelling.column[k]
            if count < MOST_FITS and affixes.tokens[number]:
                fits[count] = Fit(number, length)
                count += 1
    return count


def stems_of(Characters table not None, Strings spellings not None):
    """The beginnings of these words."""
    cdef Index stems = Index(2 * spellings.count)
    cdef Letters word
    cdef Py_ssize_t i, length
    for i in range(spellings.count):
        word.count = 0
        add_letters(table, text_at(spellings, i), &word)
        for length in range(SHORTEST_STEM, min(word.count, LONGEST_STEM) + 1):
            stems.insert(first_letters(&word, length))
    return stems


@cython.final
cdef class AffixRanker(Expander):
    """An analysis is numbered (accent * prefixes + prefix) * endings + ending.

    An accent is an affix that replaces a letter inside the host. Affix 0 changes nothing.
    """

    cdef Affixes prefixes, accents
    cdef Index stems

    def __cinit__(self, words, learnt, Index stems not None):
        self.prefixes = Affixes(words, [x._replace(new=x.new[::-1]) for x in learnt.prefixes])
        self.accents, self.stems = Affixes(words, learnt.accents), stems
        shape = self.accents.count, self.prefixes.count, self.endings.count
        if not 0 < self.records.width == np.prod(shape, dtype=object) < 1 << 31:
            raise ValueError("the records do not fit the affixes")
        if self.classifier is not None and self.classifier.weights.width != 1:
            raise ValueError("a ranker has one weight for each feature")

        cdef Affixes affixes
        used = np.unravel_index(np.append(0, self.records.columns), shape)
        for affixes, numbers in zip((self.accents, self.prefixes, self.endings), used):
            affixes.tokens = np.bincount(numbers, minlength=affixes.count).astype(float)

    cdef Py_ssize_t list_readings(self, const Token* token, Reading* readings) noexcept nogil:
        """The first leaves the token whole. Returns how many there are."""
        cdef Fit prefixes[MOST_FITS]
        cdef Fit endings[MOST_FITS]
        cdef Py_ssize_t p, e, count = 1, length = token.letters.count
        cdef Py_ssize_t prefix_count = list_fits(self.prefixes, &token.letters, False, prefixes)
        cdef Py_ssize_t ending_count = list_fits(self.endings, &token.letters, True, endings)
        cdef int32_t accent, prefix, ending
        readings[0] = Reading(0, 0, 0, 0, 0, length)
        for accent in range(self.accents.count):
            if accent and self.accent_place(token, Reading(0, accent, 0, 0, 0, length)) < 0:
                continue
            for p in range(prefix_count):
                for e in range(ending_count):
                    if count == MOST_READINGS:
                        return count
                    prefix, ending = prefixes[p].number, endings[e].number
                    readings[count] = Reading(
                        (accent * self.prefixes.count + prefix) * self.endings.count + ending,
                        accent, prefix, ending, prefixes[p].length, length - endings[e].length,
                    )
                    count += self.is_possible(token, readings[count])
        return count

    cdef bint is_possible(self, const Token* token, Reading reading) noexcept nogil:
        if reading.first > reading.end:
            return False
        if not (self.prefixes.gives[reading.prefix] or self.endings.gives[reading.ending]):
            return False
        if reading.accent and self.accent_place(token, reading) < 0:
            return False
        if self.times_seen(token, reading.analysis):
            return True
        if token.frequency > SETTLED or not 0 < reading.end - reading.first < token.letters.count:
            return False
        return (
            is_general(self.prefixes, reading.prefix) and is_general(self.endings, reading.ending)
        )

    cdef Py_ssize_t accent_place(self, const Token* token, Reading reading) noexcept nogil:
        """Of the last letter in the host that the accent replaces, or -1."""
        cdef Py_ssize_t i
        for i in range(reading.end - 1, reading.first - 1, -1):
            if token.letters.values[i] == <uint64_t>self.accents.olds[reading.accent]:
                return i
        return -1

    cdef void spell_host(self, const Token* token, Reading reading, Letters* host) noexcept nogil:
        cdef Py_ssize_t i, accented = self.accent_place(token, reading) if reading.accent else -1
        host.count = 0
        add_letters(self.words.table, text_at(self.prefixes.hosts, reading.prefix), host)
        for i in range(reading.first, reading.end):
            if i == accented:
                add_letters(self.words.table, text_at(self.accents.hosts, reading.accent), host)
            elif host.count < LONGEST_TOKEN:
                host.values[host.count] = token.letters.values[i]
                host.count += 1
        add_letters(self.words.table, text_at(self.endings.hosts, reading.ending), host)

    cdef uint64_t known_stem(self, const Letters* host, const Entry* entry) noexcept nogil:
        """How many of its first letters also begin some known word."""
        if entry.count and host.count >= SHORTEST_STEM:
            return min(host.count, LONGEST_STEM)
        cdef uint64_t so_far = first_letters(host, SHORTEST_STEM - 1)
        cdef Py_ssize_t i, shared = 0
        for i in range(SHORTEST_STEM - 1, min(host.count, LONGEST_STEM)):
            so_far = with_letter(so_far, host.values[i])
            if find_key(self.stems, so_far) < 0:
                break
            shared = i + 1
        return shared

    cdef uint64_t describe(self, const Token* token, Reading reading, Features* out) noexcept nogil:
        """By its spelling alone. Returns the tag of its host."""
        cdef Letters host
        self.spell_host(token, reading, &host)
        cdef const Entry* entry = look_up(self.words, first_letters(&host, host.count))
        cdef double seen = self.times_seen(token, reading.analysis)
        cdef uint64_t sides = (reading.prefix > 0) + 2 * (reading.ending > 0)
        cdef uint64_t often = band(entry.count), stem = self.known_stem(&host, entry)
        cdef uint64_t unknown_letters = min(host.count - <Py_ssize_t>stem, 4)
        cdef uint64_t is_known = token.frequency > 0, length = min(host.count, 7)
        cdef uint64_t share = <uint64_t>(4 * seen / token.frequency + 1.5) if is_known else 0

        out.count = 0
        note3(out, 1, sides > 0, share + 8 * (seen > 0), band(token.frequency))
        note3(out, 2, sides, often, is_known)
        note3(out, 3, sides, often > 0, length)
        note2(out, 4, stem, unknown_letters)
        note2(out, 5, sides, entry.tag)
        if token.record >= 0:
            note2(out, 6, reading.analysis, token.hash)
        if self.accents.count > 1:
            note3(out, 7, reading.accent > 0, sides, often > 0)
            note2(out, 8, reading.accent, last_letters(&host, 2))
        if self.prefixes.count > 1:
            self.describe_prefix(token, reading, &host, entry, out)
        else:
            self.describe_host(&host, entry, out)
        self.describe_ending(token, reading, &host, entry, unknown_letters, out)
        return entry.tag

    cdef void describe_host(
        self, const Letters* host, const Entry* entry, Features* out
    ) noexcept nogil:
        """Whether it looks like a word. Where there are prefixes, their features say that."""
        cdef Py_ssize_t k
        note1(out, 110, entry.tag)
        if entry.count:
            note1(out, 111, first_letters(host, host.count))
        for k in range(1, 4):
            note1(out, 111 + k, last_letters(host, k))

    cdef void describe_prefix(
        self, const Token* token, Reading reading, const Letters* host, const Entry* entry,
        Features* out,
    ) noexcept nogil:
        """Most features name only the word next to the host, so a rare run of words shares them."""
        cdef uint64_t prefix = reading.prefix, word = self.prefixes.nearest[prefix]
        cdef uint64_t length = min(host.count, 9), is_known = entry.count > 0
        cdef uint64_t start = first_letters(host, 1), end = last_letters(host, 2)
        cdef Py_ssize_t k
        note1(out, 10, prefix)
        note2(out, 11, band(self.prefixes.tokens[prefix] / 2), is_known)
        note2(out, 12, word, entry.tag)
        note3(out, 13, word, length, is_known)
        note3(out, 14, word, mix(length, start), end)
        note3(out, 15, word, length, start)
        note2(out, 16, word, last_letters(host, 1))
        note2(out, 17, word, end)
        note2(out, 18, word, token.is_capital)
        if is_known:
            note2(out, 19, word, first_letters(host, host.count))
        for k in range(1, 4):
            note2(out, 20 + k, word, first_letters(host, k))
            note1(out, 25 + k, first_letters(host, k))

        # Letters that long words seldom have in second or third place may be a prefix's.
        note2(out, 30, length, hash_between(host, 1, 2))
        note2(out, 31, length, hash_between(host, 2, 3))

    cdef void describe_ending(
        self, const Token* token, Reading reading, const Letters* host, const Entry* entry,
        uint64_t unknown_letters, Features* out,
    ) noexcept nogil:
        cdef uint64_t ending = reading.ending, is_known = token.frequency > 0
        cdef uint64_t words = self.endings.gives[ending]
        cdef uint64_t uses = band(self.endings.tokens[ending] / 2)
        cdef Py_ssize_t k, stem = reading.end, length = token.letters.count - stem
        if not ending:
            return
        note1(out, 40, ending)
        note1(out, 41, words)
        note2(out, 42, ending, band(entry.count))
        note2(out, 43, words, entry.tag)
        note2(out, 44, uses, entry.tag)
        note2(out, 45, ending, token.is_capital)
        note3(out, 46, ending, min(stem, 7), is_known)
        note2(out, 47, min(length, 4), is_known)
        note2(out, 48, words, self.prefixes.nearest[reading.prefix])

        # Vowel harmony spells one ending in several ways, which mostly begin alike.
        cdef uint64_t kin = mix(hash_between(&token.letters, stem, stem + 1), length)
        note2(out, 100, kin, entry.tag)
        note2(out, 101, kin, unknown_letters)
        note2(out, 102, kin, last_letters(host, 1))
        note2(out, 103, kin, last_letters(host, 2))
        for k in range(1, 5):
            note2(out, 50 + k, ending, hash_between(&token.letters, stem - k, stem))
        for k in range(1, 4):  # Whatever it gives, so that `-lo` teaches `-les` too.
            note1(out, 55 + k, last_letters(host, k))

    cdef void read_neighbours(self, Strings tokens, Place place, Neighbour* near) noexcept nogil:
        """The two before the token, and the two after it."""
        cdef Py_ssize_t side, i
        cdef Letters word
        cdef uint64_t key
        for side in range(4):
            i = place.token + side - 2 + (side >= 2)
            near[side] = Neighbour(0, 0, 0, 0, 0)
            if place.first <= i < place.end:
                word.count = 0
                add_letters(self.words.table, text_at(tokens, i), &word)
                key = first_letters(&word, word.count)
                near[side] = Neighbour(
                    key, 1 + look_up(self.words, key).tag, first_letters(&word, 1),
                    last_letters(&word, 1), last_letters(&word, 2),
                )

    cdef void describe_neighbours(
        self, const Token* token, Reading reading, uint64_t tag, const Neighbour* near,
        Features* out,
    ) noexcept nogil:
        cdef uint64_t prefix = self.prefixes.gives[reading.prefix]
        cdef uint64_t ending = self.endings.gives[reading.ending]
        cdef uint64_t own = mix(token.hash, reading.analysis)
        cdef Py_ssize_t side
        if self.prefixes.count > 1:
            for side in range(1, 3):
                note2(out, 60 + side, prefix, near[side].hash)
                note2(out, 62 + side, prefix, near[side].tag)
                note2(out, 64 + side, prefix, near[side].first_letter)
            note2(out, 67, prefix, near[1].last_letter)
            note3(out, 68, prefix, near[1].last_two, tag)
            note3(out, 69, prefix > 0, near[1].tag, tag)
        if ending:
            for side in range(4):
                note2(out, 70 + side, ending, near[side].tag)
            note2(out, 74, near[2].tag, near[3].tag == 0)

        if token.record < 0 or not reading.analysis:
            return
        for side in range(4):
            note2(out, 80 + side, own, near[side].hash)
        for side in range(1, 3):
            note2(out, 84 + side, own, near[side].last_letter)
            note2(out, 86 + side, own, near[side].last_two)
        note2(out, 90, own, near[1].tag)
        note3(out, 91, own, near[0].tag, near[1].tag)
        note3(out, 92, own, near[1].tag, near[2].tag)

    cdef inline double score(self, const Features* features) noexcept nogil:
        cdef double total
        self.classifier.score(features, &total)
        return total

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) noexcept nogil:
        cdef Reading readings[MOST_READINGS]
        cdef Neighbour near[4]
        cdef Features features
        cdef Py_ssize_t k
        if token.record >= 0 and token.frequency > SETTLED:
            k = self.records.offset[token.record]
            if self.records.offset[token.record + 1] == k + 1:
                if self.records.value[k] == token.frequency:
                    return self.records.column[k]  # It has always expanded alike.

        cdef Py_ssize_t i, count = self.list_readings(token, readings)
        if count == 1 or self.classifier is None:
            return WHOLE_ANYWHERE

        cdef int32_t best = WHOLE_ANYWHERE
        cdef uint64_t tag, whole_tag = self.describe(token, readings[0], &features)
        cdef double score, top = 0, whole = self.score(&features)
        for i in range(1, count):
            tag = self.describe(token, readings[i], &features)
            score = self.score(&features) + SURE * self.is_plain_clitic(token, readings[i])
            if score - whole < HOPELESS and not self.times_seen(token, readings[i].analysis):
                continue
            if best == WHOLE_ANYWHERE:
                self.read_neighbours(tokens, place, near)
                top = whole + token.margin + self.in_context(token, readings[0], whole_tag, near)
                best = WHOLE_HERE
            score += self.in_context(token, readings[i], tag, near)
            if score > top:
                best, top = readings[i].analysis, score
        return best

    cdef bint is_plain_clitic(self, const Token* token, Reading reading) noexcept nogil:
        """An ending such as 'll or n't comes off any word, however unlike the usual hosts it is."""
        cdef const uint64_t* ending = token.letters.values + reading.end
        if reading.first or reading.end == 0 or token.letters.count - reading.end < 2:
            return False
        if token.letters.values[reading.end - 1] <= c'9':  # As in 80's.
            return False
        if 2 * self.times_seen(token, reading.analysis) < token.frequency:
            return False
        return ending[0] == c"'" or (ending[1] == c"'" and ending[0] == c'n')

    cdef double in_context(
        self, const Token* token, Reading reading, uint64_t tag, const Neighbour* near
    ) noexcept nogil:
        cdef Features features
        features.count = 0
        self.describe_neighbours(token, reading, tag, near, &features)
        return self.score(&features)

    def examples(self, Strings tokens not None, const int64_t[::1] bounds):
        """For each reading of each token that has a choice: the token, the analysis, how many
        features it has, and those features."""
        check_bounds(bounds, tokens.count)
        cdef Buffer rows = Buffer(), keys = Buffer(), sizes = Buffer()
        cdef Reading readings[MOST_READINGS]
        cdef Neighbour near[4]
        cdef Features features
        cdef Token token
        cdef Py_ssize_t s, i, k, count
        cdef uint64_t tag
        cdef int64_t* row
        with nogil:
            for s in range(bounds.shape[0] - 1):
                for i in range(bounds[s], bounds[s + 1]):
                    if not self.read(text_at(tokens, i), &token):
                        continue
                    count = self.list_readings(&token, readings)
                    if count == 1:
                        continue

                    self.read_neighbours(tokens, Place(i, bounds[s], bounds[s + 1]), near)
                    for k in range(count):
                        tag = self.describe(&token, readings[k], &features)
                        self.describe_neighbours(&token, readings[k], tag, near, &features)
                        record(&features, keys, sizes)
                        row = <int64_t*>extend(rows, 2 * 8)
                        row[0], row[1] = i, readings[k].analysis
        columns = rows.to_array(np.int64).reshape(-1, 2).T
        return *columns, sizes.to_array(np.int32), keys.to_array(np.int32)
