"""How often the words of each suffix and tag take each ending.

A state's group is its tag in the first field, to which a rare state falls back.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t

from hmmtag.kernels.lemmatiser.edits cimport MOST_CANDIDATES, Candidate
from hmmtag.kernels.tables.index cimport Index, find_key
from hmmtag.kernels.tables.memory cimport Buffer, extend
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

cdef enum:
    LONGEST_SUFFIX = 8

cdef double BACKOFF = 2.0, LEAST_SHARE = 1e-4
cdef double PATTERN_WORDS = 8  # What a pattern of the dictionary counts for.


cdef struct Suffix:
    # The endings seen on words with one suffix and one tag, as a linked list.
    double total
    int32_t kinds, first


cdef struct Link:
    double count
    int32_t label, next  # Twice the ending, and 1 more if it is rare.


@cython.final
cdef class SuffixCounts:
    def __cinit__(self):
        self.suffix_ids, self.link_ids = Index(), Index()
        self.suffixes, self.links = Buffer(), Buffer()

    cdef int learn(
        self, Text lower, int32_t state, int32_t group, int32_t ending, bint is_rare, int32_t least
    ) except -1 nogil:
        """Under each suffix of at least so many letters."""
        cdef int32_t label = 2 * ending + is_rare
        cdef Py_ssize_t letters, at = lower.size
        for letters in range(LONGEST_SUFFIX + 1):
            # An edit that drops the whole word, as from "went" to "go", teaches nothing.
            if letters >= least + (at == 0):
                self.count(key_with(part(lower, at, lower.size), 2 * state), label, 1)
                self.count(key_with(part(lower, at, lower.size), 2 * group + 1), label, 1)
                self.count(key_with(part(lower, at, lower.size), 2 * ANY_TAG), label, 1)
            if at == 0:
                break
            at = char_before(lower, at)
        return 0

    cdef int add_pattern(self, Text suffix, int32_t state, int32_t ending) except -1 nogil:
        self.count(key_with(suffix, 2 * ANY_TAG), 2 * ending, 1)
        return self.count(key_with(suffix, 2 * state), 2 * ending, PATTERN_WORDS)

    cdef int count(self, uint64_t key, int32_t label, double words) except -1 nogil:
        cdef int32_t id = self.suffix_ids.insert(key)
        if id * <Py_ssize_t>sizeof(Suffix) == self.suffixes.size:
            (<Suffix*>extend(self.suffixes, sizeof(Suffix)))[0] = Suffix(0, 0, -1)
        cdef Suffix* suffix = <Suffix*>self.suffixes.data + id
        cdef int32_t link = self.link_ids.insert(<uint64_t>id << 32 | label)
        if link * <Py_ssize_t>sizeof(Link) == self.links.size:
            (<Link*>extend(self.links, sizeof(Link)))[0] = Link(0, label, suffix.first)
            suffix.first, suffix.kinds = link, suffix.kinds + 1
        (<Link*>self.links.data)[link].count += words
        suffix.total += words
        return 0

    cdef Py_ssize_t likely_endings(
        self, Text lower, int32_t state, int32_t group, Candidate* out
    ) noexcept nogil:
        """Each with its probability, by Witten-Bell from the longest suffix down.

        The state and the group may both be ANY_TAG.
        """
        cdef Py_ssize_t starts[LONGEST_SUFFIX + 1]
        cdef Py_ssize_t i, step, longest = 0, found = 0
        cdef const Suffix* suffix
        cdef const Link* link
        cdef int32_t id
        cdef uint64_t tag, key
        cdef double share, left = 1
        starts[0] = lower.size
        while longest < LONGEST_SUFFIX and starts[longest] > 0:
            starts[longest + 1] = char_before(lower, starts[longest])
            longest += 1

        for step in range(2 * longest + 1, -1, -1):
            tag = 2 * state if step % 2 else 2 * group + 1
            key = key_with(part(lower, starts[step // 2], lower.size), tag)
            id = find_key(self.suffix_ids, key)
            if id < 0:
                continue
            suffix = <Suffix*>self.suffixes.data + id
            share = left / (suffix.total + BACKOFF * suffix.kinds)
            left, id = share * BACKOFF * suffix.kinds, suffix.first
            while id >= 0:
                link = <Link*>self.links.data + id
                i, id = 0, link.next
                while i < found and 2 * out[i].ending + out[i].is_rare != link.label:
                    i += 1
                if i == found < MOST_CANDIDATES and share * link.count > LEAST_SHARE:
                    out[found], found = Candidate(0, link.label // 2, link.label % 2), found + 1
                if i < found:
                    out[i].weight += share * link.count
        return found
