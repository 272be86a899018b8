"""Splits raw text into words and sentences: as a treebank taught it to, or else by the rules."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmtag.batch import Batch
from hmmtag.tokeniser.tokens import tokenised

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
    expand: Callable[[Batch], Batch] | None = None


def _rules_alone() -> tuple[None, None]:
    return None, None


class Tokeniser:
    """It asks for a model's words and what it has learnt only once it meets raw text."""

    def __init__(
        self,
        load: Callable[[], tuple["Words | None", TrainedTokeniser | None]] = _rules_alone,
    ) -> None:
        self.load = load

    def __reduce__(self) -> tuple[object, ...]:
        return Tokeniser, (self.load,)  # Not the kernels.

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

    def tokenise(self, batch: Batch) -> Batch:
        """With the sentences and words of its documents, unless it came with them."""
        documents = batch.documents
        if documents is None or (texts := documents.texts) is None or batch.tokens is not None:
            return batch
        start, end = (texts.starts[0], texts.ends[-1]) if len(texts) else (0, 0)

        segmenter, expand = self._kernels
        longest = 0 if documents.lines == "sentences" else LONGEST_SENTENCE
        spans = segmenter.split(texts.data, documents.lines == "wrapped", longest, start)
        found = tokenised(texts.data, *spans)
        found = expand(found) if expand else found
        if end < len(texts.data):
            found = _up_to(found, end)

        assert found.tokens is not None
        starts = found.tokens.starts
        bounds = np.append(np.searchsorted(starts, texts.starts), len(starts))
        if documents.places is not None:
            starts = np.repeat(documents.places, np.diff(bounds))
        elif start:
            starts = starts - start
        documents = documents._replace(bounds=bounds)
        return replace(
            found, fields=batch.fields, origin=batch.origin, places=starts, documents=documents
        )


def _up_to(batch: Batch, end: int) -> Batch:
    """Without the words that were only context."""
    assert batch.tokens is not None
    kept = slice(int(np.searchsorted(batch.tokens.starts, end)))
    return Batch(
        batch.words[kept],
        np.unique(np.minimum(batch.bounds, kept.stop)),
        tokens=batch.tokens.of(kept),
        looked_up=batch.looked_up and batch.looked_up[kept],
    )
