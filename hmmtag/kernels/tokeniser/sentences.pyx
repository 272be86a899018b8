"""The rules that end sentences. They leave a reason in each gap after a stop."""

from libc.stdint cimport uint8_t

from hmmtag.kernels.tokeniser.atoms cimport (
    ABBREVIATION_STOP, AFTER_ABBREVIATION, AFTER_PAUSE, AFTER_TITLE, AMONG_DOTS, DOUBTFUL, EMOTICON,
    FIRST_CUT, FIRST_END, LIKELY_END, LINE_BREAK, LISTED_STOP, LIST_NUMBER, LOWER_END, MARKED_END,
    NO_STOP, PLAIN_END, SEPARATOR, TRAILER, Atom, Paragraph, entry_of, is_among, is_capital,
    is_lower, is_sign, is_wordy, then_among, then_digits, then_sign, touches,
)
from hmmtag.kernels.text.characters cimport (
    CLOSER, COMMA, DIGIT, EDGE, EMOJI, FINAL_QUOTE, FLAG, LOWER, MARKUP, NUMERAL, OPENER, QUOTE,
    STOP, TITLE, UNSPACED,
)
from hmmtag.kernels.tokeniser.forms cimport citation_at
from hmmtag.kernels.tokeniser.wordlist cimport IS_FUNCTION_WORD, IS_TITLE, Entry, is_common

cdef enum:
    ELLIPSIS = 0x2026
    MOST_TRAILERS = 60  # Atoms, so that no decision looks far.
    FARTHEST_OPENER = 120


cdef struct Tail:
    # What follows a stop and still belongs to its sentence.
    Atom* end
    bint is_closed  # By a bracket or a quotation mark, after which a sentence may go on.
    bint is_marked  # By a footnote, markup or a quotation mark that few treebanks have.
    bint is_dotted  # By more stops, with spaces between.


cdef inline Atom* token_end(Atom* a) noexcept nogil:
    a += 1
    while a.joint < FIRST_CUT:
        a += 1
    return a


cdef Py_ssize_t footnote_at(const Atom* a) noexcept nogil:
    """[4], [note] or a raised number."""
    cdef bint is_range
    if touches(a) and a.kind == NUMERAL:
        return 1
    if a.kind == DIGIT:
        return citation_at(a)
    if not (is_sign(a, c'[') and touches(a + 1) and is_wordy(a + 1)):
        return 0
    if not touches(a) and not then_digits(a + 1, 1, 3):
        return 0
    if then_sign(a + 2, c']'):
        return 3
    is_range = is_among(a + 2, b",-") and a[3].kind == DIGIT and then_sign(a + 4, c']')
    return 5 if is_range else 0


cdef bint closes_backticks(const Atom* a, const Atom* after) noexcept nogil:
    """Two apostrophes between spaces close ``. With none in sight, they may as well open."""
    if after - a != 2:
        return False
    while after - a < FARTHEST_OPENER and a.kind != EDGE and not is_sign(a, c'`'):
        a -= 1
    return is_sign(a, c'`') or after.kind == EDGE or is_lower(after)


cdef Tail tail_after(Atom* a) noexcept nogil:
    cdef Tail tail = Tail(a, False, False, False)
    cdef Atom* first = a
    cdef Atom* after
    cdef bint opens
    while a - first < MOST_TRAILERS and a.kind != EDGE and a.space != LINE_BREAK:
        after = token_end(a)
        # A mark that touches the next word opens it, unless no word has a space before it.
        opens = touches(after) and is_wordy(after) and not (touches(a) and a.kind != QUOTE)
        if footnote_at(a):
            after, tail.is_marked = a + footnote_at(a), True
        elif a.kind == STOP and after - a < MOST_TRAILERS:
            tail.is_dotted |= is_sign(a, c'.') and not touches(a)
        elif a.kind in (CLOSER, FINAL_QUOTE) and (touches(a) or not opens):
            tail.is_closed = True
        elif a.kind == QUOTE and not opens and (touches(a) or closes_backticks(a, after)):
            tail.is_closed = True
            tail.is_marked |= a.end - a.start > 1
        elif then_among(a, b"*_") and not opens:
            tail.is_marked = True
        elif a.kind == MARKUP and a.code == c'/':
            tail.is_marked = True
        elif not (EMOJI <= a.kind <= FLAG or (a[1].joint == EMOTICON)):
            break
        a = after
    tail.end = a
    return tail


cdef Atom* next_word(Atom* a) noexcept nogil:
    """Past whatever opens it."""
    cdef int _
    for _ in range(4):
        if a.kind in (OPENER, QUOTE, FINAL_QUOTE, MARKUP) or is_among(a, b"*_"):
            a += 1
        elif a.code == 0xA1 or a.code == 0xBF:  # Spanish opens with ¡ and ¿.
            a += 1
    return a


