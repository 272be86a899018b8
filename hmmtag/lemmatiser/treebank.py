"""The treebank's lemmas, and the edits that lead to them from its words."""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.lemmatiser.edits import find_edits
from hmmtag.kernels.lemmatiser.sources import Sources
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.table import CASINGS, Ending, LemmaTable
from hmmtag.text.strings import distinct, overlaid


class TreebankLemmas(NamedTuple):
    """Each word of the treebank in each of its states, with its commonest lemma."""

    words: Ints
    states: Ints
    lemmas: Strings
    counts: Floats

    @staticmethod
    def of(corpus: Labelled) -> "TreebankLemmas":
        assert corpus.lemmas is not None
        (names, ids), states = corpus.lemmas, len(corpus.states)
        keys = (corpus.word_ids.astype(np.int64) * states + corpus.state_ids)[ids >= 0]
        cells, cell = np.unique(keys, return_inverse=True)
        counts = Sparse.of_cells(cell, ids[ids >= 0], 1.0, (len(cells), len(names)))
        return TreebankLemmas(cells // states, cells % states, names[counts.best()], counts.sums())

    @staticmethod
    def of_table(table: LemmaTable, sources: Sources, lexicon: Lexicon) -> "TreebankLemmas":
        """Those that a table was made of, given its sources."""
        words, states = table.edits.rows, table.edits.columns
        lemmas = sources.lemmas(lexicon.words.strings()[words], states)
        return TreebankLemmas(words, states, lemmas, lexicon.labelled.at(words, states).clip(min=1))

    def where(self, keep: Flags | Ints) -> "TreebankLemmas":
        return TreebankLemmas._make(column[keep] for column in self)

    def table(self, lexicon: Lexicon) -> LemmaTable:
        words = lexicon.words.strings()[self.words]
        edits, endings = edits_between(words, self.lemmas, lexicon)
        shape = lexicon.labelled.height, lexicon.labelled.width
        return LemmaTable(
            Sparse.of_cells(self.words, self.states, edits.astype(float), shape), endings
        )


def copies_in(counts: Floats) -> float:
    """How often a treebank was repeated to give it weight, since its rarest words come once."""
    return float(np.quantile(counts, 0.25, method="lower"))


def numbers_among(known: list[Ending], endings: list[Ending]) -> tuple[Ints, list[Ending]]:
    """The number of each ending, in `known` with the new ones added."""
    longer = known + sorted(set(endings) - set(known))
    numbers = {ending: number for number, ending in enumerate(longer)}
    return np.array([numbers[x] for x in endings], np.int64), longer


def edits_between(words: Strings, lemmas: Strings, lexicon: Lexicon) -> tuple[Ints, list[Ending]]:
    """Each word's edit, and the endings that they refer to."""
    casings, drops, starts = find_edits(words, lemmas, lexicon.is_turkic)
    additions, added = distinct(Strings(lemmas.data, starts, lemmas.ends))
    kinds, ending = np.unique(drops * len(additions) + added, return_inverse=True)
    endings = [(x // len(additions), additions[x % len(additions)]) for x in kinds.tolist()]
    return ending * CASINGS + casings, endings


def with_rows(strings: Strings, rows: Ints, others: Strings) -> Strings:
    """With `others` on those rows, which rise."""
    return overlaid(strings, np.bincount(rows, minlength=len(strings)) > 0, others)
