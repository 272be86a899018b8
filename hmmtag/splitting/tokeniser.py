"""Splits raw text into words and sentences: as a treebank taught it to, or else by the rules."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from hmmtag.splitting.tokens import Tokens

if TYPE_CHECKING:
    from hmmtag.kernels.linear.classifier import Classifier
    from hmmtag.kernels.splitting.splitter import Splitter
    from hmmtag.splitting.contractions import Contractions
    from hmmtag.splitting.habits import Habits
    from hmmtag.splitting.words import Words

LONGEST_SENTENCE = 1 << 20  # Bytes. Text without stops is cut there, to keep memory flat.


class Learnt(NamedTuple):
    """What a model keeps of how its treebank splits text."""

    habits: "Habits"
    classifier: "Classifier"
    contractions: "Contractions | None"


class _Kernels(NamedTuple):
    splitter: "Splitter"
    expand: Callable[[Tokens], Tokens] | None = None


class Tokeniser:
    """It asks for a model's words and what it has learnt only once it meets raw text."""

    def __init__(
        self, load: Callable[[], tuple["Words | None", Learnt | None]] = lambda: (None, None)
    ) -> None:
        self.load = load

    @cached_property
    def _kernels(self) -> _Kernels:
        from hmmtag.kernels.splitting.splitter import Splitter
        from hmmtag.splitting.words import Words

        words, learnt = self.load()
        listed = (words or Words.none()).compiled()
        if learnt is None:
            return _Kernels(Splitter(listed))
        splitter = Splitter(listed, learnt.habits.tables(), learnt.classifier)
        if (contractions := learnt.contractions) is None:
            return _Kernels(splitter)
        expander = contractions.compiled(listed)
        return _Kernels(splitter, partial(contractions.expand, expander=expander))

    def sentences(self, data: bytes, is_wrapped: bool = False, start: int = 0) -> Tokens:
        """Those from the byte `start`, where one begins. What comes before it is only context."""
        return self._split(data, is_wrapped, LONGEST_SENTENCE, start)

    def lines(self, data: bytes) -> Tokens:
        """Each line as one sentence, even a blank one."""
        return self._split(data, False, 0, 0)

    def _split(self, data: bytes, is_wrapped: bool, longest: int, start: int) -> Tokens:
        splitter, expand = self._kernels
        tokens = Tokens.of(data, *splitter.split(data, is_wrapped, longest, start))
        return expand(tokens) if expand else tokens
