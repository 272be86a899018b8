"""The features of the gap before an atom: for the end of a token, and for that of a sentence."""

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from hmmtag.kernels.linear.classifier cimport Features
from hmmtag.kernels.tables.index cimport mix
from hmmtag.kernels.text.characters cimport (
    DIGIT, EDGE, LETTER, LOWER, MARKUP, NUMERAL, QUOTE, STOP, UNSPACED, hash_of, hashed, read_unit,
)
from hmmtag.kernels.text.utf8 cimport char_before, part
from hmmtag.kernels.tokeniser.atoms cimport (
    FIRST_END, IN_WORD, JOIN, SENTENCE, TOKEN, Atom, Paragraph, entry_of, in_brackets, is_capital,
    is_letters, is_lower, is_wordy, text_of, then_letters, touches,
)
from hmmtag.kernels.tokeniser.templates cimport band, note1, note2, note3
from hmmtag.kernels.tokeniser.wordlist cimport BEGINS_A_WORD, Entry, hash_on, look_up

# In atoms. Features look only so far, so that a long line can be split in pieces.
cdef enum:
    FARTHEST = 32
    FARTHEST_QUOTE = 80
    LONGEST_KNOWN = 6

# In `Atom.known`.
cdef enum:
    FREQUENT = 8  # How far the bits of frequent words are from the others.
    WORKED_OUT = 1 << 15


cdef inline uint64_t form(const Atom* a) noexcept nogil:
    return mix(a.hash if a.kind != MARKUP else MARKUP, touches(a))


cdef inline uint64_t sort(const Atom* a) noexcept nogil:
    """Its kind or, for a sign, which."""
    return (a.kind + (<uint64_t>a.code << 8) * (a.kind < NUMERAL)) * 2 + touches(a)


cdef inline uint64_t shape(const Atom* a) noexcept nogil:
    if a.kind == UNSPACED:
        return sort(a) + (a.script << 12)
    return sort(a) + (<uint64_t>min(a.length, 5 if a.kind == DIGIT else 4) << 48)


cdef inline uint64_t fine_band(double count) noexcept nogil:
    return band(count) + (count > 50)


cdef inline const Atom* next_stop(const Atom* a) noexcept nogil:
    """The first from here on; or else the paragraph's edge, or the farthest atom in sight."""
    cdef const Atom* last = a + FARTHEST
    while a < last and a.kind != STOP and a.kind != EDGE:
        a += 1
    return a


cdef uint64_t first_letters(Paragraph paragraph, const Atom* a, int count) noexcept nogil:
    cdef Py_ssize_t end = a.start
    cdef int _
    if not is_letters(a):
        return sort(a)
    for _ in range(count):
        if end < a.end:
            read_unit(part(paragraph.text, 0, a.end), &end)
    return hash_of(paragraph.table, part(paragraph.text, a.start, end))


cdef uint64_t last_letters(Paragraph paragraph, const Atom* a, int count) noexcept nogil:
    cdef Py_ssize_t start = a.end
    cdef int _
    if not is_letters(a):
        return sort(a)
    for _ in range(count):
        if start > a.start:
            start = max(char_before(paragraph.text, start), a.start)
    return hash_of(paragraph.table, part(paragraph.text, start, a.end))


cdef void describe_rules(
    const Atom* a, uint64_t* forms, uint64_t* shapes, Features* out
) noexcept nogil:
    """Starts the features. Also reads the five atoms from three before the gap to two after it."""
    cdef uint64_t reason = a.joint << 8 | a.ending
    cdef Py_ssize_t i
    for i in range(5):
        forms[i], shapes[i] = form(a + i - 3), shape(a + i - 3)
    out.count = 0
    note1(out, 0, not touches(a))
    note1(out, 1, reason)
    note3(out, 2, reason, shapes[2], shapes[3])


cdef uint64_t describe_case(const Atom* a, const Entry* word, Features* out) noexcept nogil:
    """A capital says more on a word that is usually without one. Returns its usual case."""
    cdef uint64_t usual = fine_band(word.lower_count) * 8 + fine_band(word.count - word.lower_count)
    note3(out, 80, usual, sort(a), sort(a - 1))
    note3(out, 81, usual, sort(a), sort(a + 1))
    return usual


# Where a token ends.

cdef uint16_t reach(Paragraph paragraph, Atom* a) noexcept nogil:
    """Bit n says that the n + 1 atoms from here spell a known word."""
    if a.known or a.kind == EDGE:
        return a.known
    cdef uint64_t so_far = a.hash
    cdef const Entry* entry = look_up(paragraph.words, so_far)
    cdef Py_ssize_t n
    a.known, a.tag = WORKED_OUT, entry.tag
    for n in range(LONGEST_KNOWN):
        a.known |= (entry.count > 0) << n | (entry.count > 2) << n + FREQUENT
        if not entry.flags & BEGINS_A_WORD or a[n + 1].kind == EDGE or a[n + 1].length == 255:
            break
        if not touches(a + n + 1):
            so_far = hashed(paragraph.table, so_far, c' ')
        so_far = hash_on(paragraph.table, so_far, text_of(paragraph, a + n + 1))
        entry = look_up(paragraph.words, so_far)
    return a.known


