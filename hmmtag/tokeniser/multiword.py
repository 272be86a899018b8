"""Multiword tokens, as a treebank expands them: `didn't` is cut, and `du` is respelt `de le`."""

import re
import unicodedata
from itertools import accumulate, takewhile
from operator import eq
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Ints, bounds_of, ranges
from hmmtag.batch import Batch
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.wordlist import WordList
from hmmtag.lookup import lookup_form
from hmmtag.strings import distinct, overlaid

_GAP = "\t"  # In no word.


class Rewrite(NamedTuple):
    old: str  # A token's ending, in small letters.
    new: tuple[str, ...]  # What the first word ends in, and then the other words.
    has_range: bool  # If not, the treebank takes its words for tokens of their own.

    @staticmethod
    def of(token: str, words: list[str], has_range: bool) -> "Rewrite":
        token, spelt = (lookup_form(text).lower() for text in (token, _GAP.join(words)))
        shared = sum(1 for _ in takewhile(bool, map(eq, token, spelt)))
        while 0 < shared < len(token) and _is_mark(token[shared]):
            shared -= 1
        return Rewrite(token[shared:], tuple(spelt[shared:].split(_GAP)), has_range)

    @property
    def is_a_cut(self) -> bool:
        return "".join(self.new) == self.old

    def words_of(self, token: str) -> list[str]:
        letters = _letters(token)
        stem = max(len(letters) - len(_letters(self.old)), 0)
        if self.is_a_cut:
            ends = [stem + end for end in accumulate(len(_letters(word)) for word in self.new)]
            words = [
                "".join(letters[a:b]) for a, b in zip([0, *ends], [*ends[:-1], None], strict=False)
            ]
        else:
            new = (
                [word.upper() for word in self.new]
                if len(token) > 1 and token.isupper()
                else self.new
            )
            host = "".join(letters[:stem]) + new[0]
            words = [host[:1].upper() + host[1:] if token[:1].isupper() else host, *new[1:]]
        return words if all(words) else [token]


def _is_mark(letter: str) -> bool:
    return unicodedata.category(letter) in ("Mn", "Mc", "Me", "Cf")


def _letters(text: str) -> list[str]:
    """Each with its marks. An entity is one."""
    if text.isascii() and "&" not in text:
        return list(text)

    letters: list[str] = []
    for letter in re.findall(r"(?s)&#?\w{1,8};|.", text):
        if letters and _is_mark(letter[0]):
            letters[-1] += letter
        else:
            letters.append(letter)
    return letters


class MultiwordTokens(NamedTuple):
    rewrites: list[Rewrite]
    tokens: Strings  # Those that were seen expanded.
    records: Sparse  # How often each took each rewrite.
    classifier: Classifier | None = None  # None until it is learnt.

    def compiled(self, words: WordList) -> Expander:
        olds = Strings.of(rewrite.old for rewrite in self.rewrites)
        hosts = Strings.of(rewrite.new[0] for rewrite in self.rewrites)
        return Expander(words, olds, hosts, self.tokens, self.records, self.classifier)

    def expand(self, batch: Batch, expander: Expander, spared: Flags | None = None) -> Batch:
        assert batch.tokens is not None
        chosen, numbers, *_ = expander.candidates(batch.words, batch.bounds)
        if spared is not None:
            chosen, numbers = chosen[~spared[chosen]], numbers[~spared[chosen]]
        if not len(chosen):
            return batch
        parts, sizes = self._parts(batch.words[chosen], numbers)

        counts = np.ones(len(batch.words), np.int64)
        counts[chosen] = sizes
        firsts, token_of = bounds_of(counts), np.repeat(np.arange(len(counts)), counts)
        is_part = np.zeros(len(token_of), np.bool_)
        is_part[ranges(firsts[chosen], sizes)] = True
        words = overlaid(batch.words[token_of], is_part, parts)

        tokens = batch.tokens.of(token_of)
        is_cut = np.array([x.is_a_cut for x in self.rewrites])[numbers]
        has_range = np.array([x.has_range for x in self.rewrites])[numbers]
        tokens.continues[1:] = token_of[1:] == token_of[:-1]
        tokens.is_respelt[is_part] = np.repeat(~is_cut & (sizes > 1), sizes)

        # Where the treebank has no range, each piece is a token.
        is_free = is_part.copy()
        is_free[is_part] = np.repeat(is_cut & ~has_range, sizes)
        is_free &= (tokens.ends - tokens.starts) == tokens.text.sizes
        if is_free.any():
            offsets = bounds_of(words.sizes)
            tokens.touches_next[:-1] |= (is_free & tokens.continues)[1:]
            tokens.starts[is_free] += (offsets[:-1] - offsets[firsts[token_of]])[is_free]
            tokens.ends[is_free] = (tokens.starts + words.sizes)[is_free]
            tokens.continues[is_free] = False
            tokens = tokens._replace(text=overlaid(tokens.text, is_free, words[is_free]))

        looked_up = batch.looked_up and overlaid(batch.looked_up[token_of], is_part, parts)
        return Batch(words, firsts[batch.bounds], tokens=tokens, looked_up=looked_up)

    def _parts(self, tokens: Strings, numbers: Ints) -> tuple[Strings, Ints]:
        """The words of them all, and how many each has. Each different one is worked out once."""
        texts, which = distinct(tokens)
        pairs, which = np.unique(
            which.astype(np.int64) * len(self.rewrites) + numbers, return_inverse=True
        )
        each = (divmod(pair, len(self.rewrites)) for pair in pairs.tolist())
        words, bounds = Strings.of_lists([self.rewrites[r].words_of(texts[t]) for t, r in each])
        sizes = np.diff(bounds)[which]
        return words[ranges(bounds[which], sizes)], sizes
