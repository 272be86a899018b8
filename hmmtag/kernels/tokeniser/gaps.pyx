"""The features of the gap before an atom. Their keys are part of the model format."""

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport IN_WORD, Atom, is_letters, is_wordy, touches
from hmmtag.kernels.text.characters cimport EDGE, STOP, hash_of, hashed, read_unit
from hmmtag.kernels.tokeniser.templates cimport note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport BEGINS_A_WORD, Entry, WordList, look_up
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

cdef enum:
    LONGEST_KNOWN = 6  # Atoms.
    FREQUENT = 8  # In `Atom.known`, how far the bits of frequent words are from the others.
    WORKED_OUT = 1 << 15


cdef uint64_t last_letters(const Atom* a, int count, Text text, WordList words) noexcept nogil:
    cdef Py_ssize_t start = a.end
    cdef int _
    if not is_letters(a):
        return sort(a)
    for _ in range(count):
        if start > a.start:
            start = max(char_before(text, start), a.start)
    return hash_of(words.table, part(text, start, a.end))


cdef uint16_t reach(Atom* a, Text text, WordList words) noexcept nogil:
    """Bit n says that the n + 1 atoms from here spell a known word."""
    if a.known or a.kind == EDGE:
        return a.known
    cdef uint64_t so_far = a.hash
    cdef const Entry* entry = look_up(words, so_far)
    cdef Py_ssize_t n, at
    a.known, a.tag = WORKED_OUT, entry.tag
    for n in range(LONGEST_KNOWN):
        a.known |= (entry.count > 0) << n | (entry.count > 2) << n + FREQUENT
        if not entry.flags & BEGINS_A_WORD or a[n + 1].kind == EDGE or a[n + 1].length == 255:
            break
        if not touches(a + n + 1):
            so_far = hashed(words.table, so_far, c' ')
        at = a[n + 1].start
        while at < a[n + 1].end:
            so_far = hashed(words.table, so_far, read_unit(part(text, 0, a[n + 1].end), &at))
        entry = look_up(words, so_far)
    return a.known


cdef void describe_known_words(
    Atom* a, Text text, WordList words, uint64_t spaced, Features* out
) noexcept nogil:
    """Those that begin at the gap, end there or run through it, by their lengths."""
    cdef uint32_t seen[3]
    cdef uint16_t known
    cdef Py_ssize_t back, n, place, bit
    seen[0] = seen[1] = seen[2] = 0
    for back in range(LONGEST_KNOWN + 1):
        known = reach(a - back, text, words)
        for n in range(max(back - 1, 0), LONGEST_KNOWN):
            if known >> n & 1:
                place = 0 if back == 0 else 1 if n == back - 1 else 2
                seen[place] |= 1 << min(n, 3) + 4 * (known >> n + FREQUENT & 1)
    for place in range(3):
        for bit in range(8):
            if seen[place] >> bit & 1:
                note1(out, 100 + 8 * place + bit, spaced)
        seen[place] = (seen[place] | seen[place] >> 4) & 15
    note2(out, 130, spaced, seen[0] | seen[1] << 4 | seen[2] << 8)
    note3(out, 131, seen[2], sort(a - 1), sort(a))
    note2(out, 132, seen[2] | seen[1] << 4, form(a - 1))
    note2(out, 133, seen[2] | seen[0] << 4, form(a))


cdef void describe_gap(Atom* a, Text text, WordList words, Features* out) noexcept nogil:
    cdef uint64_t spaced = not touches(a), reason = a.joint << 8 | a.ending
    cdef uint64_t w[5]  # From three atoms before the gap to two after it.
    cdef uint64_t h[5]
    cdef Py_ssize_t i
    out.count = 0
    for i in range(5):
        w[i], h[i] = form(a + i - 3), shape(a + i - 3)

    note1(out, 0, spaced)
    note1(out, 1, reason)
    note3(out, 2, reason, h[2], h[3])
    for i in range(5):
        note2(out, 10 + i, spaced, w[i])
    for i in range(1, 5):
        note2(out, 20 + i, spaced, h[i])
    for i in range(1, 4):
        note3(out, 30 + i, spaced, w[i], w[i + 1])
        note3(out, 40 + i, spaced, h[i], h[i + 1])
    for i in range(1, 3):
        note3(out, 50 + i, w[i], w[i + 1], w[i + 2])
        note3(out, 60 + i, h[i], h[i + 1], h[i + 2])
    note3(out, 70, mix(h[1], h[2]), h[3], h[4])
    note3(out, 71, h[2], w[3], sort(a))
    note3(out, 72, w[1], w[2], sort(a))
    note2(out, 73, w[2], sort(a))
    note3(out, 74, spaced, last_letters(a - 2, 2, text, words), h[2])
    note2(out, 75, last_letters(a - 1, 2, text, words), sort(a))
    note3(out, 76, w[2], w[3], sort(a + 1))

    # A capital says more on a word that is usually without one.
    cdef const Entry* before = look_up(words, (a - 1).hash)
    cdef const Entry* after = look_up(words, a.hash)
    cdef uint64_t lowness = band(after.lower_count) * 8 + band(after.count - after.lower_count)
    note3(out, 80, lowness, sort(a), sort(a - 1))
    note3(out, 81, lowness, sort(a), sort(a + 1))
    note3(out, 82, band(before.count), band(before.lower_count), mix(h[2], sort(a)))

    describe_known_words(a, text, words, spaced, out)
    reach(a + 1, text, words)
    note3(out, 90, (a - 1).tag << 8 | a.tag, sort(a - 1), sort(a))
    note2(out, 91, (a - 2).tag << 16 | (a - 1).tag << 8 | a.tag, sort(a))
    note2(out, 92, (a - 1).tag << 16 | a.tag << 8 | a[1].tag, sort(a))
    note3(out, 93, a.tag, w[2], sort(a))
    note3(out, 94, (a - 1).tag, w[3], sort(a))


cdef void describe_token_end(Atom* a, Text text, WordList words, Features* out) noexcept nogil:
    """At a sign inside a word, the sentence helps: `Veux-tu` opens a question."""
    describe_gap(a, text, words, out)
    if a.joint != IN_WORD or is_wordy(a) or not (touches(a + 1) and is_letters(a + 1)):
        return
    cdef const Atom* stop = stop_after(a)
    cdef uint64_t sign = sort(a), closer = sort(stop) >> 1 if stop.kind == STOP else 0
    cdef uint64_t after = mix(shape(a + 1), touches(a + 2))
    cdef uint64_t before = 256 if (a - 2).kind == STOP or (a - 2).kind == EDGE else (a - 2).tag
    note2(out, 140, sign, a[1].tag)
    note3(out, 141, sign, after, (a - 1).kind)
    note3(out, 142, sign, after, closer)

    # What comes before tells a verb from a compound noun, even in a question.
    note2(out, 143, sign, before)
    note3(out, 144, sign, before, closer)
    note3(out, 145, sign, before, after)
    note3(out, 146, sign, before, a[1].kind)
    note3(out, 147, sign, before, (a - 1).tag)