cdef void describe_known_words(
    Paragraph paragraph, Atom* a, uint64_t spaced, Features* out
) noexcept nogil:
    """Those that begin at the gap, end there or run through it, by their lengths."""
    cdef uint32_t seen[3]
    cdef uint16_t known
    cdef Py_ssize_t back, n, place, bit
    seen[0] = seen[1] = seen[2] = 0
    for back in range(LONGEST_KNOWN + 1):
        known = reach(paragraph, a - back)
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


cdef void describe_gap(Paragraph paragraph, Atom* a, Features* out) noexcept nogil:
    cdef uint64_t spaced = not touches(a), left = sort(a - 1), right = sort(a)
    cdef uint64_t forms[5]
    cdef uint64_t shapes[5]
    cdef Py_ssize_t i

    describe_rules(a, forms, shapes, out)
    for i in range(5):
        note2(out, 10 + i, spaced, forms[i])
    for i in range(1, 5):
        note2(out, 20 + i, spaced, shapes[i])
    for i in range(1, 4):
        note3(out, 30 + i, spaced, forms[i], forms[i + 1])
        note3(out, 40 + i, spaced, shapes[i], shapes[i + 1])
    for i in range(1, 3):
        note3(out, 50 + i, forms[i], forms[i + 1], forms[i + 2])
        note3(out, 60 + i, shapes[i], shapes[i + 1], shapes[i + 2])
    note3(out, 70, mix(shapes[1], shapes[2]), shapes[3], shapes[4])
    note3(out, 71, shapes[2], forms[3], right)
    note3(out, 72, forms[1], forms[2], right)
    note2(out, 73, forms[2], right)
    note3(out, 74, spaced, last_letters(paragraph, a - 2, 2), shapes[2])
    note2(out, 75, last_letters(paragraph, a - 1, 2), right)
    note3(out, 76, forms[2], forms[3], sort(a + 1))

    cdef const Entry* before = entry_of(paragraph, a - 1)
    describe_case(a, entry_of(paragraph, a), out)
    note3(out, 82, fine_band(before.count), fine_band(before.lower_count), mix(shapes[2], right))

    describe_known_words(paragraph, a, spaced, out)
    reach(paragraph, a + 1)
    note3(out, 90, (a - 1).tag << 8 | a.tag, left, right)
    note2(out, 91, (a - 2).tag << 16 | (a - 1).tag << 8 | a.tag, right)
    note2(out, 92, (a - 1).tag << 16 | a.tag << 8 | a[1].tag, right)
    note3(out, 93, a.tag, forms[2], right)
    note3(out, 94, (a - 1).tag, forms[3], right)


cdef void describe_token_end(Paragraph paragraph, Atom* a, Features* out) noexcept nogil:
    """At a sign inside a word, the sentence helps: `Veux-tu` opens a question."""
    describe_gap(paragraph, a, out)
    if a.joint != IN_WORD or is_wordy(a) or not then_letters(a + 1):
        return
    cdef const Atom* stop = next_stop(a)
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


# Where a sentence ends.

cdef inline const Entry* entry_with_sign(Paragraph paragraph, const Atom* a) noexcept nogil:
    """Of this atom and the sign after it, as one word."""
    return look_up(paragraph.words, hashed(paragraph.table, a.hash, a[1].code))


cdef inline const Entry* word_entry(Paragraph paragraph, const Atom* a) noexcept nogil:
    """With the sign that ties it to the next, if it is known so, as `l'` may be."""
    cdef const Entry* entry
    if touches(a + 1) and is_letters(a) and a[1].kind < NUMERAL and touches(a + 2):
        entry = entry_with_sign(paragraph, a)
        if entry.count:
            return entry
    return entry_of(paragraph, a)


cdef inline uint64_t distance(Py_ssize_t atoms) noexcept nogil:
    return min(atoms, 4) + (atoms > 6) + (atoms > 10) + (atoms > 18)


cdef void describe_spelling(Paragraph paragraph, const Atom* a, Features* out) noexcept nogil:
    """Where no stop marks the end, the last word's ending may, as that of a Korean verb does."""
    cdef uint64_t before = last_letters(paragraph, a - 1, 1), kinds = mix(sort(a - 1), sort(a))
    cdef uint64_t earlier = last_letters(paragraph, a - 2, 1)
    cdef int count
    for count in range(1, 4):
        note1(out, 100 + count, last_letters(paragraph, a - 1, count))
    for count in range(1, 3):
        note2(out, 110 + count, last_letters(paragraph, a - 2, count), sort(a - 1))
        note2(out, 120 + count, last_letters(paragraph, a, count), a.kind)
        note2(out, 130 + count, first_letters(paragraph, a, count), a.kind)
        note1(out, 140 + count, first_letters(paragraph, a - 1, count))
    note2(out, 150, before, earlier)
    note2(out, 151, before, form(a))
    note2(out, 152, before, kinds)
    note2(out, 153, last_letters(paragraph, a + 1, 1), kinds)


