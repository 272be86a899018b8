"""The features of a sentence's end before an atom. Their keys are part of the model format."""

from libc.stdint cimport uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tokeniser.atoms cimport (
    FIRST_END, Atom, is_capital, is_letters, is_lower, touches,
)
from hmmtag.kernels.text.characters cimport (
    CLOSER, EDGE, LETTER, LOWER, NUMERAL, OPENER, QUOTE, STOP, hash_of, hashed, read_unit,
)
from hmmtag.kernels.tokeniser.gaps cimport (
    FARTHEST, band, form, last_letters, shape, sort, stop_after,
)
from hmmtag.kernels.tokeniser.templates cimport note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport Entry, WordList, look_up
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.text.utf8 cimport Text, part

cdef enum:
    FARTHEST_QUOTE = 80  # Atoms.
    FARTHEST_BRACKET = 16


cdef uint64_t first_letters(const Atom* a, int count, Text text, WordList words) noexcept nogil:
    cdef Py_ssize_t end = a.start
    cdef int _
    if not is_letters(a):
        return sort(a)
    for _ in range(count):
        if end < a.end:
            read_unit(part(text, 0, a.end), &end)
    return hash_of(words.table, part(text, a.start, end))


cdef inline const Entry* word_at(const Atom* a, WordList words) noexcept nogil:
    """With the sign that ties it to the next, if it is known so, as `l'` may be."""
    cdef const Entry* entry
    if touches(a + 1) and is_letters(a) and a[1].kind < NUMERAL and touches(a + 2):
        entry = look_up(words, hashed(words.table, a.hash, a[1].code))
        if entry.count:
            return entry
    return look_up(words, a.hash)


cdef inline uint64_t distance(Py_ssize_t atoms) noexcept nogil:
    return min(atoms, 4) + (atoms > 6) + (atoms > 10) + (atoms > 18)


cdef void describe_spelling(const Atom* a, Text text, WordList words, Features* out) noexcept nogil:
    """Where no stop marks the end, the last word's ending may, as that of a Korean verb does."""
    cdef uint64_t before = last_letters(a - 1, 1, text, words), kinds = mix(sort(a - 1), sort(a))
    cdef uint64_t earlier = last_letters(a - 2, 1, text, words)
    cdef int count
    for count in range(1, 4):
        note1(out, 100 + count, last_letters(a - 1, count, text, words))
    for count in range(1, 3):
        note2(out, 110 + count, last_letters(a - 2, count, text, words), sort(a - 1))
        note2(out, 120 + count, last_letters(a, count, text, words), a.kind)
        note2(out, 130 + count, first_letters(a, count, text, words), a.kind)
        note1(out, 140 + count, first_letters(a - 1, count, text, words))
    note2(out, 150, before, earlier)
    note2(out, 151, before, form(a))
    note2(out, 152, before, kinds)
    note2(out, 153, last_letters(a + 1, 1, text, words), kinds)


cdef void describe_stop(const Atom* a, Text text, WordList words, Features* out) noexcept nogil:
    """The stop before the gap may be that of an abbreviation."""
    cdef const Atom* stop = a - 1
    cdef const Entry* stem = look_up(words, (stop - 1).hash)
    cdef const Entry* whole = look_up(words, hashed(words.table, (stop - 1).hash, stop.code))
    cdef uint64_t with_stop = band(whole.count)
    cdef uint64_t sign = sort(stop), usual = with_stop * 8 + band(stem.count)
    note2(out, 170, sign, with_stop)
    note2(out, 171, sign, usual)
    note3(out, 172, sign, stop.joint, a.kind)
    note3(out, 173, sign, shape(stop - 1), stem.count > 0)
    note2(out, 174, sign, (stop - 1).hash)
    note2(out, 175, sign, stop.joint)
    note3(out, 176, sign, with_stop > 0, a.kind)
    note3(out, 177, sign, (stop - 1).kind, mix(stem.lower_count > 0, a.kind))


cdef uint64_t next_quote(const Atom* a, int step) noexcept nogil:
    """What stands on each side of the nearest quotation mark in this direction, or 0."""
    cdef int _
    for _ in range(FARTHEST_QUOTE):
        a += step
        if a.kind == EDGE:
            break
        if a.kind == QUOTE:
            return 1 + mix(sort(a - 1) >> 1, touches(a) + 2 * touches(a + 1) + 4 * is_lower(a + 1))
    return 0


cdef void describe_quote(const Atom* a, const Atom* quote, Features* out) noexcept nogil:
    """A straight one between spaces may open or close. Its neighbours may show which they do."""
    cdef uint64_t side = mix(a - quote, sort(quote - 1))
    cdef uint64_t before = next_quote(quote, -1), after = next_quote(quote, 1)
    note2(out, 180, side, before)
    note2(out, 181, side, after)
    note3(out, 182, side, before > 0, after > 0)


