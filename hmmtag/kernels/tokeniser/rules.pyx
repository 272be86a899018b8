"""The rules that group atoms into tokens. They leave a reason in each gap.

Where treebanks disagree (clitics, hyphens, abbreviations), they ask the model's words.
"""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from hmmtag.kernels.tokeniser.atoms cimport (
    ABBREVIATION_STOP, BROKEN_WORD, CLITIC, CUT, DIGIT_GROUP, ELISION, EMOTICON, EMPHASIS,
    FIRST_CUT, FIXED_SPACE, HANDLE, INNER_SIGN, IN_RUN, IN_SCRIPT, IN_WORD, LINE_BREAK,
    LINE_END_HYPHEN, LISTED_STOP, NO_SPACE, NUMBER_EDGE, NUMERIC, PLAIN_STOP, PROTECTED,
    PROTECTED_EDGE, SEAM, SPACED, WRAPPER, Atom, Paragraph, entry_of, in_brackets, is_alphanumeric,
    is_among, is_capital, is_letters, is_lower, is_sign, is_wordy, text_of, then_alphanumeric,
    then_among, then_digits, then_letters, then_sign, touches,
)
from hmmtag.kernels.text.characters cimport (
    COMMA, CURRENCY, DIGIT, EDGE, EMOJI, FINAL_QUOTE, FLAG, INSIDE, LETTER, MARKUP, NUMERAL, OPENER,
    STOP, TITLE, UNSPACED, UPPER, hash_of,
)
from hmmtag.kernels.tokeniser.forms cimport (
    address_at, citation_at, emoticon_at, handle_at, numeric_at, spells, url_at,
)
from hmmtag.kernels.tokeniser.wordlist cimport (
    IS_ABBREVIATION, IS_FUNCTION_WORD, IS_LEADING, IS_REFERENCE, IS_TITLE, IS_UNIT, Entry, hash_on,
    is_common, look_up,
)
from hmmtag.kernels.text.utf8 cimport Text, char_before, part

cdef enum:
    LONGEST_TO_CUT = 200  # Bytes.
    LONGEST_FUSED = 8
    LONGEST_EXTENSION = 3
    LONGEST_UNLISTED = 5  # Letters, in an abbreviation that nothing but its place gives away.
    FARTHEST_LOOK = 60  # In atoms.
    DEGREE = 0xB0
    MICRO = 0xB5
    GREEK_MU = 0x3BC
    HEBREW_ALEF = 0x5D0
    HEBREW_TAV = 0x5EA


cdef inline Py_ssize_t join(Atom* a, Py_ssize_t n, uint8_t why) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(1, n):
        a[i].joint = why
    return n


cdef inline Py_ssize_t protect(Atom* a, Py_ssize_t n) noexcept nogil:
    if a.joint >= FIRST_CUT:
        a.joint = PROTECTED_EDGE
    a[n].joint = PROTECTED_EDGE
    return join(a, n, PROTECTED)


cdef inline bint is_hebrew(const Atom* a) noexcept nogil:
    return a.kind == LETTER and HEBREW_ALEF <= a.code <= HEBREW_TAV


cdef inline bint opens_emphasis(const Atom* a) noexcept nogil:
    """Whether one or two marks, such as ** or _, stand between a space and this atom."""
    if is_among(a, b"_*") or not is_among(a - 1, b"_*"):
        return False
    return not touches(a - 1) or (is_among(a - 2, b"_*") and not touches(a - 2))


cdef inline bint closes_emphasis(const Atom* a) noexcept nogil:
    if is_among(a - 1, b"_*") or not is_among(a, b"_*"):
        return False
    a += 1 + (then_among(a + 1, b"_*"))
    return not touches(a) or a.kind in (COMMA, STOP)


cdef inline bint is_relation(const Atom* a) noexcept nogil:
    """The sign in n=48, p<.05 or 10^6."""
    return is_among(a, b"=<>^")


