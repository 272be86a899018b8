"""Hands the words that neither the treebank nor the dictionary gives a lemma to their bases."""

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.lemmatiser.choice import Chooser, Grounds
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.bases import Asked, BaseGuesser, with_rows
from hmmtag.lemmatiser.cells import Cells
from hmmtag.lemmatiser.marks import Unmarker
from hmmtag.lemmatiser.table import Bases, LemmaTable


class BaseChooser:
    def __init__(self, tagger: Tagger, table: LemmaTable, bases: Bases, by_word: Chooser) -> None:
        self._lexicon, self._by_word, self._bases = tagger.lexicon, by_word, bases
        self._unmarker = Unmarker(bases.marks)
        cells = Cells.of_table(table, by_word, tagger.lexicon)
        words = self._unmarker.unmarked(tagger.lexicon.words.strings()[cells.words])
        self._guesser = BaseGuesser(tagger, table, cells, words, bases.beginnings)

    def lemmas(self, words: Strings, states: Ints, bounds: Ints) -> Strings:
        # A dictionary's regular forms are left out of the model, and must be guessed as words.
        has_lemmas = self._bases.dictionary_has_lemmas
        lemmas, grounds = self._by_word.with_grounds(words, states, may_guess=has_lemmas)
        places = np.flatnonzero(grounds > Grounds.IRREGULAR)
        if has_lemmas:
            places = places[~self._by_word.are_listed(words[places])]

        asked = Asked.at(places, words, states, bounds, self._unmarker, self._lexicon)
        guessed = self._guesser.guesses(asked).chosen_by(self._bases.classifier)
        return with_rows(lemmas, places, guessed)
