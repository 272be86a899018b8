"""What has been learnt of morphological features, and how words are given theirs."""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.morphology.ranking import Analyses, Disambiguation
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import Batch
from hmmtag.text.strings import PADDING

# What each of UD's tags is to the search for a verb's subject. Any other ends a phrase.
_ROLES = {"ADJ": 1, "ADV": 1, "NUM": 1, "PART": 1, "DET": 2, "PRON": 3, "NOUN": 4, "PROPN": 4}
_ROLES |= {"ADP": 5, "AUX": 6, "VERB": 6}


class AnalysisCounts(NamedTuple):
    """An analysis is a state with one of its feature sets: a cell of `analyses`, by its place."""

    sets: list[str]  # Such as Case=Nom|Number=Sing.
    parts: Sparse  # For each set, its columns of the classifier.
    analyses: Sparse  # How often each state had each set.
    words: list[str]  # In lower case.
    counts: Sparse  # How often each of those had each analysis.


class Morphology(NamedTuple):
    counted: AnalysisCounts
    classifier: Classifier
    seeks_subjects: bool  # If not, the classifier was shown only a verb's neighbours.

    @property
    def format_version(self) -> int:
        return 4 if self.seeks_subjects else 3


class Ranker:
    """Lays a text out for the kernel, in training as in tagging."""

    def __init__(self, tagger: Tagger, counted: AnalysisCounts, seeks_subjects: bool) -> None:
        _, parts, table, words, counts = counted
        self._tagger, self.parts = tagger, parts.take(table.columns)
        tags, known = tagger.view().of_state, Vocabulary(Strings.of(words))
        roles = [_ROLES.get(state[0], 0) * seeks_subjects for state in tagger.states]
        self._analyses = Analyses(
            table.offsets, tags, roles, table.values, self.parts, known, counts
        )

    def applied_to(self, words: Strings, states: Ints, bounds: Ints) -> Disambiguation:
        different = Vocabulary()
        ids, spellings = different.add(words), different.strings()
        lowered, _ = self._tagger.lexicon.casefolded(spellings)
        entries, states = self._tagger.guesser.dictionary.entries, states.astype(np.int32)
        return Disambiguation(self._analyses, spellings, lowered, entries, ids, states, bounds)


class Analyser:
    def __init__(self, tagger: Tagger, morphology: Morphology) -> None:
        counted, self._classifier, seeks_subjects = morphology
        self._tagger, self._ranker = tagger, Ranker(tagger, counted, seeks_subjects)
        self._sets = Strings.of([*counted.sets, PADDING.decode()])[counted.analyses.columns]

    def feats(self, batch: Batch, states: Ints) -> Strings:
        """Of the words under those states."""
        text = self._ranker.applied_to(self._tagger.look_up(batch), states, batch.bounds)
        return self._sets[text.chosen(self._classifier)]