cdef inline bint is_doubled_quote(const Atom* a) noexcept nogil:
    return is_among(a, b"'`") and then_sign(a + 1, a.code)


cdef inline uint8_t first_guess(const Atom* a) noexcept nogil:
    """At the gap before an atom, from its two sides alone."""
    if a.kind == MARKUP or (a - 1).kind == MARKUP or a.space == LINE_BREAK:
        return PROTECTED_EDGE
    if a.space == FIXED_SPACE and a.kind == (a - 1).kind == DIGIT:
        return DIGIT_GROUP if a.length == 3 and (a - 1).length <= 3 else SPACED
    if not touches(a):
        return SPACED
    if EMOJI <= a.kind <= FLAG or EMOJI <= (a - 1).kind <= FLAG:
        return PROTECTED_EDGE
    if opens_emphasis(a) or closes_emphasis(a):
        return EMPHASIS
    # A bracket or a quotation mark beside another sign.
    if (OPENER <= a.kind <= FINAL_QUOTE and not is_wordy(a - 1)) or (
        OPENER <= (a - 1).kind <= FINAL_QUOTE and not is_wordy(a)
    ):
        return WRAPPER
    if is_relation(a) and is_wordy(a - 1) or is_relation(a - 1) and is_wordy(a):
        return NUMBER_EDGE
    if DIGIT in (a.kind, a[1].kind) and (citation_at(a) or citation_at(a + 1)):
        return NUMBER_EDGE
    if is_doubled_quote(a) or is_doubled_quote(a - 2) or is_sign(a, c';') and not touches(a + 1):
        return WRAPPER
    return CUT


cdef inline bint opens_run(const Atom* a) noexcept nogil:
    """Of letters and digits."""
    return not (touches(a) and is_alphanumeric(a - 1))


cdef inline bint is_code_name(const Atom* a) noexcept nogil:
    """Whether letters and digits have taken turns up to here, as in H2O and Slc26a4."""
    if not (is_alphanumeric(a) and then_alphanumeric(a - 1) and is_alphanumeric(a - 2)):
        return False
    return (a - 1).joint == PROTECTED or (is_letters(a - 2) and opens_run(a - 2))


cdef Py_ssize_t link_at(Atom* a) noexcept nogil:
    """How many atoms from `a` on carry on the word before it."""
    cdef Py_ssize_t n = 0
    if a.joint == DIGIT_GROUP or a.joint == PROTECTED:
        return 1
    if not touches(a):
        return 0
    if is_wordy(a):
        if a.kind == (a - 1).kind != UNSPACED and (a - 1).length == 255:
            a.joint = PROTECTED  # One run, too long for one atom.
        elif is_code_name(a):
            join(a - 2, 3, PROTECTED)
        elif a.kind == DIGIT and is_capital(a - 1) and (a - 1).length == 1 and opens_run(a - 1):
            a.joint = PROTECTED  # A4
        else:
            a.joint = IN_SCRIPT if UNSPACED in (a.kind, (a - 1).kind) else IN_WORD
        return 1

    while n < 3 and then_sign(a + n, c'_'):
        n += 1
    n = max(n, 1)
    if not (is_alphanumeric(a - 1) and then_alphanumeric(a + n)):
        return 0
    cdef bint in_letters = is_letters(a - 1) and is_letters(a + 1)
    cdef bint in_hebrew = is_hebrew(a - 1) and is_hebrew(a + 1)
    if (in_letters and a.kind == INSIDE) or (in_hebrew and is_sign(a, c'"')):
        return join(a - 1, 3, INNER_SIGN) - 1
    if is_sign(a, c'.') and (a[1].kind == NUMERAL or a.joint == NUMBER_EDGE):  # A footnote.
        return 0
    if is_among(a, b"-'.&/_") or (is_among(a, b",:") and (a - 1).kind == a[1].kind == DIGIT):
        return join(a - 1, n + 2, IN_WORD) - 1
    return 0