cdef uint64_t in_brackets(const Atom* a) noexcept nogil:
    """1 if the nearest bracket before the gap opens, plus 2 if the nearest after it closes."""
    cdef const Atom* before = a - 1
    cdef const Atom* after = a
    while a - before < FARTHEST_BRACKET and before.kind not in (OPENER, CLOSER, EDGE):
        before -= 1
    while after - a < FARTHEST_BRACKET and after.kind not in (OPENER, CLOSER, EDGE):
        after += 1
    return (before.kind == OPENER) + 2 * (after.kind == CLOSER)


cdef void describe_last_decision(const Atom* a, Behind behind, Features* out) noexcept nogil:
    """A stop that is part of a word is an abbreviation's. A sentence that has not ended between a
    stop and a quotation mark may well end after them."""
    cdef uint64_t decided
    if (a - 1).kind == STOP:
        decided = behind.is_joined + 2 * ((a - 2).kind == STOP)
    elif (a - 2).kind == STOP and (a - 1).kind < NUMERAL:
        decided = 4 + behind.is_an_end
    else:
        return
    note1(out, 190, decided)
    note2(out, 191, decided, sort(a - 1))
    note2(out, 192, decided, sort(a))
    note2(out, 193, decided, a.ending)


cdef void describe_surroundings(const Atom* a, Features* out) noexcept nogil:
    """The stretch between the ends that the rules find on either side."""
    cdef const Atom* first = a - 1
    cdef const Atom* stop = stop_after(a)
    cdef Py_ssize_t quotes = 0, small = 0
    while True:
        quotes += first.kind == QUOTE
        small += first.kind == LOWER
        if a - first == FARTHEST or first.ending >= FIRST_END or (first - 1).kind == EDGE:
            break
        first -= 1

    cdef uint64_t last = sort(a - 1), kinds = mix(last, sort(a))
    cdef uint64_t brackets = in_brackets(a)
    cdef uint64_t behind = distance(a - first), ahead = distance(stop - a)
    note2(out, 160, behind, last)
    note2(out, 161, ahead, last)
    note1(out, 162, brackets)
    note2(out, 163, brackets, last)
    note2(out, 164, quotes % 2, kinds)
    note2(out, 165, min(small, 3), kinds)
    note2(out, 166, sort(first) if a - first < FARTHEST else 0, kinds)
    note2(out, 167, sort(stop), kinds)


cdef void describe_sentence_end(
    Atom* a, Behind behind, Text text, WordList words, Features* out
) noexcept nogil:
    cdef uint64_t spaced = not touches(a), reason = a.joint << 8 | a.ending
    cdef uint64_t w[5]  # From three atoms before the gap to two after it.
    cdef uint64_t h[5]
    cdef const Entry* entries[5]
    cdef Py_ssize_t i
    out.count = 0
    for i in range(5):
        w[i], h[i] = form(a + i - 3), shape(a + i - 3)
    for i in range(1, 5):
        entries[i] = word_at(a + i - 3, words)

    note1(out, 0, spaced)
    note1(out, 1, reason)
    note3(out, 2, reason, h[2], h[3])
    for i in range(2, 4):
        note2(out, 10 + i, spaced, w[i])
    for i in range(1, 5):
        note2(out, 20 + i, spaced, h[i])
    for i in range(1, 4):
        note3(out, 40 + i, spaced, h[i], h[i + 1])
        note3(out, 50 + i, sort(a + i - 3), sort(a + i - 2), sort(a + i - 1))
    for i in range(1, 3):
        note3(out, 55 + i, h[i], h[i + 1], h[i + 2])
    if not is_letters(a - 1):  # A sign says little without the words around it.
        note2(out, 58, w[2], w[3])
        note2(out, 59, w[2], w[0])
    note2(out, 60, sort(a - 1), sort(a))
    note3(out, 61, h[2], w[3], sort(a))
    note3(out, 62, w[1], w[2], sort(a))
    note2(out, 63, w[2], sort(a))
    note2(out, 64, w[3], sort(a))

    # A capital says more on a word that is usually without one.
    cdef const Entry* after = entries[3]
    cdef uint64_t lowness = band(after.lower_count) * 8 + band(after.count - after.lower_count)
    note3(out, 80, lowness, sort(a), sort(a - 1))
    note3(out, 81, lowness, sort(a), sort(a + 1))
    note3(out, 82, band(entries[2].count), h[2], sort(a))
    note2(out, 83, lowness, sort(a))

    cdef uint64_t tags = entries[2].tag << 8 | after.tag
    note3(out, 90, tags, sort(a - 1), sort(a))
    note2(out, 91, entries[1].tag << 16 | tags, sort(a))
    note2(out, 92, entries[4].tag << 16 | tags, sort(a))
    note3(out, 93, after.tag, w[2], sort(a))
    note2(out, 94, entries[2].tag, sort(a - 1))
    note2(out, 95, after.tag, sort(a))

    describe_last_decision(a, behind, out)
    if (a - 1).kind == LETTER or not is_capital(a):  # A capital says more, and costs less.
        describe_spelling(a, text, words, out)
    describe_surroundings(a, out)
    if (a - 1).kind == STOP:
        describe_stop(a, text, words, out)
    for i in range(2):
        if (a - i).kind == QUOTE and not touches(a - i) and not touches(a - i + 1):
            describe_quote(a, a - i, out)
