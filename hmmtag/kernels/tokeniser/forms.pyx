"""Tokens that are known by their form. Each function gives the atoms in the one at `a`, or 0."""

from libc.string cimport strlen

from hmmtag.kernels.tokeniser.atoms cimport (
    Atom, is_alphanumeric, is_among, is_capital, is_letters, is_lower, is_sign, is_wordy,
    then_alphanumeric, then_among, then_digits, then_letters, then_sign, touches,
)
from hmmtag.kernels.text.characters cimport (
    CLOSER, DASH, DIGIT, EDGE, FINAL_QUOTE, MARKUP, NUMERAL, UNSPACED,
)
from hmmtag.kernels.text.utf8 cimport Text

cdef enum:
    LONGEST_URL = 2000  # Bytes.
    LONGEST_MAILBOX = 64
    LONGEST_DOMAIN = 255
    LONGEST_RUN = 30


cdef bint spells(Text text, const Atom* atom, const char* word) noexcept nogil:
    """In any case. `word` is in small ASCII letters."""
    cdef Py_ssize_t i, size = strlen(word)
    if atom.end - atom.start != size:
        return False
    for i in range(size):
        if text.data[atom.start + i] | 32 != word[i]:
            return False
    return True


cdef bint opens_bare_url(Text text, const Atom* a) noexcept nogil:
    """A host under a common domain, as example.com, or under any with a path, as bit.ly/a1."""
    cdef const Atom* last = a
    while last - a < LONGEST_RUN:
        if then_among(last + 1, b".-") and then_alphanumeric(last + 2):
            last += 1
        elif not then_alphanumeric(last + 1):
            break
        last += 1
    if not (is_lower(last) and then_sign(last - 1, c'.') and is_alphanumeric(a) and last > a):
        return False
    if then_sign(last + 1, c'/') and 2 <= last.end - last.start <= 4:
        # Not 2.mg/kg, or Node.js/React.
        return not (a.kind == (last - 2).kind == DIGIT or is_capital(a) and is_capital(last + 2))
    return (
        spells(text, last, b"com") or spells(text, last, b"org") or spells(text, last, b"net")
        or spells(text, last, b"edu") or spells(text, last, b"gov")
    ) and not then_sign(last + 1, c'@')


cdef bint opens_url(Text text, const Atom* a) noexcept nogil:
    if opens_bare_url(text, a):
        return True
    if not is_letters(a):
        return False
    if then_sign(a + 1, c'.'):
        return spells(text, a, b"www") and touches(a + 2) and is_wordy(a + 2)
    if not then_sign(a + 1, c':') or not 2 <= a.end - a.start <= 9:
        return False
    if then_sign(a + 2, c'/') and then_sign(a + 3, c'/'):
        return touches(a + 4)
    return spells(text, a, b"mailto") and touches(a + 2)


cdef Py_ssize_t url_at(Text text, const Atom* a) noexcept nogil:
    """Without the sentence's punctuation, but with the closing brackets of its own."""
    if not opens_url(text, a):
        return 0
    cdef Py_ssize_t n = 1, brackets = 0
    while touches(a + n) and a[n].end - a.start < LONGEST_URL and a[n].kind != MARKUP:
        if is_among(a + n, b'<>"') or (a[n].kind < NUMERAL and a[n].code >= 0x80):
            break
        # In text without spaces, the sentence may go on with no gap.
        if a[n].kind == UNSPACED and not (a[n - 1].kind == UNSPACED or is_among(a + n - 1, b"/=#")):
            break
        brackets += is_among(a + n, b"([") - is_among(a + n, b")]")
        if brackets < 0:
            break
        n += 1
    while n > 1 and is_among(a + n - 1, b".,;:!?'*(["):
        n -= 1
    return n


cdef Py_ssize_t address_at(const Atom* a) noexcept nogil:
    cdef Py_ssize_t n = 1, last = 0
    if not is_alphanumeric(a):
        return 0
    while touches(a + n) and (is_alphanumeric(a + n) or is_among(a + n, b"._+%-")):
        if a[n].end - a.start > LONGEST_MAILBOX:
            return 0
        n += 1
    if not (then_sign(a + n, c'@') and then_alphanumeric(a + n + 1)):
        return 0
    n += 1
    while touches(a + n) and a[n].end - a.start < LONGEST_MAILBOX + LONGEST_DOMAIN:
        if is_alphanumeric(a + n):
            last = n
        elif not is_among(a + n, b"._-") or (is_sign(a + n, c'.') and last != n - 1):
            break
        n += 1
    return last + 1


