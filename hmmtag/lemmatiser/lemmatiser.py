"""Gives the words of a batch their lemmas. `kernels/lemmatiser/choice.pyx` says in what order."""

import numpy as np

from hmmtag.arrays import Ints
from hmmtag.batch import Batch
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.lemmatiser.choice import Chooser
from hmmtag.kernels.lemmatiser.edits import Endings
from hmmtag.kernels.lemmatiser.listed import Listed
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.context import ContextChooser
from hmmtag.lemmatiser.table import LemmaTable


def chooser_for(tagger: Tagger, table: LemmaTable) -> Chooser:
    lexicon, groups = tagger.lexicon, tagger.view().of_state
    endings = Endings(table.endings, lexicon.is_turkic)
    if table.listed is None:
        return Chooser(lexicon, table.edits, endings, groups, None, table.is_cautious)

    irregular, patterns, *tables = table.listed
    listed = Listed(tagger.guesser.dictionary.entries, irregular, *tables)
    chooser = Chooser(lexicon, table.edits, endings, groups, listed, table.is_cautious)
    chooser.add_patterns(patterns)
    return chooser


class Lemmatiser:
    def __init__(self, tagger: Tagger, table: LemmaTable) -> None:
        self._tagger, self._by_word = tagger, chooser_for(tagger, table)
        self._by_context = ContextChooser(tagger, table.rivals) if table.rivals else None

    def lemmas(self, batch: Batch, states: Ints) -> Strings:
        """Of the words under those states."""
        words = self._tagger.look_up(batch)
        lemmas = self._by_word.lemmas(words, states.astype(np.int32, copy=False))
        if self._by_context:
            return self._by_context.corrected(lemmas, words, states, batch.bounds)
        return lemmas
