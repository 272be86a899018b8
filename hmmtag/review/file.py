"""A tagger's review in JSON."""

import msgspec
import numpy as np

from hmmtag.hmm.tagger.file import GuesserFile, read_normalisers
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.linear.file import ClassifierFile
from hmmtag.review.review import RISK_CLASSES, Review
from hmmtag.serialising.tables import SparseFile, require


class _Coarse(msgspec.Struct, forbid_unknown_fields=True):
    """Its counts are sums of the tagger's own."""

    guesser: GuesserFile
    normalisers: SparseFile

    @staticmethod
    def of(coarse: Tagger) -> "_Coarse":
        return _Coarse(GuesserFile.of(coarse.guesser), SparseFile.of(coarse.normalisers))

    def read(self, tagger: Tagger) -> Tagger:
        view, words = tagger.view(), tagger.lexicon.labelled_count
        return Tagger(
            states=[(name,) for name in view.names],
            settings=tagger.settings,
            constants=tagger.constants,
            words=tagger.words[:words],
            labelled=tagger.labelled.for_words(words).summed(view.of_state),
            guesser=self.guesser.read(words, len(view.names), tagger.guesser.dictionary),
            normalisers=read_normalisers(self.normalisers, len(view.names)),
        )


class Member(msgspec.Struct, forbid_unknown_fields=True):
    sure: float
    parts: SparseFile
    classifier: ClassifierFile
    reliability: list[list[float]]
    coarse: _Coarse | None

    @staticmethod
    def of(review: Review) -> "Member":
        sure, classifier, parts, reliability, coarse = review
        return Member(
            sure,
            SparseFile.of(parts),
            ClassifierFile.of(classifier),
            reliability.tolist(),
            _Coarse.of(coarse) if coarse else None,
        )

    def read(self, tagger: Tagger) -> Review:
        require(0 <= self.sure <= 1, "review.sure should be from 0 to 1")
        parts = self.parts.read_marks("review.parts", len(tagger.states))
        classifier = self.classifier.read("review.classifier", parts.width)
        reliability = np.array(self.reliability)
        fits = reliability.shape == (len(tagger.fields), RISK_CLASSES)
        require(
            fits and 0 <= reliability.min() <= reliability.max() <= 1, "review.reliability is off"
        )
        coarse = self.coarse.read(tagger) if self.coarse else None
        return Review(self.sure, classifier, parts, reliability, coarse)