cdef Py_ssize_t handle_at(const Atom* a) noexcept nogil:
    """@name or #topic"""
    cdef Py_ssize_t n = 1
    if not is_among(a, b"@#") or not then_letters(a + 1):
        return 0
    if touches(a) and (is_alphanumeric(a - 1) or is_sign(a - 1, c')')):
        return 0
    while n < LONGEST_RUN and touches(a + n) and (is_alphanumeric(a + n) or is_sign(a + n, c'_')):
        n += 1
    return n


cdef Py_ssize_t run_of(const Atom* a, char sign) noexcept nogil:
    cdef Py_ssize_t n = 0
    while n < LONGEST_RUN and then_sign(a + n, sign):
        n += 1
    return n


cdef Py_ssize_t face_at(const Atom* a) noexcept nogil:
    cdef Py_ssize_t n = 1
    cdef bint is_mouth
    if is_among(a, b":;="):
        n += then_sign(a + n, c"'")
        n += then_sign(a + n, c'-')
        if not touches(a + n):
            return 0
        if is_among(a + n, b"()"):
            return n + run_of(a + n, a[n].code)
        is_mouth = is_letters(a + n) and a[n].end - a[n].start == 1 and a[n].code in b"dpo"
        return n + 1 if is_mouth or is_among(a + n, b"/|]*") else 0
    if is_sign(a, c'('):
        n += then_sign(a + n, c'-')
        return n + 1 if then_among(a + n, b":;") else 0
    if is_sign(a, c'<'):
        n += then_sign(a + n, c'/')
        return n + 1 if then_digits(a + n, 1, 1) and a[n].code == c'3' else 0
    if is_among(a, b"^-"):
        n += run_of(a + n, c'_')
        return n + 1 if then_sign(a + n, a.code) and (n > 1 or a.code == c'^') else 0
    return 0


cdef Py_ssize_t emoticon_at(const Atom* a) noexcept nogil:
    if touches(a) and ((a - 1).kind == DIGIT or is_sign(a - 1, c'(')):
        return 0
    cdef Py_ssize_t n = face_at(a)
    if touches(a + n) and (is_alphanumeric(a + n) or is_among(a + n, b"/*")):
        return 0
    return n


cdef Py_ssize_t numeric_at(Text text, const Atom* a) noexcept nogil:
    """A date, a telephone number, .5 or '90s."""
    cdef Py_ssize_t n = 1
    cdef bint is_enough, follows_word = touches(a) and is_wordy(a - 1)
    if a.kind == DIGIT:
        if a.length <= 2 and then_sign(a + 1, c'-') and then_letters(a + 2) and a[2].length == 3:
            if then_sign(a + 3, c'-') and then_digits(a + 4, 2, 4):  # 03-Aug-2019
                return 0 if then_alphanumeric(a + 5) else 5
        while n < LONGEST_RUN and then_sign(a + n, c'-') and then_digits(a + n + 1, 1, 255):
            n += 2
        is_enough = n > 3 or (n == 3 and a.length == 3 and a[2].length == 4)
        return n if is_enough and not then_alphanumeric(a + n) else 0
    if is_sign(a, c'.') and then_digits(a + 1, 1, 255):
        return 0 if follows_word or (touches(a) and is_among(a - 1, b".)")) else 2
    if is_sign(a, c"'") and then_digits(a + 1, 2, 2) and not follows_word:
        if touches(a + 2) and spells(text, a + 2, b"s"):
            return 3
        return 0 if touches(a + 2) and (is_wordy(a + 2) or is_sign(a + 2, c"'")) else 2
    return 0


cdef Py_ssize_t citation_at(const Atom* a) noexcept nogil:
    """The numbers of notes, once raised, between two sentences: "pressure.12,14 Later"."""
    if not then_digits(a, 1, 3):
        return 0
    cdef const Atom* stop = a - 1 - (CLOSER <= (a - 1).kind <= FINAL_QUOTE)
    cdef const Atom* word = stop - 1
    cdef Py_ssize_t n = 1
    if not then_sign(stop, c'.'):
        return 0
    # A short word may be an abbreviation, as in Fig.2 and vol.3.
    if not (word.length > 3 if is_letters(word) else then_among(word, b")]%\"")):
        return 0
    while n < LONGEST_RUN and then_digits(a + n + 1, 1, 3) and touches(a + n):
        if not (is_sign(a + n, c',') or a[n].kind == DASH):
            break
        n += 2
    return n if not touches(a + n) and (is_capital(a + n) or a[n].kind == EDGE) else 0
