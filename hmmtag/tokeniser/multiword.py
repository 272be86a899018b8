"""Multiword tokens, as a treebank expands them: `didn't` is cut, and `du` is respelt `de le`.

One word of each is the host, and the rest come off its ends.
"""

import re
import unicodedata
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, bounds_of, ranges, runs_of
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.ranker import AffixRanker
from hmmtag.text.batch import Batch
from hmmtag.text.strings import distinct, overlaid
from hmmtag.tokeniser.tokens import set_free
from hmmtag.tokeniser.words import Words

_MARKS = "Mn", "Mc", "Me", "Cf"


class Rewrite(NamedTuple):
    """Of an ending, `new` is what the host then ends in, and the words after it.

    Of a prefix, it is the words before the host, and what the host then begins with.
    Of an accent, it is the one letter that the host has instead.
    """

    old: str  # In small letters.
    new: tuple[str, ...]
    has_range: bool  # If not, the treebank takes its words for tokens of their own.

    @property
    def is_a_cut(self) -> bool:
        return "".join(self.new) == self.old

    def spelt_like(self, typed: list[str], in_capitals: bool) -> list[str]:
        """`new`, for the letters that were typed for `old`. A cut keeps them as they are."""
        if not self.is_a_cut:
            return [word.upper() if in_capitals else word for word in self.new]
        if len(self.new) == 1:
            return ["".join(typed)]
        ends = list(accumulate(len(letters_of(word)) for word in self.new[:-1]))
        return ["".join(typed[a:b]) for a, b in zip([0, *ends], [*ends, None], strict=True)]


UNCHANGED = Rewrite("", ("",), True)


class Analysis(NamedTuple):
    accent: Rewrite  # A letter of the host may have one only in the token: `dámelo` is `da me lo`.
    prefix: Rewrite
    ending: Rewrite

    @property
    def is_a_cut(self) -> bool:
        return all(rewrite.is_a_cut for rewrite in self)

    @property
    def has_range(self) -> bool:
        return all(rewrite.has_range for rewrite in self)

    def speller(self) -> Callable[[str], list[str]]:
        """Does as `words_of`, and is quicker if the token is only cut, as most are."""
        if not self.is_a_cut:
            return self.words_of
        front = accumulate(len(letters_of(word)) for word in self.prefix.new[:-1])
        back = accumulate(-len(letters_of(word)) for word in self.ending.new[:0:-1])
        pieces = [slice(*ends) for ends in pairwise([0, *front, *sorted(back), None])]

        def cut(token: str) -> list[str]:
            words = [token[piece] for piece in pieces]
            return words if _is_plain(token) and all(words) else self.words_of(token)

        return cut

    def words_of(self, token: str) -> list[str]:
        letters, in_capitals = letters_of(token), len(token) > 1 and token.isupper()
        first = len(letters_of(self.prefix.old))
        end = max(len(letters) - len(letters_of(self.ending.old)), first)

        *before, start = self.prefix.spelt_like(letters[:first], in_capitals)
        finish, *after = self.ending.spelt_like(letters[end:], in_capitals)
        stem = self._without_accent(letters[first:end]) if self.accent.old else letters[first:end]
        words = [*before, start + "".join(stem) + finish, *after]
        if token[:1].isupper() and not self.is_a_cut:
            words[0] = words[0][:1].upper() + words[0][1:]
        return words if all(words) else [token]

    def _without_accent(self, letters: list[str]) -> list[str]:
        for i in reversed(range(len(letters))):
            if unicodedata.normalize("NFC", letters[i]).lower() == self.accent.old:
                plain = self.accent.spelt_like([letters[i]], letters[i].isupper())
                return [*letters[:i], *plain, *letters[i + 1 :]]
        return letters


def _is_plain(text: str) -> bool:
    """Whether each character is sure to be one letter."""
    return (text.isascii() and "&" not in text) or text.isalpha()


def letters_of(text: str) -> list[str]:
    """Each with its marks. An entity is one."""
    if _is_plain(text):
        return list(text)

    letters: list[str] = []
    for letter in re.findall(r"(?s)&#?\w{1,8};|.", text):
        if letters and unicodedata.category(letter[0]) in _MARKS:
            letters[-1] += letter
        else:
            letters.append(letter)
    return letters


class MultiwordTokens(NamedTuple):
    """An analysis takes one rewrite from each list. Its number is as in `AffixRanker`."""

    accents: list[Rewrite]
    prefixes: list[Rewrite]
    endings: list[Rewrite]
    tokens: Strings  # Those that were seen expanded.
    records: Sparse  # How often each took each analysis.
    classifier: Classifier | None = None  # None until it is learnt.

    def analysis(self, number: int) -> Analysis:
        number, ending = divmod(number, len(self.endings))
        accent, prefix = divmod(number, len(self.prefixes))
        return Analysis(self.accents[accent], self.prefixes[prefix], self.endings[ending])

    def compiled(self, words: Words) -> Expander:
        return AffixRanker(words.listed, self, words.stems)

    def expand(self, batch: Batch, expander: Expander, spared: Flags | None = None) -> Batch:
        assert batch.tokens is not None
        is_spared = batch.tokens.continues | np.roll(batch.tokens.continues, -1)  # Already cut.
        if spared is not None:
            is_spared |= spared
        chosen, numbers = expander.expanded(batch.words, batch.bounds, is_spared)
        if not len(chosen):
            return batch
        used, numbers = np.unique(numbers, return_inverse=True)
        analyses = [self.analysis(number) for number in used.tolist()]
        parts, sizes = parts_of(batch.words[chosen], analyses, numbers)

        counts = np.ones(len(batch.words), np.int64)
        counts[chosen] = sizes
        firsts = bounds_of(counts)
        token_of = runs_of(firsts)
        places, is_part = ranges(firsts[chosen], sizes), np.zeros(len(token_of), np.bool_)
        is_part[places] = True

        tokens = batch.tokens.of(token_of)
        whole = tokens.text if batch.tokens.text is batch.words else batch.words[token_of]
        words = overlaid(whole, is_part, parts)
        is_cut = np.array([x.is_a_cut for x in analyses])[numbers]
        has_range = np.array([x.has_range for x in analyses])[numbers]
        tokens.continues[places] = places != np.repeat(firsts[chosen], sizes)
        tokens.is_respelt[places] = np.repeat(~is_cut & (sizes > 1), sizes)
        if (is_rangeless := is_cut & ~has_range).any():
            tokens = set_free(tokens, words, places[np.repeat(is_rangeless, sizes)])

        looked_up = batch.looked_up and overlaid(batch.looked_up[token_of], is_part, parts)
        return Batch(words, firsts[batch.bounds], tokens=tokens, looked_up=looked_up)


def parts_of(tokens: Strings, analyses: list[Analysis], numbers: Ints) -> tuple[Strings, Ints]:
    """The words of them all, and how many each has. Each different one is worked out once."""
    texts, which = distinct(tokens)
    pairs, which = np.unique(which.astype(np.int64) * len(analyses) + numbers, return_inverse=True)
    spellers = [analysis.speller() for analysis in analyses]
    each = (divmod(pair, len(analyses)) for pair in pairs.tolist())
    words, bounds = Strings.of_lists([spellers[a](texts[t]) for t, a in each])
    sizes = np.diff(bounds)[which]
    return words[ranges(bounds[which], sizes)], sizes
