"""Gives the words of a batch their lemmas. `kernels/lemmatiser/choice.pyx` says in what order."""

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.chooser import chooser_for
from hmmtag.lemmatiser.context import ContextChooser
from hmmtag.lemmatiser.table import LemmaTable
from hmmtag.text.batch import Batch


class Lemmatiser:
    def __init__(self, tagger: Tagger, table: LemmaTable) -> None:
        self._tagger, self._by_word = tagger, chooser_for(tagger, table)
        self._by_context = ContextChooser(tagger, table.rivals) if table.rivals else None
        self._by_base = None
        if table.bases:  # Most languages have none, and need not import their code.
            from hmmtag.lemmatiser.base_choice import BaseChooser

            self._by_base = BaseChooser(tagger, table, table.bases, self._by_word)

    def lemmas(self, batch: Batch, states: Ints) -> Strings:
        """Of the words under those states."""
        words, states = self._tagger.look_up(batch), states.astype(np.int32, copy=False)
        if self._by_base:
            lemmas = self._by_base.lemmas(words, states, batch.bounds)
        else:
            lemmas = self._by_word.lemmas(words, states)
        if self._by_context:
            return self._by_context.corrected(lemmas, words, states, batch.bounds)
        return lemmas
