"""A lemmatiser in JSON. Reading checks everything that the kernels rely on.

`table.py` says what each member means.
"""

from unicodedata import category

import msgspec

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.lemmatiser.table import (
    CASINGS,
    MOST_RIVALS,
    Ambiguity,
    Bases,
    Beginning,
    LemmaTable,
    ListedLemmas,
    Marks,
    Pattern,
    Rivals,
)
from hmmtag.linear.file import ClassifierFile
from hmmtag.serialising.tables import SparseFile, fit_in_a_cell, require


class _ListedFile(msgspec.Struct, forbid_unknown_fields=True):
    irregular: str  # Laid out as the tagger's dictionary is.
    patterns: list[Pattern]
    by_state: SparseFile
    by_group: SparseFile
    headwords: SparseFile

    @staticmethod
    def of(listed: ListedLemmas) -> "_ListedFile":
        tables = listed.by_state, listed.by_group, listed.headwords
        return _ListedFile(
            str(listed.irregular.data, "utf-8"), listed.patterns, *map(SparseFile.of, tables)
        )

    def read(self, tagger: Tagger, endings: int) -> ListedLemmas:
        states, groups, classes = len(tagger.states), len(tagger.view().names), self.by_state.width
        are_sound = all(0 <= x < states and 0 <= y < endings for _, x, y in self.patterns)
        require(are_sound, "a pattern of the lemmas is off")
        return ListedLemmas(
            Entries(self.irregular.encode()),
            self.patterns,
            self.by_state.read("lemmas.listed.by_state", states, classes, (0, 1)),
            self.by_group.read("lemmas.listed.by_group", groups, classes, (0, 1)),
            self.headwords.read("lemmas.listed.headwords", groups, classes, (1, 3)),
        )


class _RivalsFile(msgspec.Struct, forbid_unknown_fields=True):
    words: list[Ambiguity]
    classifier: ClassifierFile

    @staticmethod
    def of(rivals: Rivals) -> "_RivalsFile":
        return _RivalsFile(rivals.words, ClassifierFile.of(rivals.classifier))

    def read(self, tagger: Tagger) -> Rivals:
        are_sound = all(
            0 <= state < len(tagger.states)
            and 0 < len(lemmas) <= MOST_RIVALS
            and all(lemmas)
            and fit_in_a_cell(lemmas)
            for _, state, lemmas in self.words
        )
        are_distinct = len({x[:2] for x in self.words}) == len(self.words) > 0
        require(are_sound and are_distinct, "a word with rival lemmas is off")
        return Rivals(self.words, self.classifier.read("lemmas.rivals", MOST_RIVALS))


class _BasesFile(msgspec.Struct, forbid_unknown_fields=True):
    marks: str
    spared: str
    beginnings: list[Beginning]
    classifier: ClassifierFile
    dictionary_has_lemmas: bool

    @staticmethod
    def of(bases: Bases) -> "_BasesFile":
        classifier = ClassifierFile.of(bases.classifier)
        return _BasesFile(*bases.marks, bases.beginnings, classifier, bases.dictionary_has_lemmas)

    def read(self) -> Bases:
        # Cn is unassigned, as a mark from a later Unicode is here.
        require({*map(category, self.marks)} <= {"Mn", "Cn"}, "a mark of the lemmas is off")
        added = [x for _, x in self.beginnings]
        require(fit_in_a_cell(added), "a beginning of the lemmas is off")
        classifier = self.classifier.read("lemmas.bases", 1)
        marks = Marks(self.marks, self.spared)
        return Bases(marks, self.beginnings, classifier, self.dictionary_has_lemmas)


class Member(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    words: int  # The first so many of the model's.
    endings: list[tuple[int, str]]
    edits: SparseFile
    cautious: bool = False  # Marks version 3. The edits of version 2 are used in the same way.
    listed: _ListedFile | None = None
    rivals: _RivalsFile | None = None
    bases: _BasesFile | None = None

    @staticmethod
    def of(table: LemmaTable) -> "Member":
        return Member(
            table.edits.height,
            table.endings,
            SparseFile.of(table.edits),
            True,
            _ListedFile.of(table.listed) if table.listed else None,
            _RivalsFile.of(table.rivals) if table.rivals else None,
            _BasesFile.of(table.bases) if table.bases else None,
        )

    def read(self, tagger: Tagger) -> LemmaTable:
        words, states = len(tagger.words), len(tagger.states)
        require(self.words <= words, "the lemmas are of more words than the model has")
        are_sound = all(0 <= dropped < 2**31 for dropped, _ in self.endings)
        require(
            are_sound and fit_in_a_cell([x for _, x in self.endings]),
            "an ending of the lemmas is off",
        )
        edits = self.edits.read(
            "lemmas.edits", self.words, states, (0, CASINGS * len(self.endings) - 1)
        )
        require(bool((edits.values % 1 == 0).all()), "an edit of the lemmas is not a whole number")
        listed = self.listed.read(tagger, len(self.endings)) if self.listed else None
        rivals = self.rivals.read(tagger) if self.rivals else None
        bases = self.bases.read() if self.bases else None
        version = 3 if self.cautious or listed or rivals or bases else 2
        return LemmaTable(edits, self.endings, listed, rivals, bases, version)
