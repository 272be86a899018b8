"""A tagger's morphological features in JSON."""

import msgspec

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.linear.file import ClassifierFile
from hmmtag.morphology.analyser import AnalysisCounts, Morphology
from hmmtag.serialising.tables import SparseFile, fit_in_a_cell, require

_COUNTS = 1, 1e15


class Member(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """The `AnalysisCounts`, and their classifier."""

    sets: list[str]
    parts: SparseFile
    analyses: SparseFile
    words: list[str]
    counts: SparseFile
    classifier: ClassifierFile
    seeks_subjects: bool = False

    @staticmethod
    def of(morphology: Morphology) -> "Member":
        (sets, parts, analyses, words, counts), classifier, seeks_subjects = morphology
        tables = SparseFile.of(parts), SparseFile.of(analyses)
        return Member(
            sets,
            *tables,
            words,
            SparseFile.of(counts),
            ClassifierFile.of(classifier),
            seeks_subjects,
        )

    def read(self, tagger: Tagger) -> Morphology:
        require(all(self.sets) and fit_in_a_cell(self.sets), "feats.sets has one that is no text")
        require(len(set(self.words)) == len(self.words), "feats.words has a word twice")
        parts = self.parts.read_marks("feats.parts", len(self.sets))
        analyses = self.analyses.read("feats.analyses", len(tagger.states), len(self.sets), _COUNTS)
        require(bool(analyses.sizes.all()), "feats.analyses has none for some state")
        counts = self.counts.read("feats.counts", len(self.words), len(analyses.values), _COUNTS)

        counted = AnalysisCounts(self.sets, parts, analyses, self.words, counts)
        classifier = self.classifier.read("feats.classifier", parts.width)
        return Morphology(counted, classifier, self.seeks_subjects)
