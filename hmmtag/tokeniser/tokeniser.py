"""Splits raw text into words and sentences: as a treebank taught it to, or else by the rules."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.text.batch import Batch
from hmmtag.tokeniser.tokens import tokenised, up_to

if TYPE_CHECKING:
    from hmmtag.kernels.linear.classifier import Classifier
    from hmmtag.kernels.tokeniser.segmenter import Segmenter
    from hmmtag.tokeniser.conventions import Conventions
    from hmmtag.tokeniser.multiword import MultiwordTokens
    from hmmtag.tokeniser.phrases import Phrases
    from hmmtag.tokeniser.words import Words

LONGEST_SENTENCE = 1 << 20  # Bytes. Text without stops is cut there, to keep memory flat.


class TrainedTokeniser(NamedTuple):
    """What a model keeps of how its treebank splits text."""

    conventions: "Conventions"
    classifier: "Classifier"  # Says where tokens end. In release 2, it said where sentences do too.
    multiword: "MultiwordTokens | None"
    words: "Words | None" = None  # Those it learnt with, if the tagger knows others besides.
    sentence_ends: "Classifier | None" = None

    @property
    def format_version(self) -> int:
        if self.words and self.words.abbreviations:
            return 4
        return 2 if self.sentence_ends is None and self.words is None else 3


Start = tuple[Tagger | None, TrainedTokeniser | None]


class Tokeniser:
    """`load` gives a tagger and what was learnt beside it, once there is raw text to split."""

    def __init__(self, load: Callable[[], Start] | None = None) -> None:
        self.load = load

    def __reduce__(self) -> tuple[object, ...]:
        return Tokeniser, (self.load,)  # Not the kernels.

    @cached_property
    def _kernels(self) -> tuple["Segmenter", Callable[..., Batch] | None]:
        from hmmtag.kernels.tokeniser.segmenter import Segmenter
        from hmmtag.tokeniser.words import Words

        tagger, trained = self.load() if self.load else (None, None)
        words = (trained and trained.words) or Words.of(tagger)
        if trained is None:
            return Segmenter(words.listed), None
        segmenter = Segmenter(
            words.listed, trained.conventions, trained.classifier, trained.sentence_ends
        )
        if (multiword := trained.multiword) is None:
            return segmenter, None
        return segmenter, partial(multiword.expand, expander=multiword.compiled(words))

    def tokenise(self, batch: Batch, phrases: "Callable[[], Phrases] | None" = None) -> Batch:
        """With the sentences and words of its documents, unless it came with them."""
        documents = batch.documents
        if documents is None or (texts := documents.texts) is None or batch.tokens is not None:
            return batch
        start, end = (texts.starts[0], texts.ends[-1]) if len(texts) else (0, 0)

        segmenter, expand = self._kernels
        longest = 0 if documents.lines == "sentences" else LONGEST_SENTENCE
        terms = phrases().found_in(texts) if phrases else None
        data = terms.masked() if terms else texts.data
        spans = segmenter.split(data, documents.lines == "wrapped", longest, start)
        found, is_term = terms.tokenised(spans, start) if terms else (tokenised(data, *spans), None)
        found = expand(found, spared=is_term) if expand else found
        if end < len(texts.data):
            found = up_to(found, end)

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
