"""Splits raw text into words and sentences. Every word is a span of the text, as it was typed.

The scanner has already cut the text into pieces at white space. Most pieces are plain words;
the rest go through `rules`, once for each different piece.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints, bounds_of, ranges
from hmmtag.kernels.text.scanner import leading_letters
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.splitting.rules import Ending, Split, WordRules
from hmmtag.strings import distinct

LONGEST_SENTENCE = 1 << 20  # Bytes. Text without stops is cut there, to keep memory flat.
_CACHED_PIECES = 1 << 16
_LONGEST_CACHED = 100


class Tokens(NamedTuple):
    words: Strings
    bounds: Ints
    clitics: Flags

    def between(self, first: int, end: int) -> "Tokens":
        """Some of the words, in sentences that are not empty."""
        bounds = np.unique(np.clip(self.bounds, first, end)) - first
        return Tokens(self.words[first:end], bounds, self.clitics[first:end])

    def within(self, data: bytes, start: int) -> "Tokens":
        """Those of a stretch of the text, which begins at `start`, as spans of that stretch."""
        words, bounds, clitics = self.between(
            *np.searchsorted(self.words.starts, [start, start + len(data)])
        )
        ends = np.minimum(words.ends - start, len(data))
        return Tokens(Strings(data, words.starts - start, ends), bounds, clitics)


class Tokeniser:
    """Follows a lexicon, if given one: lower-cased words, and how often each was seen.

    It asks for the lexicon only once it meets raw text.
    """

    def __init__(self, lexicon: Callable[[], tuple[Vocabulary, Floats]] | None = None) -> None:
        self.lexicon = lexicon or (lambda: (Vocabulary(), np.zeros(0)))

    @cached_property
    def _rules(self) -> WordRules:
        return WordRules(*self.lexicon())

    @cached_property
    def _cached_split(self) -> Callable[[str], Split]:
        return lru_cache(_CACHED_PIECES)(self._rules.split)

    def split(self, pieces: Strings, bounds: Ints, find_sentences: bool) -> Tokens:
        """The words of the pieces. No sentence crosses `bounds`, and some may be empty."""
        letters_end = leading_letters(pieces)
        stems = Strings(pieces.data, pieces.starts, letters_end)
        rests = Strings(pieces.data, letters_end, pieces.ends)
        has_comma = rests.equals(b",") & (letters_end > pieces.starts)
        is_plain = ((rests.sizes == 0) | has_comma) & (self._rules.fused.find(stems) < 0)
        hard = np.flatnonzero(~is_plain)
        texts, kinds = distinct(pieces[hard])
        splits = [
            self._cached_split(text) if len(text) <= _LONGEST_CACHED else self._rules.split(text)
            for text in texts
        ]

        counts = np.array([len(split.cuts) for split in splits], np.int64)
        numbers = (number for split in splits for cut in split.cuts for number in cut)
        cuts = np.fromiter(numbers, np.int64).reshape(-1, 2)
        sizes = has_comma + 1
        sizes[hard] = counts[kinds]
        first_words = bounds_of(sizes)
        starts = np.repeat(letters_end, sizes)
        starts[first_words[:-1]] = pieces.starts
        targets = ranges(first_words[hard], sizes[hard])
        offsets, is_clitic = cuts[ranges(bounds_of(counts)[kinds], sizes[hard])].T
        starts[targets] = np.repeat(pieces.starts[hard], sizes[hard]) + offsets
        clitics = np.zeros(len(starts), np.bool_)
        clitics[targets] = is_clitic
        ends = np.roll(starts, -1)
        ends[first_words[1:] - 1] = pieces.ends

        if find_sentences:
            endings = np.zeros(len(pieces) + 1, np.int64)
            endings[hard] = np.array([split.ending for split in splits], np.int64)[kinds]
            bounds = np.sort(np.append(bounds, self._sentence_starts(pieces, bounds, endings)))
        return Tokens(Strings(pieces.data, starts, ends), first_words[bounds], clitics)

    def sentences(self, pieces: Strings, bounds: Ints, start: int = 0) -> Tokens:
        """Those from the byte `start` on. None is empty, or longer than the limit."""
        tokens = self.split(pieces, bounds, True)
        words, bounds, clitics = tokens.between(
            int(np.searchsorted(tokens.words.starts, start)), len(tokens.words)
        )
        sizes = words.starts[bounds[1:] - 1] - words.starts[bounds[:-1]]
        forced = []
        for sentence in np.flatnonzero(sizes >= LONGEST_SENTENCE):
            first, end = bounds[sentence : sentence + 2]
            while (
                first := np.searchsorted(words.starts, words.starts[first] + LONGEST_SENTENCE)
            ) < end:
                forced.append(first)
        return Tokens(words, np.union1d(bounds, np.array(forced, np.int64)), clitics)

    def _sentence_starts(self, pieces: Strings, bounds: Ints, endings: Ints) -> Ints:
        stops = endings == Ending.STOP
        doubtful = np.flatnonzero(endings[:-2] > Ending.STOP)
        is_bound = np.zeros(len(endings), np.bool_)
        is_bound[bounds] = True
        opens_line = is_bound[doubtful].tolist()
        doubts = zip(
            endings[doubtful].tolist(), opens_line, pieces[doubtful + 1].tolist(), strict=True
        )
        stops[doubtful] = [self._rules.ends_sentence(*doubt) for doubt in doubts]
        # A closing bracket or a smiley after the stop still belongs to its sentence.
        starts = np.flatnonzero(stops) + 1
        starts = starts[~is_bound[starts]]
        return np.where(endings[starts] == Ending.TRAILER, starts + 1, starts)
