"""A tokeniser in JSON. Reading checks everything that the kernels rely on."""

import math

import msgspec
import numpy as np

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.linear.file import ClassifierFile
from hmmtag.serialising.tables import SparseFile, fit_in_a_cell, require
from hmmtag.tokeniser.conventions import CELLS, LABELS, REASONS, Conventions
from hmmtag.tokeniser.multiword import UNCHANGED, MultiwordTokens, Rewrite
from hmmtag.tokeniser.tokeniser import TrainedTokeniser
from hmmtag.tokeniser.words import Words

_COUNTS = 1, 1e12


class _MultiwordTokens(msgspec.Struct, forbid_unknown_fields=True):
    """As `MultiwordTokens`."""

    accents: list[Rewrite]  # Those that a host may lose.
    prefixes: list[Rewrite]
    endings: list[Rewrite]
    tokens: list[str]
    records: SparseFile
    ranker: ClassifierFile

    @staticmethod
    def of(multiword: MultiwordTokens) -> "_MultiwordTokens":
        accents, prefixes, endings, tokens, records, ranker = multiword
        assert ranker is not None
        return _MultiwordTokens(
            accents,
            prefixes,
            endings,
            tokens.tolist(),
            SparseFile.of(records),
            ClassifierFile.of(ranker),
        )

    def read(self) -> MultiwordTokens:
        sides = self.accents, self.prefixes, self.endings
        are_led = all(side[:1] == [UNCHANGED] for side in sides)
        require(are_led, "the tokeniser's first accent, prefix and ending should change nothing")
        _check_words([x.new[::-1] for x in self.prefixes] + [x.new for x in self.endings], 1)
        are_letters = all(len(x.new) == 1 and fit_in_a_cell([*x.new]) for x in self.accents)
        require(are_letters, "an accent of the tokeniser should give no word")

        analyses = math.prod(map(len, sides))
        records = self.records.read("splitter.records", len(self.tokens), analyses, _COUNTS)
        ranker = self.ranker.read("splitter.multiword", 1)
        return MultiwordTokens(*sides, Strings.of(self.tokens), records, ranker)


class _JudgedEndings(MultiwordTokens):
    """The second release's weights are for other features, so they bring their own expander."""

    def compiled(self, words: Words) -> Expander:
        from hmmtag.kernels.tokeniser.release_2 import EndingJudge

        return EndingJudge(words.listed, self)


class _Contractions(msgspec.Struct, forbid_unknown_fields=True):
    """The multiword tokens of the second release, which rewrote only endings."""

    rewrites: list[Rewrite]
    tokens: list[str]
    records: SparseFile
    classifier: ClassifierFile

    def read(self) -> MultiwordTokens:
        _check_words([rewrite.new for rewrite in self.rewrites], 2)
        records = self.records.read(
            "splitter.records", len(self.tokens), len(self.rewrites), _COUNTS
        )
        classifier = self.classifier.read("splitter.contractions", 2)
        sides = [UNCHANGED], [UNCHANGED], self.rewrites
        return _JudgedEndings(*sides, Strings.of(self.tokens), records, classifier)


def _check_words(rewrites: list[tuple[str, ...]], fewest: int) -> None:
    """Each is a part of the host, which may be empty, and then whole words."""
    for words in rewrites:
        is_sound = len(words) >= fewest and all(words[1:]) and fit_in_a_cell(list(words))
        require(is_sound, "a rewrite of the tokeniser lacks a word, or has a tab or a line break")


class _Sentences(msgspec.Struct, forbid_unknown_fields=True):
    disputed: list[int]
    classifier: ClassifierFile


class _Words(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    spellings: list[str]
    # A row for each, with one cell: under its commonest tag, how often it was seen.
    counts: SparseFile
    abbreviations: list[str] = []

    @staticmethod
    def of(words: Words) -> "_Words":
        offsets, width = np.arange(len(words.tags) + 1), int(words.tags.max()) + 1
        counts = SparseFile.of(Sparse(offsets, words.tags, words.counts, width))
        return _Words(words.spellings.tolist(), counts, words.abbreviations)

    def read(self) -> Words:
        table = self.counts.read("splitter.words", len(self.spellings), self.counts.width, _COUNTS)
        require(bool((table.sizes == 1).all()), "each word of the tokeniser should have one tag")
        return Words(Strings.of(self.spellings), table.values, table.columns, self.abbreviations)


class Member(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """The model's `splitter`. The first three are `Conventions`."""

    doubts: list[int]
    overruled: list[str]
    scripts: list[int]
    gaps: ClassifierFile  # Where tokens end. Without `sentences`, where sentences end too.
    contractions: _Contractions | None = None
    words: _Words | None = None  # Where it does not go by the tagger's.
    multiword: _MultiwordTokens | None = None
    sentences: _Sentences | None = None

    @staticmethod
    def of(trained: TrainedTokeniser) -> "Member":
        """Of one that has just been trained. One that was read keeps its JSON."""
        disputed, overruled, scripts, disputed_ends = trained.conventions
        assert trained.sentence_ends is not None
        return Member(
            *(disputed, overruled, scripts, ClassifierFile.of(trained.classifier)),
            words=_Words.of(trained.words) if trained.words else None,
            multiword=_MultiwordTokens.of(trained.multiword) if trained.multiword else None,
            sentences=_Sentences(disputed_ends, ClassifierFile.of(trained.sentence_ends)),
        )

    def read(self, tagger: object) -> TrainedTokeniser:
        sentences, multiword = self.sentences, self.multiword or self.contractions
        disputed_ends = sentences.disputed if sentences else []
        for cells in (self.doubts, disputed_ends):
            are_in_range = all(0 <= cell < CELLS for cell in cells)
            are_sound = are_in_range and len(set(cells)) == len(cells)
            require(are_sound, "a disputed gap of the tokeniser is out of range or comes twice")
        require(
            REASONS.issuperset(self.overruled), "the tokeniser overrules a rule that there is not"
        )
        require(all(0 < x < 256 for x in self.scripts), "a script of the tokeniser is out of range")
        return TrainedTokeniser(
            Conventions(self.doubts, self.overruled, self.scripts, disputed_ends),
            self.gaps.read("splitter.gaps", 2 if sentences else len(LABELS)),
            multiword.read() if multiword else None,
            self.words.read() if self.words else None,
            sentences.classifier.read("splitter.sentences", 2) if sentences else None,
        )
