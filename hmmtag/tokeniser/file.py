"""A tokeniser in JSON. Reading checks everything that the kernels rely on."""

import msgspec
import numpy as np

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.serialising.classifiers import ClassifierFile
from hmmtag.serialising.tables import Table, fit_in_a_cell, require
from hmmtag.tokeniser.conventions import LABELS, REASONS, SETTINGS, Conventions
from hmmtag.tokeniser.multiword import MultiwordTokens, Rewrite
from hmmtag.tokeniser.tokeniser import TrainedTokeniser
from hmmtag.tokeniser.words import Words

_COUNTS = 1, 1e12


class _MultiwordTokens(msgspec.Struct, forbid_unknown_fields=True):
    rewrites: list[Rewrite]
    tokens: list[str]
    records: Table
    classifier: ClassifierFile

    @staticmethod
    def of(multiword: MultiwordTokens) -> "_MultiwordTokens":
        rewrites, tokens, records, classifier = multiword
        assert classifier is not None
        return _MultiwordTokens(
            rewrites, tokens.tolist(), Table.of(records), ClassifierFile.of(classifier)
        )

    def read(self) -> MultiwordTokens:
        for _, words, _ in self.rewrites:
            is_sound = len(words) > 1 and all(words[1:]) and fit_in_a_cell(list(words))
            require(is_sound, "a rewrite of the splitter should give two words or more")
        records = self.records.read(
            "splitter.records", len(self.tokens), len(self.rewrites), _COUNTS
        )
        classifier = self.classifier.read("splitter.contractions", 2)
        return MultiwordTokens(self.rewrites, Strings.of(self.tokens), records, classifier)


class _Words(msgspec.Struct, forbid_unknown_fields=True):
    spellings: list[str]
    counts: Table  # A row for each, with one cell: under its commonest tag, how often it was seen.

    @staticmethod
    def of(words: Words) -> "_Words":
        offsets, width = np.arange(len(words.tags) + 1), int(words.tags.max()) + 1
        counts = Table.of(Sparse(offsets, words.tags, words.counts, width))
        return _Words(words.spellings.tolist(), counts)

    def read(self) -> Words:
        table = self.counts.read("splitter.words", len(self.spellings), self.counts.width, _COUNTS)
        require(bool((table.sizes == 1).all()), "each word of the splitter should have one tag")
        return Words(Strings.of(self.spellings), table.values, table.columns)


class Member(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    doubts: list[int]
    overruled: list[str]
    scripts: list[int]
    gaps: ClassifierFile
    contractions: _MultiwordTokens | None
    words: _Words | None = None

    @staticmethod
    def of(trained: TrainedTokeniser) -> "Member":
        multiword = trained.multiword and _MultiwordTokens.of(trained.multiword)
        words = _Words.of(trained.words) if trained.words else None
        return Member(*trained.conventions, ClassifierFile.of(trained.classifier), multiword, words)

    def read(self, tagger: object) -> TrainedTokeniser:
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
            self.words.read() if self.words else None,
        )
