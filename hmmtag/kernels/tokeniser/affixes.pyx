"""Ranks the ways to read a token as a prefix, a host and an ending, against leaving it whole.

The keys of the features are part of the model format.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from hmmtag.kernels.linear.classifier cimport Classifier, Features
from hmmtag.kernels.tokeniser.multiword cimport (
    LONGEST_TOKEN, SETTLED, WHOLE_ANYWHERE, WHOLE_HERE, Expander, Letters, Place, Token,
    add_letters, band, grouped, hash_between, with_letter,
)
from hmmtag.kernels.tokeniser.templates cimport note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList, look_up
from hmmtag.kernels.tables.index cimport Index, find_key, mix
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.tables.sparse cimport Sparse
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


cdef struct Fit:
    int32_t number, length  # Of an affix, and of the letters that it takes from the token.


cdef struct Reading:
    int32_t analysis  # 0 leaves the token whole.
    int32_t accent
    Fit prefix, ending


cdef struct Neighbour:
    uint64_t hash, tag, first_letter, last_letter, last_two  # All 0 beyond the sentence.


@cython.final
cdef class Affixes:
    """Affix n replaces the letters `olds[n]` by `hosts[n]`, and by the words `gives[n]`, of which
    `nearest[n]` is next to the host. Affix 0 changes nothing."""

    cdef Strings hosts
    cdef const int64_t[::1] olds, gives, nearest
    cdef const double[::1] tokens  # How many different ones were seen with each.
    cdef Index spellings
    cdef Sparse by_spelling
    cdef Py_ssize_t count, longest

    def __cinit__(
        self, WordList words not None, Strings olds not None, Strings hosts not None,
        Strings gives not None, Strings nearest not None,
    ):
        if not 0 < olds.count == hosts.count == gives.count == nearest.count:
            raise ValueError("the affixes do not fit together")
        self.count, self.hosts, self.spellings = olds.count, hosts, Index(olds.count)
        self.olds, self.gives, self.nearest = map(words.table.hashes, (olds, gives, nearest))
        self.by_spelling = grouped(self.spellings, self.olds)
        self.longest = max(map(len, olds.tolist()))

    cdef inline bint is_general(self, Fit fit) noexcept nogil:
        """One that respells the host of a single token is most likely an irregular form."""
        return self.tokens[fit.number] > 1 or not text_at(self.hosts, fit.number).size

    cdef Py_ssize_t fit(self, const Letters* token, bint at_end, Fit* fits) noexcept nogil:
        """List those that the token begins with, or ends with. Returns how many there are."""
        cdef Py_ssize_t k, length, count = 0
        cdef uint64_t so_far = 0, place_value = 1
        cdef int32_t row
        for length in range(min(self.longest, token.count) + 1):
            if length and at_end:
                so_far += place_value * token.values[token.count - length]
                place_value = with_letter(place_value, 0)
            elif length:
                so_far = with_letter(so_far, token.values[length - 1])
            row = find_key(self.spellings, so_far)
            if row < 0:
                continue
            for k in range(self.by_spelling.offset[row], self.by_spelling.offset[row + 1]):
                if count < MOST_FITS and self.tokens[self.by_spelling.column[k]]:
                    fits[count] = Fit(self.by_spelling.column[k], length)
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
            stems.insert(hash_between(&word, 0, length))
    return stems


@cython.final
cdef class AffixRanker(Expander):
    """An analysis is numbered (accent * prefixes + prefix) * endings + ending.

    An accent is an affix that replaces a letter inside the host.
    """

    cdef Affixes prefixes, endings, accents
    cdef Classifier classifier
    cdef Index stems

    def __cinit__(
        self, WordList words, tokens, Sparse records, Affixes prefixes not None,
        Affixes endings not None, Affixes accents not None, Index stems not None,
        Classifier classifier,
    ):
        shape = accents.count, prefixes.count, endings.count
        if records.width != np.prod(shape, dtype=object) or records.width >= 1 << 31:
            raise ValueError("the records do not fit the affixes")
        if classifier is not None and classifier.weights.width != 1:
            raise ValueError("a ranker has one weight for each feature")
        self.prefixes, self.endings, self.accents = prefixes, endings, accents
        self.stems, self.classifier = stems, classifier

        cdef Affixes affixes
        used = np.unravel_index(np.append(0, self.records.columns), shape)
        for affixes, numbers in zip((accents, prefixes, endings), used):
            affixes.tokens = np.bincount(numbers, minlength=affixes.count).astype(float)

    cdef Py_ssize_t list_readings(self, const Token* token, Reading* readings) noexcept nogil:
        """The first leaves the token whole. Returns how many there are."""
        cdef Fit prefixes[MOST_FITS]
        cdef Fit endings[MOST_FITS]
        cdef Py_ssize_t p, e, count = 1
        cdef Py_ssize_t prefix_count = self.prefixes.fit(&token.letters, False, prefixes)
        cdef Py_ssize_t ending_count = self.endings.fit(&token.letters, True, endings)
        cdef int32_t accent, analysis
        readings[0] = Reading(0, 0, Fit(0, 0), Fit(0, 0))
        for accent in range(self.accents.count):
            if accent and self.place_of(accent, &token.letters, 0, token.letters.count) < 0:
                continue
            for p in range(prefix_count):
                for e in range(ending_count):
                    if count == MOST_READINGS:
                        return count
                    analysis = accent * self.prefixes.count + prefixes[p].number
                    analysis = analysis * self.endings.count + endings[e].number
                    readings[count] = Reading(analysis, accent, prefixes[p], endings[e])
                    count += self.is_possible(token, readings[count])
        return count

    cdef bint is_possible(self, const Token* token, Reading reading) noexcept nogil:
        cdef Py_ssize_t first = reading.prefix.length
        cdef Py_ssize_t end = token.letters.count - reading.ending.length
        cdef bint gives_before = self.prefixes.gives[reading.prefix.number] != 0
        cdef bint gives_after = self.endings.gives[reading.ending.number] != 0
        if first > end or not (gives_before or gives_after):
            return False
        if reading.accent and self.place_of(reading.accent, &token.letters, first, end) < 0:
            return False
        if self.times_seen(token, reading.analysis):
            return True
        if token.sightings > SETTLED or not 0 < end - first < token.letters.count:
            return False
        return self.prefixes.is_general(reading.prefix) and self.endings.is_general(reading.ending)

    cdef Py_ssize_t place_of(
        self, int32_t accent, const Letters* letters, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        """Of the last letter between these bounds that the accent replaces, or -1."""
        cdef Py_ssize_t i
        for i in range(end - 1, first - 1, -1):
            if letters.values[i] == <uint64_t>self.accents.olds[accent]:
                return i
        return -1

    cdef void spell_host(self, const Token* token, Reading reading, Letters* host) noexcept nogil:
        cdef Py_ssize_t i, accented = -1, first = reading.prefix.length
        cdef Py_ssize_t end = token.letters.count - reading.ending.length
        if reading.accent:
            accented = self.place_of(reading.accent, &token.letters, first, end)
        host.count = 0
        add_letters(self.words.table, text_at(self.prefixes.hosts, reading.prefix.number), host)
        for i in range(first, end):
            if i == accented:
                add_letters(self.words.table, text_at(self.accents.hosts, reading.accent), host)
            elif host.count < LONGEST_TOKEN:
                host.values[host.count] = token.letters.values[i]
                host.count += 1
        add_letters(self.words.table, text_at(self.endings.hosts, reading.ending.number), host)

    cdef uint64_t known_stem(self, const Letters* host, const Entry* entry) noexcept nogil:
        """How many of its first letters also begin some known word."""
        if entry.count and host.count >= SHORTEST_STEM:
            return min(host.count, LONGEST_STEM)
        cdef uint64_t so_far = hash_between(host, 0, SHORTEST_STEM - 1)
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
        cdef const Entry* entry = look_up(self.words, hash_between(&host, 0, host.count))
        cdef double seen = self.times_seen(token, reading.analysis)
        cdef uint64_t sides = (reading.prefix.number > 0) + 2 * (reading.ending.number > 0)
        cdef uint64_t often = band(entry.count), stem = self.known_stem(&host, entry)
        cdef uint64_t unknown_letters = min(host.count - <Py_ssize_t>stem, 4)
        cdef uint64_t is_known = token.sightings > 0, length = min(host.count, 7)
        cdef uint64_t share = <uint64_t>(4 * seen / token.sightings + 1.5) if is_known else 0

        out.count = 0
        note3(out, 1, sides > 0, share + 8 * (seen > 0), band(token.sightings))
        note3(out, 2, sides, often, is_known)
        note3(out, 3, sides, often > 0, length)
        note2(out, 4, stem, unknown_letters)
        note2(out, 5, sides, entry.tag)
        if token.record >= 0:
            note2(out, 6, reading.analysis, token.hash)
        if self.accents.count > 1:
            note3(out, 7, reading.accent > 0, sides, often > 0)
            note2(out, 8, reading.accent, hash_between(&host, host.count - 2, host.count))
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
            note1(out, 111, hash_between(host, 0, host.count))
        for k in range(1, 4):
            note1(out, 111 + k, hash_between(host, host.count - k, host.count))

    cdef void describe_prefix(
        self, const Token* token, Reading reading, const Letters* host, const Entry* entry,
        Features* out,
    ) noexcept nogil:
        """Most features name only the word next to the host, so a rare run of words shares them."""
        cdef uint64_t prefix = reading.prefix.number, word = self.prefixes.nearest[prefix]
        cdef uint64_t length = min(host.count, 9), is_known = entry.count > 0
        cdef uint64_t start = hash_between(host, 0, 1)
        cdef uint64_t end = hash_between(host, host.count - 2, host.count)
        cdef Py_ssize_t k
        note1(out, 10, prefix)
        note2(out, 11, band(self.prefixes.tokens[prefix] / 2), is_known)
        note2(out, 12, word, entry.tag)
        note3(out, 13, word, length, is_known)
        note3(out, 14, word, mix(length, start), end)
        note3(out, 15, word, length, start)
        note2(out, 16, word, hash_between(host, host.count - 1, host.count))
        note2(out, 17, word, end)
        note2(out, 18, word, token.is_capital)
        if is_known:
            note2(out, 19, word, hash_between(host, 0, host.count))
        for k in range(1, 4):
            note2(out, 20 + k, word, hash_between(host, 0, k))
            note1(out, 25 + k, hash_between(host, 0, k))

        # Letters that long words seldom have in second or third place may be a prefix's.
        note2(out, 30, length, hash_between(host, 1, 2))
        note2(out, 31, length, hash_between(host, 2, 3))

    cdef void describe_ending(
        self, const Token* token, Reading reading, const Letters* host, const Entry* entry,
        uint64_t unknown_letters, Features* out,
    ) noexcept nogil:
        cdef uint64_t ending = reading.ending.number, is_known = token.sightings > 0
        cdef uint64_t words = self.endings.gives[ending]
        cdef uint64_t uses = band(self.endings.tokens[ending] / 2)
        cdef Py_ssize_t k, stem = token.letters.count - reading.ending.length
        if not ending:
            return
        note1(out, 40, ending)
        note1(out, 41, words)
        note2(out, 42, ending, band(entry.count))
        note2(out, 43, words, entry.tag)
        note2(out, 44, uses, entry.tag)
        note2(out, 45, ending, token.is_capital)
        note3(out, 46, ending, min(stem, 7), is_known)
        note2(out, 47, min(reading.ending.length, 4), is_known)
        note2(out, 48, words, self.prefixes.nearest[reading.prefix.number])

        # Vowel harmony spells one ending in several ways, which mostly begin alike.
        cdef uint64_t kin = mix(hash_between(&token.letters, stem, stem + 1), reading.ending.length)
        note2(out, 100, kin, entry.tag)
        note2(out, 101, kin, unknown_letters)
        note2(out, 102, kin, hash_between(host, host.count - 1, host.count))
        note2(out, 103, kin, hash_between(host, host.count - 2, host.count))
        for k in range(1, 5):
            note2(out, 50 + k, ending, hash_between(&token.letters, stem - k, stem))
        for k in range(1, 4):  # Whatever it gives, so that `-lo` teaches `-les` too.
            note1(out, 55 + k, hash_between(host, host.count - k, host.count))

    cdef void read_neighbours(self, Strings tokens, Place place, Neighbour* near) noexcept nogil:
        """The two before the token, and the two after it."""
        cdef Py_ssize_t side, i
        cdef Letters word
        for side in range(4):
            i = place.token + side - 2 + (side >= 2)
            near[side] = Neighbour(0, 0, 0, 0, 0)
            if place.first <= i < place.end:
                word.count = 0
                add_letters(self.words.table, text_at(tokens, i), &word)
                near[side].hash = hash_between(&word, 0, word.count)
                near[side].tag = 1 + look_up(self.words, near[side].hash).tag
                near[side].first_letter = hash_between(&word, 0, 1)
                near[side].last_letter = hash_between(&word, word.count - 1, word.count)
                near[side].last_two = hash_between(&word, word.count - 2, word.count)

    cdef void describe_neighbours(
        self, const Token* token, Reading reading, uint64_t tag, const Neighbour* near,
        Features* out,
    ) noexcept nogil:
        cdef uint64_t prefix = self.prefixes.gives[reading.prefix.number]
        cdef uint64_t ending = self.endings.gives[reading.ending.number]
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

    cdef bint always_expands_alike(self, const Token* token) noexcept nogil:
        if token.record < 0 or token.sightings <= SETTLED:
            return False
        cdef Py_ssize_t first = self.records.offset[token.record]
        if self.records.offset[token.record + 1] != first + 1:
            return False
        return self.records.value[first] == token.sightings

    cdef int32_t choose(self, const Token* token, Strings tokens, Place place) except -3 nogil:
        cdef Reading readings[MOST_READINGS]
        cdef Neighbour near[4]
        cdef Features features
        if self.always_expands_alike(token):
            return self.records.column[self.records.offset[token.record]]
        cdef Py_ssize_t i, count = self.list_readings(token, readings)
        if count == 1 or self.classifier is None:
            return WHOLE_ANYWHERE

        cdef int32_t best = WHOLE_ANYWHERE
        cdef uint64_t tag, whole_tag = self.describe(token, readings[0], &features)
        cdef double score, top = 0, whole = self.score(&features)
        for i in range(1, count):
            tag = self.describe(token, readings[i], &features)
            score = self.score(&features)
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
        cdef Buffer rows = Buffer(), keys = Buffer()
        cdef Py_ssize_t s, i
        with nogil:
            for s in range(bounds.shape[0] - 1):
                for i in range(bounds[s], bounds[s + 1]):
                    self.add_example(tokens, Place(i, bounds[s], bounds[s + 1]), rows, keys)
        return *rows.to_array(np.int64).reshape(-1, 3).T, keys.to_array(np.int32)

    cdef int add_example(
        self, Strings tokens, Place place, Buffer rows, Buffer keys
    ) except -1 nogil:
        cdef Reading readings[MOST_READINGS]
        cdef Neighbour near[4]
        cdef Features features
        cdef Token token
        if not self.read(text_at(tokens, place.token), &token):
            return 0
        cdef Py_ssize_t i, count = self.list_readings(&token, readings)
        if count == 1:
            return 0

        cdef uint64_t tag
        cdef int64_t* row
        self.read_neighbours(tokens, place, near)
        for i in range(count):
            tag = self.describe(&token, readings[i], &features)
            self.describe_neighbours(&token, readings[i], tag, near, &features)
            memcpy(extend(keys, 4 * features.count), features.keys, 4 * features.count)
            row = <int64_t*>extend(rows, 3 * 8)
            row[0], row[1], row[2] = place.token, readings[i].analysis, features.count
        return 0