cdef void find_tokens(Paragraph paragraph) noexcept nogil:
    cdef Atom* a = paragraph.atoms
    cdef Atom* end = a + paragraph.count
    while a < end:
        a.joint = first_guess(a)
        if a.space == LINE_END_HYPHEN:
            mend_line_end(paragraph, a)
        a += 1
    a = paragraph.atoms
    while a < end:
        a += token_at(paragraph, a)


cdef const Entry* entry_between(
    Paragraph paragraph, Py_ssize_t start, Py_ssize_t end
) noexcept nogil:
    if end - start > LONGEST_TO_CUT:
        return look_up(paragraph.words, 0)
    return look_up(paragraph.words, hash_of(paragraph.table, part(paragraph.text, start, end)))


cdef float count_between(Paragraph paragraph, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    return entry_between(paragraph, start, end).count


cdef void mend_line_end(Paragraph paragraph, Atom* a) noexcept nogil:
    """The hyphen only breaks a word, unless both halves are words and the whole is none."""
    cdef uint64_t whole = hash_on(paragraph.table, (a - 2).hash, text_of(paragraph, a))
    a.space, a.joint = NO_SPACE, CUT
    are_words = entry_of(paragraph, a - 2).count and entry_of(paragraph, a).count
    if look_up(paragraph.words, whole).count or not are_words:
        join(a - 2, 3, PROTECTED)
        a.clitic = BROKEN_WORD


cdef Py_ssize_t token_at(Paragraph paragraph, Atom* a) noexcept nogil:
    """Settle the gaps in the token at `a`, and return how many atoms it has."""
    cdef Py_ssize_t n
    # Most are one atom, before a space or a comma.
    if a[1].joint == SPACED or (a[1].kind == COMMA and a[2].joint == SPACED and is_letters(a)):
        if is_letters(a) and a.length <= LONGEST_FUSED:
            cut_word(paragraph, a, 1, 0)
        return 1
    n = url_at(paragraph.text, a) or address_at(a)
    if n:
        return protect(a, n)
    n = numeric_at(paragraph.text, a) if a[1].joint != NUMBER_EDGE else 0
    if n:
        return join(a, n, NUMERIC)
    return word_at(paragraph, a) if is_wordy(a) else signs_at(paragraph, a)


cdef Py_ssize_t signs_at(Paragraph paragraph, Atom* a) noexcept nogil:
    cdef Py_ssize_t n = handle_at(a)
    if n:
        if a.joint == CUT:
            a.joint = PROTECTED_EDGE
        return join(a, n, HANDLE)
    n = emoticon_at(a)
    if n:
        return join(a, n, EMOTICON)
    if is_sign(a, DEGREE) and touches(a + 1) and a[1].kind == TITLE and a[1].length == 1:
        if touches(a) and (a - 1).kind == DIGIT:
            a.joint = NUMBER_EDGE
        if then_sign(a + 2, c'.'):
            a[2].joint = PLAIN_STOP
        return join(a, 2, PROTECTED)

    n = 1
    if a.kind == STOP:
        while touches(a + n) and a[n].kind == STOP:
            n += 1
    elif is_sign(a, c"'") and then_letters(a + 1):
        if not (touches(a + 2) and (is_wordy(a + 2) or is_sign(a + 2, c"'"))):
            if count_between(paragraph, a.start, a[1].end):  # 'em, or a clitic that stands apart
                return join(a, 2, IN_WORD)
    elif is_among(a, b"-=*_~+<>#$`'/\\") and a.end - a.start == 1:
        while then_sign(a + n, a.code) and a[n].end - a[n].start == 1:
            n += 1
    return join(a, n, IN_RUN)


cdef Py_ssize_t word_at(Paragraph paragraph, Atom* a) noexcept nogil:
    """A run of letters and digits, with the signs that can join them."""
    cdef Py_ssize_t more, last, n = 1
    while True:
        more = link_at(a + n)
        if not more:
            break
        if a[n].joint == IN_SCRIPT and url_at(paragraph.text, a + n):
            a[n].joint = CUT
            break
        n += more
    if a[n - 1].end - a.start > LONGEST_TO_CUT:
        return n
    cut_word(paragraph, a, n, 0)

    last = n - 1
    while last > 0 and a[last].joint < FIRST_CUT:
        last -= 1
    if then_sign(a + n, c'.') and not then_sign(a + n + 1, c'.') and a[n].joint != NUMBER_EDGE:
        a[n].joint = stop_after(paragraph, a + last, n - last)
        return n + (a[n].joint < FIRST_CUT)
    if then_among(a + n, b"'/") and ends_with_sign(paragraph, a + last, n - last):
        return join(a + n - 1, 2, IN_WORD) + n - 1
    if then_sign(a + n, c"'") and closes_quotation(a + n):
        if is_capital(a) or entry_of(paragraph, a + n - 1).count:  # Unlike goin'.
            a[n].joint = WRAPPER
    return n


cdef bint closes_quotation(const Atom* a) noexcept nogil:
    """Whether the nearest apostrophe that is in no word stands before one."""
    cdef Py_ssize_t _
    for _ in range(FARTHEST_LOOK):
        a -= 1
        if a.kind == EDGE or (is_sign(a, c"'") and a.joint in (SPACED, WRAPPER)):
            break
    return is_sign(a, c"'") and not touches(a)


cdef bint ends_with_sign(Paragraph paragraph, Atom* a, Py_ssize_t sign) noexcept nogil:
    """Whether an apostrophe or slash is part of the word before it, as in l' and w/."""
    cdef float with_sign = count_between(paragraph, a.start, a[sign].end)
    return with_sign > count_between(paragraph, a.start, a[sign].start)


cdef void cut_word(Paragraph paragraph, Atom* a, Py_ssize_t n, int depth) noexcept nogil:
    cdef Py_ssize_t i, start = 0
    if n == 1:
        if a.end - a.start == a.length and not a.clitic:
            a.clitic = entry_of(paragraph, a).fused_at
        return
    if depth > 3 or a.kind == UNSPACED:
        return
    if count_between(paragraph, a.start, a[n - 1].end):
        if not cut_clitic(paragraph, a, n):
            return
    elif not (
        cut_slashes(paragraph, a, n) or cut_clitic(paragraph, a, n) or cut_seams(paragraph, a, n)
    ):
        return
    for i in range(1, n + 1):
        if i == n or a[i].joint >= FIRST_CUT:
            if is_alphanumeric(a + start) and i - start < n:
                cut_word(paragraph, a + start, i - start, depth + 1)
            start = i


cdef bint prefers_cut(Paragraph paragraph, Atom* a, Py_ssize_t n, Py_ssize_t place) noexcept nogil:
    """A treebank that splits a form may still hold it whole now and then, as a typo."""
    cdef float whole = count_between(paragraph, a.start, a[n - 1].end)
    return not whole or 10 * whole < min(
        count_between(paragraph, a.start, place), count_between(paragraph, place, a[n - 1].end)
    )


cdef bint cut_clitic(Paragraph paragraph, Atom* a, Py_ssize_t n) noexcept nogil:
    """After a known l', or before a known n't, 's or -il."""
    cdef Py_ssize_t i, place, first = 0, last = 0, end = a[n - 1].end
    for i in range(1, n - 1):
        if is_sign(a + i, c"'"):
            first, last = first or i, i
    # Where many letters are elided, so are those that the treebank lacks.
    cdef bint is_elided = paragraph.words.elides and first == a.length == 1 and is_lower(a + 2)
    if is_elided or (first and ends_with_sign(paragraph, a, first)):
        if prefers_cut(paragraph, a, n, a[first].end):
            a[first + 1].joint = ELISION
        return a[first + 1].joint == ELISION
    if last:
        place = char_before(paragraph.text, a[last].start)
        if place > a[last - 1].start and count_between(paragraph, place, end) > 1:
            if prefers_cut(paragraph, a, n, place):
                a[last - 1].clitic = place - a[last - 1].start
            return False
        if count_between(paragraph, a[last].start, end) > 1:
            if prefers_cut(paragraph, a, n, a[last].start):
                a[last].joint = CLITIC
            return a[last].joint == CLITIC

    for i in range(max(1, n - 4), n - 1):
        if is_sign(a + i, c'-') and a[i].joint == IN_WORD and is_letters(a + i + 1):
            place = a[i].start
            if count_between(paragraph, place, end) > 1 and prefers_cut(paragraph, a, n, place):
                a[i].joint = ELISION
                if i > 2 and is_sign(a + i - 2, c'-') and a[i - 1].length > 1:  # Donne-le-moi
                    if entry_of(paragraph, a + i - 1).flags & IS_FUNCTION_WORD:
                        a[i - 2].joint = ELISION
                return True
    return False


cdef bint cut_slashes(Paragraph paragraph, Atom* a, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint has_cut = False
    for i in range(1, n - 1 if paragraph.words.splits_slashes else 0):
        if is_sign(a + i, c'/') and (
            (is_letters(a + i - 1) and a[i - 1].length > 1)
            or (is_letters(a + i + 1) and a[i + 1].length > 1)
        ):
            a[i].joint = a[i + 1].joint = SEAM
            has_cut = True
    return has_cut


cdef bint cut_seams(Paragraph paragraph, Atom* a, Py_ssize_t n) noexcept nogil:
    """Around hyphens, around a stop that lacks its space, and before a unit."""
    cdef Py_ssize_t i, start = 0
    cdef bint has_cut = False
    cdef const Entry* entry
    for i in range(1, n - 1 if paragraph.words.splits_hyphens else 0):
        if is_sign(a + i, c'-') and a[i].joint == IN_WORD:
            entry = entry_between(paragraph, a[start].start, a[i].start)
            if entry.hyphenated * 12 <= entry.count:  # Or it is a prefix, such as non-.
                a[i].joint = a[i + 1].joint = SEAM
                has_cut = True
            start = i + 1
    if has_cut:
        return True

    if n == 3 and is_sign(a + 1, c'.') and is_letters(a) and a.length > 1:
        if not entry_of(paragraph, a + 2).count:
            if is_lower(a + 2) and a[2].length <= LONGEST_EXTENSION:  # Node.js
                join(a, 3, INNER_SIGN)
        elif a[2].kind == TITLE and a.kind != UPPER and entry_of(paragraph, a).count:
            a[1].joint = a[2].joint = SEAM
            return True
    for i in range(n - 1):
        if not (a[i].kind == DIGIT or is_among(a + i, b".,:")):
            return False
    if is_letters(a + n - 1) and a[n - 2].kind == DIGIT:
        a[n - 1].joint = joint_after_number(paragraph, a + n - 1)
    return False


cdef uint8_t joint_after_number(Paragraph paragraph, const Atom* a) noexcept nogil:
    """These letters may be a unit, an ending (4th, 1990s) or the rest of a name (3D, 5HT)."""
    cdef const Entry* entry = entry_of(paragraph, a)
    if entry.after_number * 12 > entry.count and not entry.flags & IS_UNIT:
        return IN_WORD
    if paragraph.words.splits_units:
        if is_capital(a) and a.length == (a - 1).length == 1 and (a - 1).joint >= FIRST_CUT:
            if (a - 2).kind != CURRENCY:
                return PROTECTED
        if entry.flags & IS_UNIT:
            return NUMBER_EDGE
        if a.kind == UPPER:
            return PROTECTED
        # An ending that the treebank lacks most likely begins with a vowel, as in 2ème.
        if a.length > 1 and (a.code in (MICRO, GREEK_MU) or not is_vowel(a.code)):
            return NUMBER_EDGE
    return SEAM if entry.count else IN_WORD


cdef int stop_after(Paragraph paragraph, Atom* a, Py_ssize_t n) noexcept nogil:
    """Whether the stop after these atoms belongs to them."""
    cdef const Entry* stem = entry_between(paragraph, a.start, a[n - 1].end)
    cdef const Entry* whole = entry_between(paragraph, a.start, a[n].end)
    cdef Py_ssize_t i
    cdef int listed
    cdef bint is_last
    # "Sat." says nothing of "sat.", since a word in small letters is seldom cut short.
    cdef float with_stop = whole.lower_count if is_lower(a) else whole.count
    if stem.flags & IS_LEADING and a[n + 1].kind != EDGE and (is_lower(a) or a.length + n > 2):
        if is_seldom_whole(paragraph, stem, with_stop) and (a - 1).kind != DIGIT:
            return LISTED_STOP
    if n == 1 and is_letters(a):
        listed = listed_stop(paragraph, a, stem, with_stop)
        if listed != CUT:
            return listed
    if with_stop:
        return ABBREVIATION_STOP if with_stop >= 0.25 * stem.count else CUT
    if n > 1:  # As in U.S. and e.g.
        for i in range(n):
            if not (is_sign(a + i, c'.') if i % 2 else is_letters(a + i) and a[i].length <= 2):
                return CUT
        if is_capital(a) and a[n + 1].kind == TITLE:  # J.M. Huber
            return ABBREVIATION_STOP if entry_of(paragraph, a + n + 1).lower_count else LISTED_STOP
        return ABBREVIATION_STOP
    if a.kind == TITLE and a.length <= 4 and not stem.count and not has_vowel(paragraph, a):
        return ABBREVIATION_STOP
    is_last = not touches(a + 2) and not is_lower(a + 2) and a[2].kind != DIGIT
    return PLAIN_STOP if is_lower(a) and a.length > 2 and stem.count and is_last else CUT


cdef bint is_seldom_whole(Paragraph paragraph, const Entry* stem, float with_stop) noexcept nogil:
    return stem.lower_count <= 0.0001 * paragraph.words.total + 4 * with_stop


cdef int listed_stop(
    Paragraph paragraph, Atom* a, const Entry* stem, float with_stop
) noexcept nogil:
    """As `stop_after`, for initials and the abbreviations that are listed. Otherwise CUT."""
    cdef Atom* following = a + 2
    cdef const Entry* next_word = entry_of(paragraph, following)
    cdef bint is_initial_next = then_sign(following + 1, c'.') and following.length == 1
    cdef bint is_name_next = is_capital(following) and (
        is_initial_next or not is_common(paragraph.words, next_word)
    )
    cdef bint is_opener_next = next_word.flags & IS_FUNCTION_WORD and not is_initial_next
    if a.kind == TITLE and a.length == 1:
        if (a - 1).kind == DIGIT and 2 * next_word.lower_count > next_word.count:  # 77 K. See
            return CUT if is_initial_next or is_lower(following) else PLAIN_STOP
        if is_name_next and a.code != c'i' and not (is_opener_next and is_lower(following + 1)):
            return LISTED_STOP
        if is_common(paragraph.words, stem) and not (is_lower(following) and is_capital(a - 1)):
            return CUT
        return ABBREVIATION_STOP
    if stem.flags & IS_REFERENCE and (
        following.kind in (DIGIT, NUMERAL)
        or is_capital(following) and then_digits(following + 1, 1, 3)  # Fig. S1
        or is_capital(a) and following.kind == UPPER and following.code in b"ivx"  # Vol. II
    ):
        if is_capital(a) or following.length == 4 or is_seldom_whole(paragraph, stem, with_stop):
            return LISTED_STOP

    # In another language, one of these may be an ordinary word.
    cdef bint is_a_word = stem.lower_count > 2 + 4 * with_stop
    if stem.flags & IS_TITLE and a.kind == TITLE and not is_a_word:
        if is_name_next or following.kind == following[1].kind == TITLE and following[1].length > 1:
            return LISTED_STOP
    if spells(paragraph.text, a, b"al") and spells(paragraph.text, a - 1, b"et"):
        return LISTED_STOP if not is_capital(following) else ABBREVIATION_STOP
    if stem.flags & IS_ABBREVIATION and (is_capital(a) or not is_a_word):
        if is_lower(following) or following.kind in (COMMA, DIGIT):
            return LISTED_STOP
        if is_capital(a) and not (with_stop or stem.count > 2):
            return ABBREVIATION_STOP
    if touches(following) or a.kind == UPPER:
        return CUT
    return LISTED_STOP if is_cut_short(paragraph, a, stem, is_opener_next) else CUT


cdef bint is_cut_short(
    Paragraph paragraph, const Atom* a, const Entry* stem, bint is_opener_next
) noexcept nogil:
    """Whether what follows its stop shows that a word which no list has is an abbreviation."""
    cdef const Atom* following = a + 2
    cdef bint is_short = a.length <= LONGEST_UNLISTED, is_name = is_short and a.kind == TITLE
    cdef bint is_new = not stem.lower_count and (a.length <= 3 or paragraph.words.knows_most_words)
    cdef bint is_rare = is_short and stem.count <= 2 and (a.length <= 2 or is_new)
    cdef bint is_clipped = is_short and is_lower(a) and not has_vowel(paragraph, a)
    if following.kind == DIGIT:
        if then_among(following + 1, b".)") and is_capital(following + 2):  # A list's next item.
            return in_brackets(a) & 1
        if then_sign(following + 1, c':') and then_digits(following + 2, 1, 3):  # Matt. 5:3
            return is_name
        # (2d Cir. 1999), Stat. 42, chr. 10
        return in_brackets(a) & 1 or (is_rare and is_name) or is_clipped and (a - 1).kind != DIGIT
    if is_lower(following):  # Bacillus sp. rose, 5 lbs. of it, in Boston, Mass. today
        is_rare |= is_clipped or (a.length <= 3 and (a - 1).kind == DIGIT and not touches(a))
        is_rare |= is_name and (a - 1).kind == COMMA and is_capital(a - 2)
        return is_rare and is_all_small(paragraph, following) and uses_capitals(a)
    if is_rare and is_name and is_capital(following) and not is_opener_next:  # Cal. Ct. App.
        return in_brackets(a) == 3 or (then_sign(following + 1, c'.') and following.length <= 3)
    return False


cdef bint is_all_small(Paragraph paragraph, const Atom* a) noexcept nogil:
    """Unlike mRNA and p53, which open a sentence as they are, and unlike a careless "i"."""
    cdef const Entry* entry = entry_of(paragraph, a)
    cdef Py_ssize_t at
    for at in range(a.start, a.end):
        if c'A' <= paragraph.text.data[at] <= c'Z':
            return False
    if then_alphanumeric(a + 1) or url_at(paragraph.text, a):
        return False
    return 2 * entry.lower_count >= entry.count


cdef bint uses_capitals(const Atom* a) noexcept nogil:
    """Whether the sentence so far has one. If not, the next may well open without."""
    cdef const Atom* last = a
    while a.kind != TITLE or a.script != last.script:
        a -= 1
        if a.kind == EDGE or last - a > FARTHEST_LOOK or a.joint >= FIRST_CUT and a.kind == STOP:
            return False
    return True


cdef inline bint is_vowel(uint32_t code) noexcept nogil:
    """A letter beyond ASCII may be one."""
    return code >= 0x80 or code | 32 in b"aeiouy"


cdef bint has_vowel(Paragraph paragraph, const Atom* a) noexcept nogil:
    cdef Text text = text_of(paragraph, a)
    cdef Py_ssize_t at
    for at in range(text.size):
        if is_vowel(text.data[at]):
            return True
    return False
