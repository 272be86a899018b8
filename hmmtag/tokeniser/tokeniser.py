"""Splits raw text into words and sentences: as a treebank taught it to, or else by the rules."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from hmmtag.tokeniser.tokens import Tokens

if TYPE_CHECKING:
    from hmmtag.kernels.linear.classifier import Classifier
    from hmmtag.kernels.tokeniser.segmenter import Segmenter
    from hmmtag.tokeniser.conventions import Conventions
    from hmmtag.tokeniser.multiword import MultiwordTokens
    from hmmtag.tokeniser.words import Words

LONGEST_SENTENCE = 1 << 20  # Bytes. Text without stops is cut there, to keep memory flat.


class TrainedTokeniser(NamedTuple):
    """What a model keeps of how its treebank splits text."""

    conventions: "Conventions"
    classifier: "Classifier"
    multiword: "MultiwordTokens | None"


class _Kernels(NamedTuple):
    segmenter: "Segmenter"
    expand: Callable[[Tokens], Tokens] | None = None


class Tokeniser:
    """It asks for a model's words and what it has learnt only once it meets raw text."""

    def __init__(
        self,
        load: Callable[[], tuple["Words | None", TrainedTokeniser | None]] = lambda: (None, None),
    ) -> None:
        self.load = load

    @cached_property
    def _kernels(self) -> _Kernels:
        from hmmtag.kernels.tokeniser.segmenter import Segmenter
        from hmmtag.tokeniser.words import Words

        words, trained = self.load()
        listed = (words or Words.none()).compiled()
        if trained is None:
            return _Kernels(Segmenter(listed))
        segmenter = Segmenter(listed, trained.conventions.tables(), trained.classifier)
        if (multiword := trained.multiword) is None:
            return _Kernels(segmenter)
        expander = multiword.compiled(listed)
        return _Kernels(segmenter, partial(multiword.expand, expander=expander))

    def sentences(self, data: bytes, is_wrapped: bool = False, start: int = 0) -> Tokens:
        """Those from the byte `start`, where one begins. What comes before it is only context."""
        return self._split(data, is_wrapped, LONGEST_SENTENCE, start)

    def lines(self, data: bytes) -> Tokens:
        """Each line as one sentence, even a blank one."""
        return self._split(data, False, 0, 0)

    def _split(self, data: bytes, is_wrapped: bool, longest: int, start: int) -> Tokens:
        segmenter, expand = self._kernels
        tokens = Tokens.of(data, *segmenter.split(data, is_wrapped, longest, start))
        return expand(tokens) if expand else tokens
