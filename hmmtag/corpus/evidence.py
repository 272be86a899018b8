"""Weighs whether some strings beside some words are their tags."""

from collections.abc import Sequence
from dataclasses import dataclass

from hmmtag.kernels.text.vocabulary import Vocabulary


@dataclass(frozen=True)
class Knowledge:
    """What the model at hand knows."""

    tags: frozenset[str]
    words: Vocabulary

    def share_of_words(self, texts: Sequence[str]) -> float:
        return sum(self.words.get(text) >= 0 for text in texts) / max(len(texts), 1)
