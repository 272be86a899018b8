"""A tagger's splitter and lemmas in JSON. Reading checks everything that the kernels rely on."""

import re

import msgspec
import numpy as np

from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.tagger.lemmas import CASINGS, LemmaTable
from hmmtag.models.tagger.table_file import Numbers, Table, require
from hmmtag.tokeniser.conventions import LABELS, REASONS, SETTINGS, Conventions
from hmmtag.tokeniser.multiword import MultiwordTokens, Rewrite
from hmmtag.tokeniser.tokeniser import TrainedTokeniser

_WEIGHTS, _COUNTS = (-1e3, 1e3), (1, 1e12)


def _fit_in_a_cell(texts: list[str]) -> bool:
    return not re.search(r"[\t\r\n]", "".join(texts))


class ClassifierFile(msgspec.Struct, forbid_unknown_fields=True):
    steps: Numbers  # From each feature's key to the next, starting at 0.
    weights: Table
    trust: float

    @staticmethod
    def of(classifier: Classifier) -> "ClassifierFile":
        steps = Numbers.of(np.diff(classifier.keys, prepend=0))
        return ClassifierFile(steps, Table.of(classifier.weights), classifier.trust)

    def read(self, name: str, labels: int) -> Classifier:
        keys = np.cumsum(self.steps.read(True))
        require(keys.max(initial=0) < 2**31, f"a feature of {name} is out of range")
        require(_WEIGHTS[0] <= self.trust <= _WEIGHTS[1], f"the trust of {name} is out of range")
        weights = self.weights.read(name, len(keys), labels, _WEIGHTS)
        return Classifier(keys.astype(np.int32), weights, self.trust)


class _MultiwordTokens(msgspec.Struct, forbid_unknown_fields=True):
    rewrites: list[Rewrite]
    tokens: list[str]
    records: Table
    classifier: ClassifierFile

    @staticmethod
    def of(contractions: MultiwordTokens) -> "_MultiwordTokens":
        rewrites, tokens, records, classifier = contractions
        assert classifier is not None
        return _MultiwordTokens(
            rewrites, tokens.tolist(), Table.of(records), ClassifierFile.of(classifier)
        )

    def read(self) -> MultiwordTokens:
        for _, words, _ in self.rewrites:
            is_sound = len(words) > 1 and all(words[1:]) and _fit_in_a_cell(list(words))
            require(is_sound, "a rewrite of the splitter should give two words or more")
        records = self.records.read(
            "splitter.records", len(self.tokens), len(self.rewrites), _COUNTS
        )
        classifier = self.classifier.read("splitter.contractions", 2)
        return MultiwordTokens(self.rewrites, Strings.of(self.tokens), records, classifier)


class TokeniserFile(msgspec.Struct, forbid_unknown_fields=True):
    doubts: list[int]
    overruled: list[str]
    scripts: list[int]
    gaps: ClassifierFile
    contractions: _MultiwordTokens | None

    @staticmethod
    def of(learnt: TrainedTokeniser) -> "TokeniserFile":
        contractions = learnt.multiword and _MultiwordTokens.of(learnt.multiword)
        return TokeniserFile(
            *learnt.conventions, ClassifierFile.of(learnt.classifier), contractions
        )

    def read(self) -> TrainedTokeniser:
        doubts, limit = self.doubts, SETTINGS * len(LABELS)
        are_sound = len(set(doubts)) == len(doubts) and all(0 <= x < limit for x in doubts)
        require(are_sound, "a doubt of the splitter is out of range or comes twice")
        require(
            REASONS.issuperset(self.overruled), "the splitter overrules a rule that there is not"
        )
        require(all(0 < x < 256 for x in self.scripts), "a script of the splitter is out of range")
        return TrainedTokeniser(
            Conventions(doubts, self.overruled, self.scripts),
            self.gaps.read("splitter.gaps", len(LABELS)),
            self.contractions.read() if self.contractions else None,
        )


class LemmasFile(msgspec.Struct, forbid_unknown_fields=True):
    words: int  # The first so many of the model's.
    endings: list[tuple[int, str]]
    edits: Table

    @staticmethod
    def of(table: LemmaTable) -> "LemmasFile":
        return LemmasFile(table.edits.height, table.endings, Table.of(table.edits))

    def read(self, words: int, states: int) -> LemmaTable:
        require(self.words <= words, "the lemmas are of more words than the model has")
        are_sound = all(0 <= dropped < 2**31 for dropped, _ in self.endings)
        require(
            are_sound and _fit_in_a_cell([x for _, x in self.endings]),
            "an ending of the lemmas is off",
        )
        edits = self.edits.read(
            "lemmas.edits", self.words, states, (0, CASINGS * len(self.endings) - 1)
        )
        require(bool((edits.values % 1 == 0).all()), "an edit of the lemmas is not a whole number")
        return LemmaTable(edits, self.endings)
