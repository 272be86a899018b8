"""Guesses a word's tag from its spelling. Training and tagging share these features.

A feature's name is a letter for its kind, perhaps a number, `=` and perhaps some text. The names
are part of the model format. Below, 3 stands for the number of a state, or of a class.

    b=                  always
    L=  C=  I=          lower case, capitalised, or so at the start; also with each short suffix
    s=ing  p=un         a suffix, a prefix
    h=Xx-d  n7=         the shape, the length
    -=  d=              a hyphen, a digit
    f=new  l=york       the first and the last piece of a word with spaces
    F3=  M3=            the state of that piece alone
    v3=  v3=C           the state of another case of the word; also with this one's case
    t3=                 the state of a known word that it ends in
    K3=4  k3=ed  e3=d   the state of the known word that begins most like it, with the bytes that
                        they share, the rest of this word, or its last letter
    D=  D=C  U=C        it is in the dictionary, or is not; with its case
    c3=  c3=C  S0=3,7   it has that class there; with its case; or has just those classes
    w=                  it is no sign
    u=C                 it is a strange sign of some kind, which replaces all its other features

The spelling of an emoji, a handle, a hashtag or an address tells nothing more than its kind, so it
gets that kind's row of `of_web`, unless the row is empty.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from hmmtag.kernels.tagger.dictionary cimport next_class
from hmmtag.kernels.tagger.signs cimport MIXED, NO_SIGN, ORDINARY, WEB_KINDS, sign_kind, web_kind
from hmmtag.kernels.tagger.softmax cimport softmax
from hmmtag.kernels.tables.memory cimport Buffer, extend, prefetch, reserve
from hmmtag.kernels.tables.interruption cimport Interruption, allow_interruption
from hmmtag.kernels.tables.rows cimport scale, sum_of
from hmmtag.kernels.tables.sparse cimport add_row, require_shape
from hmmtag.kernels.text.strings cimport Strings, text_at
from hmmtag.kernels.text.utf8 cimport (
    DIGIT, OTHER, UPPER, Kind, Text, char_before, common_prefix, continues, kind_of, part,
    read_char, starts_upper, write_char,
)
from hmmtag.kernels.text.vocabulary cimport (
    Slot, Vocabulary, home_of, id_of, key_of, slot_by_key, spelling,
)

import numpy as np

cdef enum:
    NO_NUMBER = -1
    NOT_LOOKED_UP = -2
    LONGEST_SUFFIX = 5
    LONGEST_CASED_SUFFIX = 3
    LONGEST_TRIE_SUFFIX = 10
    LONGEST_PREFIX = 4
    LONGEST_SHAPE = 6
    LONGEST_LENGTH = 12
    LONGEST_KINSHIP = 7
    SHORTEST_STEM = 3
    SHORTEST_TAIL = 4
    LONGEST_TAIL = 40  # Keeps the search linear in the length of the word.
    WORD_STEPS = 1000  # Roughly what describing one costs.

cdef double VARIANT_SHARE = 0.2  # Of a word's count, for its tag to speak for its other cases.
cdef Text NO_TEXT = Text(b"", 0)


@cython.final
cdef class Guesser:
    """P(tag | spelling). It has scratch space, so each thread needs its own.

    `learnt` is a `hmmtag.hmm.tagger.tables.GuesserWeights`, and `names` holds its names. Its
    weights have a row for each name, then one for each column of its profiles. With a suffix
    backoff the rows are the distributions of a suffix trie, not log-linear weights. While
    `learning` it can only collect features, and adds those that it meets to `names`.
    """

    def __cinit__(
        self, Lexicon lexicon not None, Characters characters not None, Vocabulary names not None,
        learnt, bint learning=False,
    ):
        self.lexicon, self.characters, self.names = lexicon, characters, names
        self.weights, self.profiles, self.parts = learnt.weights, learnt.profiles, learnt.parts
        self.suffix_backoff, self.learning = learnt.suffix_backoff, learning
        self.dictionary = learnt.dictionary.entries
        self.wanted, self.found, self.name, self.lowered = Buffer(), Buffer(), Buffer(), Buffer()
        self.tags = width = lexicon.labelled.width
        if self.parts is not None:
            require_shape(self.parts.shared, self.tags, self.parts.width)
            if self.suffix_backoff > 0:
                raise ValueError("a suffix trie has no parts")
            self.group_of, width = self.parts.group_of, self.parts.width
            totals = lexicon.labelled.column_sums() + 1
            self.usual = totals / np.bincount(self.parts.group_of, totals)[self.parts.group_of]
        if not learning:
            require_shape(self.profiles, lexicon.words.count, self.profiles.width)
            require_shape(self.weights, names.count + self.profiles.width, width)
            self.of_web = <Sparse?>learnt.of_web
            require_shape(self.of_web, WEB_KINDS, self.tags)
        self.sums = Buffer()
        reserve(self.sums, (width if self.parts is None else self.parts.room) * sizeof(double))

    cdef inline int feature(self, char kind, int number, Text text) except -1 nogil:
        """Note a feature, and start fetching its slot: waiting for memory is most of the work."""
        cdef uint64_t key = c'='
        cdef Py_ssize_t i, size = 2
        while number >= 0:
            key, size = key << 8 | <uint64_t>(c'0' + number % 10), size + 1
            number = number // 10 if number > 9 else NO_NUMBER
        cdef Slot name = Slot(key << 8 | <uint8_t>kind, size + text.size, NOT_LOOKED_UP)
        cdef uint8_t* spelt
        if name.size <= 8 and not self.learning:
            name.key |= key_of(text) << 8 * size
            prefetch(home_of(self.names, name.key))
        else:
            spelt = <uint8_t*>reserve(self.name, name.size)
            for i in range(size):
                spelt[i] = name.key >> 8 * i & 0xFF
            memcpy(spelt + size, text.data, text.size)
            text = Text(spelt, name.size)
            name.id = self.names.insert(text) if self.learning else id_of(self.names, text)
        (<Slot*>extend(self.wanted, sizeof(Slot)))[0] = name
        return 0

    cdef inline int relative(self, char kind, int32_t state, Text text) except -1 nogil:
        """Note a feature that names a state, and again for the state's group."""
        if self.parts is not None:
            self.feature(kind, self.tags + self.group_of[state], text)
        return self.feature(kind, state, text)

    cdef int look_up(self) except -1 nogil:
        """Turn the features noted into the ids of those that have names."""
        cdef Py_ssize_t i, kept = 0, count = self.wanted.size // sizeof(Slot)
        cdef Slot* wanted = <Slot*>self.wanted.data
        cdef int32_t* found = <int32_t*>reserve(self.found, 4 * count)
        cdef int32_t id
        for i in range(count):
            id = wanted[i].id
            if id == NOT_LOOKED_UP:
                id = slot_by_key(self.names, wanted[i].key, Text(NULL, wanted[i].size)).id
            found[kept] = id
            kept += id >= 0
        self.found.size, self.wanted.size = 4 * kept, 0
        return 0

    cdef int describe(self, Text word, bint initial) except -1 nogil:
        """Leave the word's features in `found`, and its casefold in `casefold`."""
        cdef Text lower
        cdef bint capital = starts_upper(word)
        cdef char case = c'L' if not capital else c'I' if initial else c'C'
        cdef Py_ssize_t _, at
        self.lexicon.recase(word, False, self.lowered, &lower)
        self.prefetch_relatives(lower)
        self.feature(c'b', NO_NUMBER, NO_TEXT)
        if self.suffix_backoff > 0:
            at = lower.size
            for _ in range(LONGEST_TRIE_SUFFIX + 1):
                self.feature(c'C' if capital else c'L', NO_NUMBER, part(lower, at, lower.size))
                if at == 0:
                    break
                at = char_before(lower, at)
        else:
            self.feature(case, NO_NUMBER, NO_TEXT)
            self.describe_shape(word)
            self.describe_affixes(lower, case)
            self.describe_kin(lower)
        self.casefold = id_of(self.lexicon.casefolds, lower)
        if not self.suffix_backoff > 0:
            self.describe_relatives(word, lower, case)
            self.describe_entry(lower, case)
        return self.look_up()

    cdef int describe_entry(self, Text lower, char case) except -1 nogil:
        """What the dictionary says."""
        if not self.dictionary.whole.size:
            return 0
        cdef Text classes = self.dictionary.classes_of(lower), cased = Text(<uint8_t*>&case, 1)
        cdef Py_ssize_t at = 0
        cdef int number
        self.feature(c'D' if classes.size else c'U', NO_NUMBER, cased)
        if classes.size:
            self.feature(c'D', NO_NUMBER, NO_TEXT)
            self.feature(c'S', case != c'L', classes)
        while at < classes.size:
            number = next_class(classes, &at)
            self.feature(c'c', number, NO_TEXT)
            self.feature(c'c', number, cased)
        return 0

    cdef int heed_signs(self, Text word) except -1 nogil:
        """Amend `found`: a word is no sign, and a strange sign is like others of its kind."""
        cdef int kind = sign_kind(self.characters, word)
        cdef Py_ssize_t last = char_before(word, word.size) if word.size else 0
        cdef int32_t id
        if kind == MIXED:
            return 0
        if kind != NO_SIGN and last > 0 and self.named(c's', part(word, last, word.size)) >= 0:
            return 0
        cdef uint8_t letter = c'A' + kind
        id = self.named(c'w', NO_TEXT) if kind == NO_SIGN else self.named(c'u', Text(&letter, 1))
        if id >= 0:
            if kind != NO_SIGN:
                self.found.size = 0
            (<int32_t*>extend(self.found, 4))[0] = id
        return 0

    cdef inline int32_t named(self, char kind, Text text) except -2 nogil:
        """The id of one feature, or -1."""
        cdef uint8_t* spelt = <uint8_t*>reserve(self.name, 2 + text.size)
        spelt[0], spelt[1] = kind, c'='
        memcpy(spelt + 2, text.data, text.size)
        return id_of(self.names, Text(spelt, 2 + text.size))

    cdef void prefetch_relatives(self, Text lower) noexcept nogil:
        """Start fetching the slots of the casefold and of the likeliest tails."""
        cdef Py_ssize_t cut
        prefetch(home_of(self.lexicon.casefolds, key_of(lower)))
        for cut in range(min(lower.size - SHORTEST_TAIL + 1, 8)):
            prefetch(home_of(self.lexicon.words, key_of(part(lower, cut, lower.size))))

    cdef int describe_shape(self, Text word) except -1 nogil:
        cdef uint8_t shape[4 * LONGEST_SHAPE]
        cdef Py_ssize_t at = 0, size = 0, runs = 0, length = 0
        cdef uint32_t code, previous = 0
        cdef bint hyphen = False, digit = False
        cdef Kind kind
        while at < word.size:
            code = read_char(word, &at)
            kind = kind_of(code)
            if kind != OTHER:
                code = c'X' if kind == UPPER else c'd' if kind == DIGIT else c'x'
            if code != previous and runs < LONGEST_SHAPE:
                size += write_char(code, shape + size)
                runs += 1
            previous = code
            hyphen |= code == c'-'
            digit |= kind == DIGIT
            length += 1
        self.feature(c'h', NO_NUMBER, Text(&shape[0], size))
        self.feature(c'n', min(length, LONGEST_LENGTH), NO_TEXT)
        if hyphen:
            self.feature(c'-', NO_NUMBER, NO_TEXT)
        if digit:
            self.feature(c'd', NO_NUMBER, NO_TEXT)
        return 0

    cdef int describe_affixes(self, Text lower, char case) except -1 nogil:
        cdef Py_ssize_t _, letters, at = lower.size, first_space = -1, last_space = -1
        for letters in range(1, LONGEST_SUFFIX + 1):
            if at == 0:
                break
            at = char_before(lower, at)
            self.feature(c's', NO_NUMBER, part(lower, at, lower.size))
            if at > 0 and letters <= LONGEST_CASED_SUFFIX:
                self.feature(case, NO_NUMBER, part(lower, at, lower.size))
        at = 0
        for _ in range(LONGEST_PREFIX):
            if at < lower.size:
                read_char(lower, &at)
            if at < lower.size:
                self.feature(c'p', NO_NUMBER, part(lower, 0, at))
        for at in range(lower.size):
            if lower.data[at] == c' ':
                first_space, last_space = at if first_space < 0 else first_space, at
        if first_space >= 0:
            self.describe_piece(c'f', c'F', part(lower, 0, first_space))
            self.describe_piece(c'l', c'M', part(lower, last_space + 1, lower.size))
        return 0

    cdef int describe_piece(self, char kind, char kind_of_tag, Text piece) except -1 nogil:
        """One piece of a word with spaces, and its tag where it stands alone."""
        cdef int32_t known = id_of(self.lexicon.words, piece)
        if known >= 0 and self.lexicon.best_tag[known] >= 0:
            self.relative(kind_of_tag, self.lexicon.best_tag[known], NO_TEXT)
        return self.feature(kind, NO_NUMBER, piece)

    cdef int describe_relatives(self, Text word, Text lower, char case) except -1 nogil:
        """The tags of the word's other cases, and of a known word that it ends in."""
        cdef Py_ssize_t k, at, letters, length = 0
        cdef int32_t variant = -1, relative, tag
        cdef const int64_t* cells
        cdef double total
        if self.casefold >= 0:
            variant = self.lexicon.first_variant[self.casefold]
        cdef int32_t own = id_of(self.lexicon.words, word) if variant >= 0 else -1
        cdef const double* counts = self.lexicon.labelled.value
        while variant >= 0:
            cells, total = self.lexicon.labelled.offset + variant, 0
            for k in range(cells[0], cells[1]):
                total += counts[k]
            for k in range(cells[0], cells[1]):
                if variant != own and counts[k] >= VARIANT_SHARE * total:
                    tag = self.lexicon.labelled.column[k]
                    self.relative(c'v', tag, NO_TEXT)
                    self.relative(c'v', tag, Text(<uint8_t*>&case, 1))
            variant = self.lexicon.next_variant[variant]

        at = 0
        while at < lower.size:
            read_char(lower, &at)
            length += 1
        at = 0
        for letters in range(length - 1, SHORTEST_TAIL - 1, -1):
            read_char(lower, &at)
            if letters <= LONGEST_TAIL:
                relative = id_of(self.lexicon.words, part(lower, at, lower.size))
                if relative >= 0 and self.lexicon.best_tag[relative] >= 0:
                    self.relative(c't', self.lexicon.best_tag[relative], NO_TEXT)
                    break
        return 0

    cdef int describe_kin(self, Text lower) except -1 nogil:
        """The tag of the labelled word that begins most like this one."""
        cdef Py_ssize_t word, shared, low = self.lexicon.place_of(lower)
        cdef Py_ssize_t longest = SHORTEST_STEM - 1
        cdef int32_t tag = -1
        cdef Text other
        for word in range(max(low - 1, 0), min(low + 2, self.lexicon.labelled_count)):
            other = spelling(self.lexicon.words, word)
            shared = common_prefix(other, lower)
            while 0 < shared < lower.size and continues(lower.data[shared]):
                shared -= 1
            if shared > longest and not shared == other.size == lower.size:
                tag, longest = self.lexicon.best_tag[word], shared
        if tag < 0:
            return 0
        cdef uint8_t digit = c'0' + min(longest, LONGEST_KINSHIP)
        self.relative(c'K', tag, Text(&digit, 1))
        self.relative(c'k', tag, part(lower, longest, lower.size))
        if longest > SHORTEST_STEM:
            self.relative(c'e', tag, part(lower, char_before(lower, lower.size), lower.size))
        return 0

    cdef int guess(self, Text word, bint initial, double* out) except -1 nogil:
        self.describe(word, initial)
        if self.suffix_backoff > 0:
            return self.guess_by_suffix(out)
        cdef int kind = web_kind(self.characters, word)
        if kind != ORDINARY and self.of_web.offset[kind] < self.of_web.offset[kind + 1]:
            memset(out, 0, self.tags * sizeof(double))
            add_row(self.of_web, kind, 1, out)
            return 0
        self.heed_signs(word)

        cdef const int32_t* found = <int32_t*>self.found.data
        cdef Py_ssize_t k, variant, row, count = self.found.size // 4
        for k in range(count):
            prefetch(self.weights.value + self.weights.offset[found[k]])
            prefetch(self.weights.column + self.weights.offset[found[k]])

        cdef double* scores = out if self.parts is None else <double*>self.sums.data
        memset(scores, 0, self.weights.width * sizeof(double))
        for k in range(count):
            add_row(self.weights, found[k], 1, scores)
        if self.casefold >= 0:
            variant = self.lexicon.first_variant[self.casefold]
            for k in range(self.profiles.offset[variant], self.profiles.offset[variant + 1]):
                row = self.names.count + self.profiles.column[k]
                add_row(self.weights, row, self.profiles.value[k], scores)

        if self.parts is None:
            softmax(out, self.tags)
        else:
            self.parts.spread(&self.usual[0], scores, out)
        return 0

    cdef int guess_by_suffix(self, double* out) except -1 nogil:
        cdef const int32_t* found = <int32_t*>self.found.data
        cdef Py_ssize_t k, tag
        memset(out, 0, self.tags * sizeof(double))
        for k in range(self.found.size // 4):  # From the shortest suffix to the longest.
            scale(out, self.tags, self.suffix_backoff / (1 + self.suffix_backoff))
            add_row(self.weights, found[k], 1 / (1 + self.suffix_backoff) if k else 1, out)
        cdef double total = sum_of(out, self.tags)
        if total > 0:
            scale(out, self.tags, 1 / total)
        else:
            for tag in range(self.tags):
                out[tag] = 1.0 / self.tags
        return 0

    def features(self, Strings words not None, initial):
        """The ids of all the words' features, and the bounds between the words."""
        cdef const uint8_t[::1] opens = np.ascontiguousarray(initial, np.uint8).reshape(words.count)
        cdef Buffer ids = Buffer()
        bounds = np.zeros(words.count + 1, np.int64)
        cdef int64_t[::1] ends = bounds
        cdef Py_ssize_t i
        cdef Interruption interruption = Interruption(0, 0, False)
        with nogil:
            for i in range(words.count):
                self.describe(text_at(words, i), opens[i])
                memcpy(extend(ids, self.found.size), self.found.data, self.found.size)
                ends[i + 1] = ids.size // 4
                allow_interruption(&interruption, WORD_STEPS)
        return ids.to_array(np.int32), bounds
