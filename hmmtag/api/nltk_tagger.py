"""The rest of what NLTK asks of a tagger. NLTK itself is imported only to score."""

import sys
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

Gold = Iterable[Sequence[tuple[str, str]]]


class NltkTagger:
    """As a backoff it has an answer for every word, so it has no backoff of its own."""

    backoff = None
    _last_tagged: tuple[list[str], list[str]] = [], []

    @abstractmethod
    def tag(self, words: Iterable[str]) -> list[tuple[str, str]]: ...

    @abstractmethod
    def tag_sents(
        self, sentences: Iterable[Iterable[str]], *, field: str | None = None
    ) -> list[list[tuple[str, str]]]: ...

    @abstractmethod
    def _field_of(self, gold: list[list[tuple[str, str]]]) -> str:
        """The one that has these tags, as `score` chooses it."""

    @classmethod
    def _register(cls) -> None:
        """So that `isinstance(model, TaggerI)` holds, in a program that has imported NLTK."""
        if interface := getattr(sys.modules.get("nltk.tag.api"), "TaggerI", None):
            interface.register(cls)

    @property
    def _taggers(self) -> list["NltkTagger"]:
        return [self]

    def choose_tag(self, tokens: Sequence[str], index: int, history: Sequence[str]) -> str:
        """One word's tag on the best path of its sentence, whatever was chosen before it."""
        words, tags = self._last_tagged  # NLTK asks once for each word.
        if words != list(tokens):
            words, tags = list(tokens), [tag for _, tag in self.tag(tokens)]
            self._last_tagged = words, tags
        return tags[index]

    def tag_one(self, tokens: Sequence[str], index: int, history: Sequence[str]) -> str:
        return self.choose_tag(tokens, index, history)

    def _scored(self, measure: str, gold: Gold, *options: Any) -> Any:
        from nltk.tag.api import TaggerI

        self._register()
        sentences = [[(word, tag) for word, tag in sentence] for sentence in gold]
        tag_sents = partial(self.tag_sents, field=self._field_of(sentences))
        methods = {"tag": staticmethod(self.tag), "tag_sents": staticmethod(tag_sents)}
        scorer = type("Scorer", (TaggerI,), methods)()
        return getattr(scorer, measure)(sentences, *options)

    def accuracy(self, gold: Gold) -> float:
        """The share of words that get their gold tag."""
        return float(self._scored("accuracy", gold))

    def evaluate(self, gold: Gold) -> float:
        """NLTK's older name for `accuracy`."""
        return self.accuracy(gold)

    def confusion(self, gold: Gold) -> Any:
        """An `nltk.ConfusionMatrix`."""
        return self._scored("confusion", gold)

    def precision(self, gold: Gold) -> dict[str, float]:
        return dict(self._scored("precision", gold))

    def recall(self, gold: Gold) -> dict[str, float]:
        return dict(self._scored("recall", gold))

    def f_measure(self, gold: Gold, alpha: float = 0.5) -> dict[str, float]:
        return dict(self._scored("f_measure", gold, alpha))

    def evaluate_per_tag(
        self,
        gold: Gold,
        alpha: float = 0.5,
        truncate: int | None = None,
        sort_by_count: bool = False,
    ) -> str:
        """A table of those three."""
        return str(self._scored("evaluate_per_tag", gold, alpha, truncate, sort_by_count))
