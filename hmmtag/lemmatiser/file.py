"""A lemmatiser in JSON. Reading checks everything that the kernels rely on."""

import msgspec

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.lemmatiser.table import CASINGS, LemmaTable
from hmmtag.serialising.tables import Table, fit_in_a_cell, require


class Member(msgspec.Struct, forbid_unknown_fields=True):
    words: int  # The first so many of the model's.
    endings: list[tuple[int, str]]
    edits: Table

    @staticmethod
    def of(table: LemmaTable) -> "Member":
        return Member(table.edits.height, table.endings, Table.of(table.edits))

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
        return LemmaTable(edits, self.endings)
