"""Operations on a whole column of strings at once."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary

PADDING = bytes(16)  # `join_rows` copies a string quickest where its data goes on for this long.
_LISTED_NUMERALS = 1 << 14  # Below this, picking from a list is quicker than working out digits.
_NO_BREAK_SPACE = "\u00a0"


def blanks(count: int) -> Strings:
    return Strings(b"", np.zeros(count, np.int64), np.zeros(count, np.int64))


def repeated(text: bytes, times: Flags | Ints) -> Strings:
    """`text` so many times on each row. A flag is once or not at all."""
    data = text * int(times.max(initial=0)) + PADDING
    return Strings(data, np.zeros(len(times), np.int64), times * len(text))


def only(strings: Strings, where: Flags) -> Strings:
    """The strings on the marked rows, and nothing on the others."""
    return Strings(strings.data, strings.starts, np.where(where, strings.ends, strings.starts))


def or_else(strings: Strings, fallback: Strings | bytes) -> Strings:
    """The strings, with the empty ones taken from `fallback`."""
    empty = strings.sizes == 0
    if not empty.any():
        return strings
    filler = repeated(fallback, empty) if isinstance(fallback, bytes) else only(fallback, empty)
    return join_rows(strings, filler)


def joined(columns: Sequence[Strings], separator: bytes) -> Strings:
    if len(columns) == 1:
        return columns[0]
    return join_rows(*[part for column in columns for part in (separator, column)][1:])


def numerals(numbers: Ints) -> Strings:
    """Of numbers that are not negative."""
    largest = int(numbers.max(initial=0))
    if largest < _LISTED_NUMERALS:
        return _listed_numerals(largest.bit_length())[numbers]
    powers = 10 ** np.arange(len(str(largest)))[::-1]
    digits = (numbers[:, None] // powers % 10 + ord("0")).astype(np.uint8)
    ends = np.arange(1, len(numbers) + 1) * len(powers)
    sizes = np.maximum(np.searchsorted(powers[::-1], numbers, "right"), 1)
    return Strings(digits.tobytes() + PADDING, ends - sizes, ends)


@cache
def _listed_numerals(bits: int) -> Strings:
    return Strings.of([*map(str, range(1 << bits)), PADDING.decode()])


def distinct(strings: Strings) -> tuple[list[str], Ints]:
    """The different strings, and for each row which of them it has."""
    vocabulary = Vocabulary()
    ids = vocabulary.add(strings)
    return vocabulary.strings().tolist(), ids


def matching(
    strings: Strings, test: Callable[[str], object], among: Flags | slice = slice(None)
) -> Flags:
    """Which pass the test, which is called once for each different string `among` them."""
    texts, which = distinct(strings[among])
    found = np.zeros(len(strings), np.bool_)
    found[among] = np.array([bool(test(text)) for text in texts], np.bool_)[which]
    return found


def are_equal(first: Strings, second: Strings) -> Flags:
    """Row by row."""
    vocabulary = Vocabulary()
    agree: Flags = vocabulary.add(first) == vocabulary.find(second)
    return agree


def map_each(strings: Strings, change: Callable[[str], str]) -> Strings:
    """Apply `change`, calling it once for each different string."""
    names, ids = distinct(strings)
    return Strings.of(map(change, names))[ids]


def map_all(strings: Strings, change: Callable[[str], str]) -> Strings:
    """Apply `change` in one call, to all the strings as lines. It must keep lines apart."""
    lines = change(join_rows(strings, b"\n").data.decode()).encode()
    ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n"))
    if len(ends) != len(strings):  # Some string has a line break of its own.
        return map_each(strings, change)
    return Strings(lines, np.concatenate([[0], ends + 1])[:-1], ends)


def map_where(strings: Strings, where: Flags, change: Callable[[str], str]) -> Strings:
    """Apply `change` to the marked rows alone."""
    return overlaid(strings, where, map_each(strings[where], change)) if where.any() else strings


def overlaid(strings: Strings, where: Flags, others: Strings) -> Strings:
    """With `others`, one for each marked row, in the place of those rows."""
    starts, ends, shift = strings.starts.copy(), strings.ends.copy(), len(strings.data)
    starts[where], ends[where] = others.starts + shift, others.ends + shift
    return Strings(strings.data + others.data, starts, ends)


def having(strings: Strings, characters: bytes) -> Flags:
    """Which strings hold any of these ASCII characters."""
    found = np.zeros(len(strings), np.bool_)
    for byte in characters:
        if byte in strings.data:
            found |= strings.rfind(byte) >= 0
    return found


def replaced(strings: Strings, replacements: dict[str, str]) -> Strings:
    needed = {old: new for old, new in replacements.items() if old.encode() in strings.data}
    return map_all(strings, lambda text: replace_all(text, needed)) if needed else strings


def replace_all(text: str, replacements: dict[str, str]) -> str:
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text


def escape_spaces(words: Strings) -> Strings:
    """For formats that split at spaces: a space inside a word is written as U+00A0."""
    return replaced(words, {" ": _NO_BREAK_SPACE}) if (words.rfind(ord(" ")) >= 0).any() else words


def unescape_spaces(words: Strings) -> Strings:
    return words if words.data.isascii() else replaced(words, {_NO_BREAK_SPACE: " "})


Edit = tuple[Strings, Strings]


def splice(data: bytes, edits: Sequence[Edit]) -> bytes:
    """`data` with each edit's spans replaced by its strings, and no other byte changed.

    Every edit has one span for each row, and a row's spans come in the order of `edits`.
    """
    row_ends = edits[-1][0].ends
    if not len(row_ends):
        return data
    kept_from = np.concatenate([[0], row_ends[:-1]])
    columns = []
    for old, new in edits:
        columns += [Strings(data, kept_from, old.starts), new]
        kept_from = old.ends
    return join_rows(*columns).data + data[row_ends[-1] :]


def splice_unordered(data: bytes, edits: Sequence[Edit]) -> bytes:
    """As `splice`, for edits of any lengths, whose spans come in any order."""
    if len(edits) == 1:
        return splice(data, edits)
    starts, ends = (
        np.concatenate([getattr(old, x) for old, _ in edits]) for x in ("starts", "ends")
    )
    order = np.argsort(starts, kind="stable")
    new = concatenated([new for _, new in edits])
    return splice(data, [(Strings(data, starts[order], ends[order]), new[order])])


def concatenated(columns: Sequence[Strings]) -> Strings:
    """One column after another."""
    packed = [join_rows(column) for column in columns]
    sizes = np.concatenate([column.sizes for column in packed])
    return Strings.cut(b"".join(column.data for column in packed), bounds_of(sizes))
