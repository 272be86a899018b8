"""The rules that split one piece of text, with no white space in it, into words.

Where treebanks disagree (clitics, hyphens, abbreviations), the rules ask the model's lexicon.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Floats
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lookup import lookup_form


class Ending(IntEnum):
    """What a piece says about the end of a sentence. Those after STOP depend on the next piece."""

    NONE = 0
    TRAILER = 1
    STOP = 2
    PAUSE = 3
    NUMBER = 4
    ABBREVIATION = 5


class Cut(NamedTuple):
    """Where a word starts."""

    at: int
    is_clitic: bool = False  # Whether it parts a clitic from its host.

    def moved(self, by: int) -> "Cut":
        return Cut(self.at + by, self.is_clitic)


class Split(NamedTuple):
    cuts: tuple[Cut, ...]  # Counted in bytes.
    ending: Ending


class _Outline(dict[int, str]):
    """Stands one ASCII character in for each other one, so that the patterns can stay simple."""

    def __missing__(self, code: int) -> str:
        letter = chr(code)
        category = unicodedata.category(letter)
        if letter.isascii():
            stand_in = letter if letter.isprintable() else "\x7f"
        elif letter in "\u200c\u200d":
            stand_in = _JOINER
        elif category in ("Mn", "Mc", "Me", "Cf") or 0x1F3FB <= code <= 0x1F3FF:  # Skin tones.
            stand_in = _MARK
        elif 0x1F1E6 <= code <= 0x1F1FF:
            stand_in = _FLAG_LETTER
        elif letter in _ALIKE:
            stand_in = _ALIKE[letter]
        else:
            stand_in = {"Lu": "Q", "Nd": "0"}.get(category, "q" if letter.isalnum() else letter)
        self[code] = stand_in
        return stand_in


_MARK, _JOINER, _FLAG_LETTER = "\x01", "\x02", "\x03"
_ALIKE = {"’": "'", "ʼ": "'", "‐": "-", "‑": "-"}
_OUTLINE = _Outline()

_LETTER = r"[A-Za-z0-9_\x01\x02]"
_EMOTICON = r"(?:[:;=]'?-?(?:\)+|\(+|[DPpOo/|\]*])|\(-?[:;]|</?3|\^_*\^|-_+-)(?![A-Za-z0-9/])"
_TOKEN = rf"""
    (?P<url>(?i:[a-z]{{2,9}}://|www\.|mailto:)[^<>"“”«»]+)
  | (?P<whole>
        [\w.+%-]{{1,64}}@[\w-]+(?:\.[\w-]+)*                     # an e-mail address
      | (?<![\w)])[@\#][A-Za-z_]{_LETTER}*                         # a handle or a hashtag
      | (?<![\d(]){_EMOTICON}
      | (?:\d+(?:-\d+){{2,}}|\d{{3}}-\d{{4}})(?!\w)                # a date or a telephone number
      | (?<![\w.])\.\d+
      | (?<!\w)'\d\d(?:s|(?![\w']))                              # '90s
    )
  | (?P<word>{_LETTER}+(?:(?:[-'.&/]|(?<=\d)[,:](?=\d)){_LETTER}+)*)
  | (?P<stop>[.!?…。！？।؟]+)
  | \x03\x03
  | (?P<run>[-=*_~+<>\#$`'/\\])(?P=run)+
  | .(?:\x01|\x02[^\w]?)*                                        # an emoji sequence, or any sign
"""
# Most of the pieces that are not plain words: one ASCII word, with single signs around it.
_SIMPLE = re.compile(r'(["(]?)([A-Za-z]{1,30})([")]?[.,;:!?]?|[.,!?][")])')
_CLOSERS = "\"')]}”»›"
_COMMON_SHARE = 0.0005  # Of all words, for one to count as a function word.

# English that treebanks split although nothing marks the place. Each is split only if the
# lexicon has both parts, and the whole seldom or never.
_FUSED = (
    "can|not gon|na wan|na got|ta out|ta do|nt does|nt did|nt is|nt was|nt are|nt were|nt ca|nt "
    "wo|nt have|nt has|nt would|nt could|nt should|nt ai|nt i|m i|ve that|s what|s there|s "
    "he|s she|s you|re they|re you|ve we|ve you|ll a|lot"
)


class WordRules:
    def __init__(self, words: Vocabulary, counts: Floats) -> None:
        self._words, self._total = words, float(counts.sum())
        self._counts: list[float] = [*counts.tolist(), 0.0]  # An unknown word's id is -1.
        self._fused_at = {
            host + clitic: len(host)
            for host, clitic in (pair.split("|") for pair in _FUSED.split())
            if self._prefers_parts(host, clitic)
        }
        cases = [case(x) for x in self._fused_at for case in (str.lower, str.title, str.upper)]
        self.fused = Vocabulary(Strings.of(cases))

    @cached_property
    def _token(self) -> re.Pattern[str]:
        return re.compile(_TOKEN, re.VERBOSE | re.DOTALL | re.ASCII)

    def _count(self, text: str) -> float:
        id = self._words.get((text if text.isascii() else lookup_form(text)).lower())
        return self._counts[id]

    def _prefers_parts(self, first: str, second: str) -> bool:
        """A treebank that splits a form may still hold it whole now and then, as a typo."""
        return min(self._count(first), self._count(second)) > 10 * self._count(first + second)

    def split(self, piece: str) -> Split:
        if simple := _SIMPLE.fullmatch(piece):
            opening, word, closing = simple.groups()
            is_plain = word.lower() not in self._fused_at
            if is_plain and not (closing[:1] == "." and self._is_abbreviation(word)):
                return _simple_split(len(opening), len(word), closing)
        outline = piece if piece.isascii() and piece.isprintable() else piece.translate(_OUTLINE)
        cuts: list[Cut] = []
        at, ending = 0, Ending.NONE
        while at < len(piece):
            token = self._token.match(outline, at)
            assert token is not None
            kind, end = token.lastgroup, token.end()
            cuts.append(Cut(at))
            if kind == "url":
                end = at + len(_trim_url(token[0]))
            elif kind == "word":
                cuts += [cut.moved(at) for cut in self._word_cuts(piece[at:end], token[0])]
                last = cuts[-1].at
                if outline.startswith(".", end) and not outline.startswith("..", end):
                    if self._is_abbreviation(piece[last:end]):
                        kind, end = "abbreviation", end + 1
                elif outline[end : end + 1] in ("'", "/") and self._ends_word(
                    piece[last : end + 1]
                ):
                    end += 1
            elif token[0] == "'" and 0 < len(piece) - end < 10 and self._count(piece[at:]) > 0:
                kind, end = "word", len(piece)  # 'em, or a clitic that stands apart
            ending = _ending_after(ending, kind, outline[at:end], at == 0)
            at = end
        if ending == Ending.STOP and piece[:-1].isdigit():
            ending = Ending.NUMBER
        return Split(tuple(cuts if piece.isascii() else _in_bytes(piece, cuts)), ending)

    def _ends_word(self, text: str) -> bool:
        """Whether a final apostrophe or slash is part of the word, as in l' and w/."""
        return self._count(text) > self._count(text[:-1])

    def _is_abbreviation(self, stem: str) -> bool:
        with_stop, without = self._count(stem + "."), self._count(stem)
        if len(stem) == 1 and stem.isupper():
            return without <= 4 * _COMMON_SHARE * self._total  # An initial, unless it is "I".
        if with_stop:
            return with_stop >= 0.25 * without
        if "." in stem:
            return all(len(part) <= 2 and part.isalpha() for part in stem.split("."))
        return (
            not without
            and stem.istitle()
            and re.fullmatch("(?i)[b-df-hj-np-tv-xz]{2,4}", stem) is not None
        )

    def _word_cuts(self, word: str, outline: str, depth: int = 0) -> Iterator[Cut]:
        """Where to cut a run of letters, digits and the signs that can join them."""
        if word.lower() in self._fused_at:
            yield Cut(self._fused_at[word.lower()], is_clitic=True)
        if outline.isalpha() or depth > 3 or len(word) > 200:
            return

        clitics = self._clitic(word, outline)
        if self._count(word):
            places = [at for at in clitics if self._prefers_parts(word[:at], word[at:])]
        else:
            places = self._slashes(outline) or clitics or self._joints(word, outline)
        is_clitic = places == clitics

        for start, end in pairwise([0, *places, len(word)]):
            if start:
                yield Cut(start, is_clitic)
            if places and outline[start].isalnum():
                inner = self._word_cuts(word[start:end], outline[start:end], depth + 1)
                yield from (cut.moved(start) for cut in inner)

    def _slashes(self, outline: str) -> list[int]:
        if not self._count("/") or re.search(r"\.[a-z]{2,}/", outline):  # Not in an address.
            return []
        slashes = re.finditer(r"(?<=[A-Za-z]{2})/|/(?=[A-Za-z]{2})", outline)
        return [place for slash in slashes for place in slash.span()]

    def _clitic(self, word: str, outline: str) -> list[int]:
        """The cut before a known n't, 's or -il, or after a known l'."""
        if "'" in outline:
            first, last = outline.index("'"), outline.rindex("'")
            if self._ends_word(word[: first + 1]):
                return [first + 1]
            for cut in (last - 1, last):
                if cut > 0 and self._count(word[cut:]) > 1 and outline[cut - 1].isalnum():
                    return [cut]
        hyphens = [hyphen.start() for hyphen in re.finditer("-", outline)][-2:]
        return [at for at in hyphens if word[at + 1].isalpha() and self._count(word[at:]) > 1][:1]

    def _joints(self, word: str, outline: str) -> list[int]:
        """The cuts around hyphens, around a stop that lacks its space, and before a unit."""
        cuts, start = list[int](), 0
        for hyphen in re.finditer("-", outline) if "-" in outline and self._splits_hyphens else ():
            if word[start : hyphen.start()].lower() not in self._prefixes:
                cuts += hyphen.span()
            start = hyphen.end()
        if cuts:
            return cuts
        stop = re.fullmatch(r"([A-Za-z]?[a-z]{2,})\.([A-Z][a-z]*)", outline)
        if stop and self._count(word[: stop.end(1)]) and self._count(word[stop.start(2) :]):
            return [stop.end(1), stop.start(2)]
        unit = re.fullmatch(r"[\d.,:]*\d([A-Za-z]+)", outline)
        if (
            unit
            and unit[1].lower() not in self._number_endings
            and self._count(word[unit.start(1) :])
        ):
            return [unit.start(1)]
        return []

    def _known_words(self, sign: str) -> Iterator[tuple[str, float]]:
        """The lexicon's words that have `sign` after their first character, with their counts."""
        words = self._words.strings()
        having = np.flatnonzero(words.rfind(ord(sign)) > words.starts)
        return zip(words[having].tolist(), (self._counts[id] for id in having), strict=True)

    @cached_property
    def _splits_hyphens(self) -> bool:
        return self._count("-") > sum(n for word, n in self._known_words("-") if word[0].isalpha())

    @cached_property
    def _prefixes(self) -> set[str]:
        """Those that keep their hyphen even so, such as non- and anti-."""
        heads = Counter(word.partition("-")[0] for word, _ in self._known_words("-"))
        return {head for head, n in heads.items() if head.isalpha() and n * 12 > self._count(head)}

    @cached_property
    def _number_endings(self) -> set[str]:
        """Those that stay with their number, such as the "th" of 4th."""
        words = self._words.strings()
        initials = Strings(words.data, words.starts, words.starts + (words.sizes > 0))
        numeric = "\n".join(words[initials.integers() >= 0].tolist())
        endings = Counter(re.findall(r"(?m)^\d+([a-z]+)$", numeric))
        return {ending for ending, n in endings.items() if n * 12 > self._count(ending)}

    def ends_sentence(self, ending: int, opens_line: bool, following: str) -> bool:
        """Whether a doubtful ending is the end, judged by the piece that follows."""
        word = following.lstrip("\"'([“‘«¿¡").rstrip(",")
        if not word[:1].isalpha() or word[0].islower() or (opens_line and ending != Ending.PAUSE):
            return False
        if ending == Ending.ABBREVIATION:  # A name may follow, but "The" or "We" is no name.
            return word.isalpha() and self._count(word) > 4 * _COMMON_SHARE * self._total
        return True


def _ending_after(ending: Ending, kind: str | None, token: str, is_first: bool) -> Ending:
    if kind == "stop":
        return Ending.PAUSE if token.endswith(("..", "…")) else Ending.STOP
    if kind == "abbreviation":
        return Ending.ABBREVIATION
    if token[0] in _CLOSERS and ending >= Ending.STOP:  # "Stop!" he said.
        return Ending.PAUSE if ending == Ending.STOP else ending
    is_trailer = token in ")]}”»" or token == "''" or (kind == "whole" and token[0] in ":;=")
    return Ending.TRAILER if is_trailer and (is_first or ending == Ending.TRAILER) else Ending.NONE


@cache
def _simple_split(opening: int, letters: int, closing: str) -> Split:
    ending = Ending.NONE
    for sign in closing:
        ending = _ending_after(ending, "stop" if sign in ".!?" else None, sign, False)
    end = opening + letters
    return Split(tuple(map(Cut, [*range(opening + 1), *range(end, end + len(closing))])), ending)


def _trim_url(url: str) -> str:
    """Without the sentence's punctuation, but with the closing brackets of its own."""
    spare = {")": url.count(")") - url.count("("), "]": url.count("]") - url.count("[")}
    end = len(url)
    while end > 1 and (url[end - 1] in ".,;:!?'…*" or spare.get(url[end - 1], 0) > 0):
        end -= 1
        spare[url[end]] = spare.get(url[end], 0) - 1
    return url[:end]


def _in_bytes(piece: str, cuts: list[Cut]) -> Iterator[Cut]:
    place = previous = 0
    for cut in cuts:
        place += len(piece[previous : cut.at].encode())
        previous = cut.at
        yield Cut(place, cut.is_clitic)
