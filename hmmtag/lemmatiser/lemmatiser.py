"""Gives the words of a batch their lemmas, from the first of these sources that has an answer.

1. Its neighbours, if the treebank has several lemmas for it in its state: `context.py`.
2. The treebank, for this word and state. This and the next three are in the kernel `sources.pyx`.
3. The dictionary's irregular forms.
4. The treebank, for this word in another state of the same first field.
5. The word itself, in a state that is seldom inflected.
6. A guess at its ending (`guessing.pyx`), and in some languages at its beginning (`beginnings.py`).

A guess that gives no known lemma yields to one that does: under another state that the dictionary
prefers, or for what follows a prefix. Above them all, `shapes.py` keeps addresses, numbers, signs
and lone letters from harm.
"""

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.context import ContextSource
from hmmtag.lemmatiser.shapes import Shapes
from hmmtag.lemmatiser.table import LemmaTable
from hmmtag.text.batch import Batch


class Lemmatiser:
    def __init__(self, tagger: Tagger, table: LemmaTable) -> None:
        self._tagger, self._by_word = tagger, table.sources(tagger)
        self._by_context = ContextSource(tagger, table.rivals) if table.rivals else None
        self._shapes, self._by_base = Shapes(tagger, table, self._by_word), None
        if table.bases:  # Most languages have none, and need not import their code.
            from hmmtag.lemmatiser.beginnings import BaseSource

            self._by_base = BaseSource(tagger, table, table.bases, self._by_word)

    def lemmas(self, batch: Batch, states: Ints) -> Strings:
        """Of the words under those states."""
        words, states = self._tagger.look_up(batch), states.astype(np.int32, copy=False)
        if self._by_base:
            lemmas = self._by_base.lemmas(words, states, batch.bounds)
        else:
            lemmas = self._by_word.lemmas(words, states)
        if self._by_context:
            lemmas = self._by_context.corrected(lemmas, words, states, batch.bounds)
        return self._shapes.corrected(lemmas, batch, words, states)
