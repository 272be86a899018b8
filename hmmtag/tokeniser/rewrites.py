"""How a multiword token gives its words. One is the host, and the rest come off its ends."""

import re
import unicodedata
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple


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


def _is_mark(letter: str) -> bool:
    return unicodedata.category(letter) in ("Mn", "Mc", "Me", "Cf")


def letters_of(text: str) -> list[str]:
    """Each with its marks. An entity is one."""
    if _is_plain(text):
        return list(text)

    letters: list[str] = []
    for letter in re.findall(r"(?s)&#?\w{1,8};|.", text):
        if letters and _is_mark(letter[0]):
            letters[-1] += letter
        else:
            letters.append(letter)
    return letters
