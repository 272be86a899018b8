"""A tagger's lemmas: for each word under each state, the edit that gives its commonest one."""

from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Ints
from hmmtag.batch import Batch
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.lemmatiser.edits import Lemmatiser as Kernel
from hmmtag.kernels.lemmatiser.edits import find_edits
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import distinct

CASINGS = 3  # As typed, in small letters, and with a capital.


class LemmaTable(NamedTuple):
    edits: Sparse  # A row for each labelled word. Each value is ending * CASINGS + casing.
    endings: list[tuple[int, str]]  # How many characters to drop, and what to add.

    @staticmethod
    def of(corpus: Labelled, lexicon: Lexicon) -> "LemmaTable":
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


class Lemmatiser:
    def __init__(self, tagger: Tagger, table: LemmaTable) -> None:
        drops = np.array([dropped for dropped, _ in table.endings], np.int32)
        additions = Strings.of(added for _, added in table.endings)
        self._tagger = tagger
        self._kernel = Kernel(tagger.lexicon, table.edits, drops, additions, tagger.view().of_state)

    def lemmas(self, batch: Batch, states: Ints) -> Strings:
        """Of the words under those states."""
        return self._kernel.lemmas(self._tagger.look_up(batch), states.astype(np.int32, copy=False))