cdef void describe_stop(Paragraph paragraph, const Atom* a, Features* out) noexcept nogil:
    """The stop before the gap may be that of an abbreviation."""
    cdef const Atom* stop = a - 1
    cdef const Atom* word = a - 2
    cdef const Entry* stem = entry_of(paragraph, word)
    cdef const Entry* whole = entry_with_sign(paragraph, word)
    cdef uint64_t with_stop = fine_band(whole.count)
    cdef uint64_t sign = sort(stop), usual = with_stop * 8 + fine_band(stem.count)
    note2(out, 170, sign, with_stop)
    note2(out, 171, sign, usual)
    note3(out, 172, sign, stop.joint, a.kind)
    note3(out, 173, sign, shape(word), stem.count > 0)
    note2(out, 174, sign, word.hash)
    note2(out, 175, sign, stop.joint)
    note3(out, 176, sign, with_stop > 0, a.kind)
    note3(out, 177, sign, word.kind, mix(stem.lower_count > 0, a.kind))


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


cdef void describe_last_decision(const Atom* a, Features* out) noexcept nogil:
    """A stop that is part of a word is an abbreviation's. A sentence that has not ended between a
    stop and a quotation mark may well end after them."""
    cdef uint64_t decided
    if (a - 1).kind == STOP:
        decided = ((a - 1).label == JOIN) + 2 * ((a - 2).kind == STOP)
    elif (a - 2).kind == STOP and (a - 1).kind < NUMERAL:
        decided = 4 + ((a - 1).label == SENTENCE)
    else:
        return
    note1(out, 190, decided)
    note2(out, 191, decided, sort(a - 1))
    note2(out, 192, decided, sort(a))
    note2(out, 193, decided, a.ending)


cdef void describe_surroundings(const Atom* a, Features* out) noexcept nogil:
    """The stretch between the ends that the rules find on either side."""
    cdef const Atom* first = a - 1
    cdef const Atom* stop = next_stop(a)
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


cdef void describe_sentence_end(Paragraph paragraph, Atom* a, Features* out) noexcept nogil:
    cdef uint64_t spaced = not touches(a), left = sort(a - 1), right = sort(a)
    cdef uint64_t forms[5]
    cdef uint64_t shapes[5]
    cdef const Entry* entries[5]
    cdef Py_ssize_t i
    for i in range(1, 5):
        entries[i] = word_entry(paragraph, a + i - 3)

    describe_rules(a, forms, shapes, out)
    for i in range(2, 4):
        note2(out, 10 + i, spaced, forms[i])
    for i in range(1, 5):
        note2(out, 20 + i, spaced, shapes[i])
    for i in range(1, 4):
        note3(out, 40 + i, spaced, shapes[i], shapes[i + 1])
        note3(out, 50 + i, sort(a + i - 3), sort(a + i - 2), sort(a + i - 1))
    for i in range(1, 3):
        note3(out, 55 + i, shapes[i], shapes[i + 1], shapes[i + 2])
    if not is_letters(a - 1):  # A sign says little without the words around it.
        note2(out, 58, forms[2], forms[3])
        note2(out, 59, forms[2], forms[0])
    note2(out, 60, left, right)
    note3(out, 61, shapes[2], forms[3], right)
    note3(out, 62, forms[1], forms[2], right)
    note2(out, 63, forms[2], right)
    note2(out, 64, forms[3], right)

    cdef const Entry* after = entries[3]
    cdef uint64_t usual_case = describe_case(a, after, out)
    note3(out, 82, fine_band(entries[2].count), shapes[2], right)
    note2(out, 83, usual_case, right)

    cdef uint64_t tags = entries[2].tag << 8 | after.tag
    note3(out, 90, tags, left, right)
    note2(out, 91, entries[1].tag << 16 | tags, right)
    note2(out, 92, entries[4].tag << 16 | tags, right)
    note3(out, 93, after.tag, forms[2], right)
    note2(out, 94, entries[2].tag, left)
    note2(out, 95, after.tag, right)

    describe_last_decision(a, out)
    if (a - 1).kind == LETTER or not is_capital(a):  # A capital says more, and costs less.
        describe_spelling(paragraph, a, out)
    describe_surroundings(a, out)
    if (a - 1).kind == STOP:
        describe_stop(paragraph, a, out)
    for i in range(2):
        if (a - i).kind == QUOTE and not touches(a - i) and not touches(a - i + 1):
            describe_quote(a, a - i, out)


cdef void describe_end(Paragraph paragraph, Atom* a, int unit, Features* out) noexcept nogil:
    """Of a TOKEN or a SENTENCE. The gap before this one must have its label."""
    if unit == TOKEN:
        describe_token_end(paragraph, a, out)
    else:
        describe_sentence_end(paragraph, a, out)
