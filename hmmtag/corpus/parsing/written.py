"""A treebank's text as it was written, put together again from its tokens."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, bounds_of, runs_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.strings import concatenated, distinct

_LEAST_TOUCHING = 0.002  # Of tokens. With fewer, the treebank does not record its spaces.


class Written(NamedTuple):
    """Each array has an item for each token."""

    tokens: Strings
    sizes: Ints  # How many words it stands for.
    is_spaced: Flags  # Whether a space follows.
    opens_sentence: Flags
    opens_paragraph: Flags
    words: Strings  # Of them all.

    @staticmethod
    def joined(parts: Sequence["Written"]) -> "Written":
        tokens, *arrays, words = zip(*parts, strict=True)
        return Written._make(
            [concatenated(tokens), *map(np.concatenate, arrays), concatenated(words)]
        )

    def text(self) -> Strings:
        """The tokens, as spans of a text with a line for each paragraph."""
        gaps = np.where(np.append(self.opens_paragraph[1:], True), 2, self.is_spaced)
        rows = join_rows(self.tokens, Strings.of(["", " ", "\n"])[gaps])
        return Strings(rows.data, rows.starts, rows.starts + self.tokens.sizes)

    def between(self, first: int, end: int) -> "Written":
        first_words = bounds_of(self.sizes)
        words = self.words[first_words[first] : first_words[end]]
        return Written._make([*(column[first:end] for column in self[:-1]), words])

    def with_usual_spacing(self) -> "Written":
        """A treebank that records no spaces would teach that there always is one.

        So in every other sentence, signs and clitics are set against their words, as people type.
        """
        if np.count_nonzero(~self.is_spaced) > _LEAST_TOUCHING * len(self.tokens):
            return self
        texts, which = distinct(self.tokens)
        leans_left, leans_right = np.array([_leanings(x) for x in texts], np.bool_)[which].T
        sentence = runs_of(np.append(np.flatnonzero(self.opens_sentence), len(self.tokens)))

        # A straight quotation mark opens and closes by turns.
        is_quote = self.tokens.equals(b'"')
        seen = bounds_of(is_quote)
        closes = (seen[:-1] - seen[np.flatnonzero(self.opens_sentence)][sentence]) % 2 == 1
        leans_left, leans_right = (
            leans_left | (is_quote & closes),
            leans_right | (is_quote & ~closes),
        )

        touches = leans_right | np.append(leans_left[1:] & ~self.opens_sentence[1:], False)
        return self._replace(is_spaced=self.is_spaced & ~(touches & (sentence % 2 == 0)))


def _leanings(token: str) -> tuple[bool, bool]:
    """Whether it is usually typed against the token before, and against the one after."""
    if unicodedata.east_asian_width(token[-1]) in "WF":
        return True, True
    category = unicodedata.category(token[0])
    is_closing = category in ("Pe", "Pf") or not token.strip(".,;:!?%…")
    is_clitic = bool(re.fullmatch(r"n?['’][^\W\d]{1,2}|-[^\W\d]+", token))
    return is_closing or is_clitic, category in ("Ps", "Pi") or bool(
        re.fullmatch(r"\w+['’]", token)
    )
