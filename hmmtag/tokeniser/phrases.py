"""Finds the user's terms in raw text, and keeps each as one token."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, ranges
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch
from hmmtag.text.lookup import lookup_form, plain_form
from hmmtag.text.strings import map_where
from hmmtag.tokeniser.tokens import CONTINUES, tokenised

_MARKS = "".join(x for x in map(chr, range(0x300, 0x2000)) if unicodedata.category(x)[0] == "M")
# Thai, Lao, Burmese, Khmer, kana and Han, where a word may end after any letter.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff"
_LETTER = rf"[^\W{_UNSPACED}]"
_SPACE = "[ \u00a0\u2000-\u200a\u202f\u3000]"  # No tab, and no line break.
_PIECE = re.compile(rf"{_LETTER}++(?:[{_MARKS}\xad]++{_LETTER}*+)*+|\S[{_MARKS}]*+")
_NEXT_PIECE = re.compile(rf"({_SPACE}*+)({_PIECE.pattern})")
# `Node.js`, `3.14`, `1,000`, `don't` and `C++` are each one word.
_INSIDE_A_WORD = re.compile(
    rf"(?<={_LETTER})(?:\.[a-z\d]|['’]t\b|\+\+|#(?!\w))|(?<=\d)[,:]\d"
    rf"|(?<={_LETTER}\.)[a-z\d]|(?<=\d[,:])\d"
)
_IS_LETTER = re.compile(_LETTER).match
_ADDRESS = re.compile(
    r"(?:://|\bwww\.|\.(?<=\w\w\.)[a-z]{2,4}(?=/))[^\s<>\"]++"
    r"|@(?<=\w@)[\w-]++\.[\w.-]++"
)
_REST_OF_A_MAILBOX = re.compile(r"[\w.+-]{0,64}@[\w-]+\.\w")
_JOINT = re.compile(rb"^[-/]|[-/]$|\S+?(?=[-/]?$|\s)")

Spans = tuple[Ints, Ints, Ints, Ints]  # As `Segmenter.split` gives them.


def key_of(text: str) -> str:
    """The spelling under which a term is found."""
    return plain_form(lookup_form(" ".join(text.split())))


_key_of_piece = lru_cache(1 << 14)(key_of)


class Phrases:
    def __init__(self, keys: Iterable[str]) -> None:
        # A flat trie: every start of a term that ends with a piece, and whether it is all of one.
        self._is_whole: dict[str, bool] = {}
        for key in keys:
            if not (key.isascii() and key.isalnum()):
                for piece in _PIECE.finditer(key):
                    self._is_whole.setdefault(key[: piece.end()], False)
            self._is_whole[key] = True

    def found_in(self, texts: Strings) -> "Matches | None":
        """Also in their context, since a term may straddle the edge of a block."""
        data, edges = texts.data, []
        cuts = [0, *texts.starts[1:].tolist(), len(data)]
        for place, stop in pairwise(cuts):
            text, done = data[place:stop].decode(errors="surrogateescape"), 0
            for span in self._spans(text):
                for edge in span:
                    place += len(text[done:edge].encode(errors="surrogateescape"))
                    edges.append(place)
                    done = edge
        if not edges:
            return None
        return Matches(data, np.array(edges[::2], np.int64), np.array(edges[1::2], np.int64))

    def _spans(self, text: str) -> Iterator[tuple[int, int]]:
        """From the left, and the longest at each place. None is in an address."""
        known, free_from = self._is_whole, 0
        has_addresses = "@" in text or "/" in text or "www." in text
        addresses = [x.span() for x in _ADDRESS.finditer(text)][::-1] if has_addresses else []
        for piece in _PIECE.finditer(text):
            key = piece[0]
            if not key.isascii():
                key = _key_of_piece(key)
            if key not in known:
                continue
            start = piece.start()
            if start < free_from or not _is_boundary(text, start, start - 1):
                continue
            if not (end := self._longest(text, key, piece.end())):
                continue
            while addresses and addresses[-1][1] <= start:
                addresses.pop()
            if addresses and (
                addresses[-1][0] <= max(start, end - 1 if text[end : end + 1] == "/" else 0)
                or addresses[-1][0] == end
                or _REST_OF_A_MAILBOX.match(text, end)
            ):
                continue
            free_from = end
            yield start, end

    def _longest(self, text: str, key: str, end: int) -> int:
        """Where the longest term that starts with this piece ends, or 0."""
        best = 0
        while (is_whole := self._is_whole.get(key)) is not None:
            if is_whole and _is_boundary(text, end, end):
                best = end
            if not (following := _NEXT_PIECE.match(text, end)):
                break
            key += " " * bool(following[1]) + _key_of_piece(following[2])
            end = following.end()
        return best


def _is_boundary(text: str, place: int, outside: int) -> bool:
    """Whether a term may start or end here. `outside` is the character next to it."""
    if outside < 0 or outside == len(text) or text[outside] == " ":
        return True
    inside = 2 * place - 1 - outside
    if _IS_LETTER(text, outside) and not re.match(f"[{_UNSPACED}]", text[inside]):
        return False
    return not _INSIDE_A_WORD.match(text, place)


@lru_cache(1 << 14)
def _as_a_word(term: bytes) -> bytes:
    """As many bytes, all of letters, with a capital first if the term starts like a name."""
    text = term.decode()
    word = "".join(x if x.isalpha() or x in _MARKS else "x" * len(x.encode()) for x in text)
    return (word if text[0].isalpha() else "X" + word[1:]).encode()


class Matches(NamedTuple):
    """Where the terms stand in a text, in bytes and in order."""

    data: bytes
    starts: Ints
    ends: Ints

    def masked(self) -> bytes:
        """For the segmenter, which then finds no stop or space in a term."""
        data = bytearray(self.data)
        for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True):
            data[start:end] = _as_a_word(self.data[start:end])
        return bytes(data)

    def tokenised(self, spans: Spans, first_byte: int) -> tuple[Batch, Flags]:
        """From the spans of the masked text: the words, and which of them are terms."""
        batch = tokenised(self.data, *self._imposed_on(spans, first_byte))
        assert batch.tokens is not None
        is_term = np.isin(batch.tokens.starts, self.starts)

        def tidied(words: Strings) -> Strings:
            return map_where(words, is_term, lambda term: " ".join(term.split()))

        tokens = batch.tokens._replace(text=tidied(batch.tokens.text))
        looked_up = batch.looked_up and tidied(batch.looked_up)
        batch = replace(batch, words=tidied(batch.words), tokens=tokens, looked_up=looked_up)
        return batch, is_term

    def _imposed_on(self, spans: Spans, first_byte: int) -> Spans:
        """The segmenter may still have cut a term, or joined it to something."""
        starts, ends, flags, bounds = spans
        firsts = np.searchsorted(ends, self.starts, "right")
        counts = np.searchsorted(starts, self.ends) - firsts
        is_kept = np.ones(len(starts), np.bool_)
        is_kept[ranges(firsts, counts)] = False
        # A clitic after a term is a token of its own, so that the term's offsets are its own.
        flags = np.where(np.roll(is_kept, 1), flags, flags & (0xFF ^ CONTINUES))

        is_ours = self.starts >= first_byte  # The others came out with the block before.
        rests = self._rests(starts[~is_kept], ends[~is_kept])
        new_starts = np.concatenate([starts[is_kept], self.starts[is_ours], rests[:, 0]])
        new_ends = np.concatenate([ends[is_kept], self.ends[is_ours], rests[:, 1]])
        new_flags = np.zeros(len(new_starts), flags.dtype)
        new_flags[: is_kept.sum()] = flags[is_kept]
        order = np.argsort(new_starts, kind="stable")

        openings = np.append(starts, len(self.data))[bounds]
        # No sentence opens inside a term, where more have begun than ended.
        begun = np.searchsorted(self.starts, openings)
        is_real = begun <= np.searchsorted(self.ends, openings, "right")
        is_real[0] = True
        bounds = np.searchsorted(new_starts[order], openings[is_real])
        bounds[0] = 0
        if (self.ends[~is_ours] > first_byte).any():
            bounds = np.unique(bounds)
        return new_starts[order], new_ends[order], new_flags[order], bounds

    def _rests(self, starts: Ints, ends: Ints) -> Ints:
        """What these words have besides terms, as rows of a start and an end."""
        firsts = np.searchsorted(self.ends, starts, "right")
        lasts = np.searchsorted(self.starts, ends)
        rests = []
        for i in np.flatnonzero((starts < self.starts[firsts]) | (ends > self.ends[firsts])):
            terms = slice(firsts[i], lasts[i])
            gaps = zip([starts[i], *self.ends[terms]], [*self.starts[terms], ends[i]], strict=True)
            for start, end in gaps:
                parts = _JOINT.finditer(self.data[start:end])
                rests += [(start + part.start(), start + part.end()) for part in parts]
        return np.array(rests, np.int64).reshape(-1, 2)