cdef bint is_list_number(Atom* number) noexcept nogil:
    """Whether these digits or this letter, which a stop follows, open their sentence."""
    cdef int _
    cdef bint opens
    for _ in range(3):  # As in 2.1.
        if touches(number) and is_sign(number - 1, c'.') and (number - 2).kind == DIGIT:
            number -= 2
    opens = (number - 1).kind == EDGE or number.ending >= FIRST_END
    if number.kind == DIGIT:
        return opens and number.length <= 3
    return opens and number.length == 1 and number.kind in (LOWER, TITLE)


cdef bint opens_after_abbreviation(Paragraph paragraph, Atom* stop) noexcept nogil:
    """Whether the next word has a capital that only the start of a sentence explains."""
    cdef Atom* word = stop + 1
    cdef Atom* first = stop - 1
    while first.joint < FIRST_CUT and stop - first < MOST_TRAILERS:
        first -= 1
    cdef const Entry* entry = entry_of(paragraph, word)
    if word.kind != TITLE or not entry.lower_count or then_sign(word + 1, c'.'):
        return False
    if (first - 1).kind == EDGE or first.ending >= FIRST_END:  # As "P.S." may be.
        return False
    if entry_of(paragraph, first).flags & IS_TITLE and is_capital(first):
        return False

    cdef bint is_in_a_name = is_capital(word + 1)
    cdef bint is_initial = stop - first == first.length == 1
    if entry.flags & IS_FUNCTION_WORD:
        return not (is_initial and (is_in_a_name or is_capital(first - 1)))  # M. Le Goff, Ann B. So
    if is_in_a_name or is_initial or 2 * entry.lower_count <= entry.count:
        return False
    # "The U.S. Army" is one name, but "Washington, D.C. Rents" cannot be.
    return is_lower(first) or (first - 1).kind == COMMA


cdef uint8_t ending_after(Paragraph paragraph, Atom* stop, Tail tail) noexcept nogil:
    """`stop` is the last atom of its token."""
    cdef Atom* following = next_word(tail.end)
    cdef bint is_bare = tail.end == stop + 1
    cdef bint may_open = is_wordy(following) and not is_lower(following) and following.kind > DIGIT
    cdef bint is_dots = stop.code == ELLIPSIS or (then_sign(stop, c'.') and is_sign(stop - 1, c'.'))
    cdef bint follows_number = (stop - 1).kind == DIGIT and not touches(stop - 1)
    cdef bint is_ordinal = then_sign(stop, c'.') and follows_number

    if touches(tail.end) and not (tail.end.kind in (UNSPACED, MARKUP) or stop.code > ELLIPSIS):
        return DOUBTFUL
    if tail.end.kind == COMMA:
        return AFTER_ABBREVIATION
    if stop.joint == LISTED_STOP and is_bare:
        return AFTER_TITLE
    if is_bare and then_sign(stop, c'.') and is_list_number(stop - 1):
        return LIST_NUMBER
    if stop.joint in (LISTED_STOP, ABBREVIATION_STOP):
        if not may_open:
            return AFTER_ABBREVIATION
        if is_bare and opens_after_abbreviation(paragraph, stop):
            return MARKED_END
        # A name may follow, but "The" or "We" is no name.
        is_no_name = is_common(paragraph.words, entry_of(paragraph, following)) or not is_bare
        return LIKELY_END if is_no_name else DOUBTFUL
    if tail.is_dotted and not may_open:
        return AMONG_DOTS
    if tail.is_marked and may_open and not is_dots:
        return MARKED_END

    if is_dots or tail.is_dotted or tail.is_closed or is_ordinal:
        return LIKELY_END if may_open else AFTER_PAUSE
    if is_lower(following):
        return LOWER_END
    return MARKED_END if stop.code >= 0x80 else PLAIN_END


cdef bint cites_inside(const Atom* a) noexcept nogil:
    """A note in brackets that its sentence goes on after, as in "vasopressin (AVP) [1]."."""
    cdef Py_ssize_t note = footnote_at(a) if is_sign(a, c'[') else 0
    return note and (a[note].kind in (STOP, COMMA) or is_lower(a + note))


cdef void find_sentences(Paragraph paragraph) noexcept nogil:
    cdef Atom* a = paragraph.atoms
    cdef Atom* end = a + paragraph.count
    cdef Atom* inside
    cdef Tail tail
    while a < end:
        if a.space == LINE_BREAK:
            a.ending = SEPARATOR
        elif a.ending == NO_STOP and cites_inside(a):
            a.ending = TRAILER
        if a.kind != STOP or a[1].joint < FIRST_CUT:
            a += 1
            continue
        tail = tail_after(a + 1)
        inside = a + 1
        while inside < tail.end:
            inside.ending = TRAILER
            inside += 1
        if tail.end < end:
            tail.end.ending = ending_after(paragraph, a, tail)
        a = tail.end
