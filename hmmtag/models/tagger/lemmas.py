"""A tagger's lemmas: for each word under each state, the edit that gives its commonest one."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmtag.arrays import Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import distinct

if TYPE_CHECKING:
    from hmmtag.kernels.lemmatiser.edits import Lemmatiser
    from hmmtag.models.labelled import Labelled

CASINGS = 3  # As typed, in small letters, and with a capital.


class LemmaTable(NamedTuple):
    edits: Sparse  # A row for each labelled word. Each value is ending * CASINGS + casing.
    endings: list[tuple[int, str]]  # How many characters to drop, and what to add.

    @staticmethod
    def of(corpus: "Labelled", lexicon: Lexicon) -> "LemmaTable":
        from hmmtag.kernels.lemmatiser.edits import find_edits

        assert corpus.lemmas is not None
        names, ids = corpus.lemmas
        states = len(corpus.states)
        keys = (corpus.word_ids.astype(np.int64) * states + corpus.state_ids)[ids >= 0]
        cells, cell = np.unique(keys, return_inverse=True)
        commonest = Sparse.of_cells(cell, ids[ids >= 0], 1.0, (len(cells), len(names))).best()

        words, lemmas = lexicon.words.strings()[cells // states], names[commonest]
        casings, drops, starts = find_edits(words, lemmas, lexicon.is_turkic)
        additions, added = distinct(Strings(lemmas.data, starts, lemmas.ends))
        kinds, ending = np.unique(drops * len(additions) + added, return_inverse=True)
        endings = [
            (kind // len(additions), additions[kind % len(additions)]) for kind in kinds.tolist()
        ]

        shape = len(corpus.words), states
        return LemmaTable(
            Sparse.of_cells(cells // states, cells % states, ending * CASINGS + casings, shape),
            endings,
        )

    def compiled(self, lexicon: Lexicon, groups: Ints) -> "Lemmatiser":
        from hmmtag.kernels.lemmatiser.edits import Lemmatiser

        drops = np.array([dropped for dropped, _ in self.endings], np.int32)
        additions = Strings.of(added for _, added in self.endings)
        return Lemmatiser(lexicon, self.edits, drops, additions, groups)
