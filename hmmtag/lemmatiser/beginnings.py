"""Guesses lemmas that differ from their words by more than an ending.

A word's base is the word without the marks that lemmas drop, and with the beginning of its lemma:
that of Irish "gcathracha" is "cathracha". The treebank's bases teach endings, as its words do in
other languages, and a classifier chooses which base an unknown word has.
"""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.lemmatiser.beginnings import Beginnings, agreement, features
from hmmtag.kernels.lemmatiser.guessing import Grounds
from hmmtag.kernels.lemmatiser.sources import Sources
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.marks import Unmarker
from hmmtag.lemmatiser.table import CASINGS, Bases, Beginning, LemmaTable, ListedLemmas
from hmmtag.lemmatiser.treebank import TreebankLemmas, with_rows
from hmmtag.text.strings import distinct, only

_LEAST_AGREEING = 2  # Letters of a base and its lemma.
# In place of a beginning: the word starts as its lemma does, or is too unlike it to tell.
UNCHANGED, UNCLEAR = -1, -2


class Asked(NamedTuple):
    """Words without their marks, each with its state and its neighbour."""

    words: Strings
    states: Ints
    words_before: Strings  # In small letters, and empty at the start of a sentence.
    states_before: Ints

    @staticmethod
    def at(
        places: Ints, words: Strings, states: Ints, bounds: Ints, marks: Unmarker, lexicon: Lexicon
    ) -> "Asked":
        """The words at those places of a text, whose sentences have those bounds."""
        follows = bounds[np.searchsorted(bounds, places, "right") - 1] < places
        before = lexicon.casefolded(marks.unmarked(words[places - follows]))[0]
        return Asked(
            marks.unmarked(words[places]),
            states[places].astype(np.int32),
            only(before, follows),
            np.where(follows, states[places - follows], -1),
        )


class Guesses(NamedTuple):
    """A trial is a word with one of the beginnings that fit it."""

    unchanged: Strings  # The lemma of each word if its beginning stays.
    places: Ints  # Of each trial's word, in rising order.
    beginnings: Ints
    lemmas: Strings
    keys: Ints  # A row of features for each trial.

    def chosen_by(self, classifier: Classifier) -> Strings:
        best = _best_of_each(self.places, classifier.scores(self.keys)[:, 0])
        return with_rows(self.unchanged, self.places[best], self.lemmas[best])


def _best_of_each(places: Ints, scores: Floats | Ints) -> Ints:
    """For each place, the row with the highest score, if that is above 0. The first wins a tie."""
    good = np.flatnonzero(scores > 0)
    good = good[np.lexsort((-scores[good], places[good]))]
    return good[np.diff(places[good], prepend=-1) > 0]


def bases_of(
    words: Strings, lemmas: Strings, beginnings: list[Beginning], lexicon: Lexicon
) -> tuple[Strings, Ints]:
    """The base that agrees best with each lemma, and the number of its beginning."""
    places, numbers, bases = Beginnings(beginnings, lexicon.is_turkic).tried_on(words)
    lemmas = lexicon.casefolded(lemmas)[0]
    as_it_is = agreement(lexicon.casefolded(words)[0], lemmas)
    changed = agreement(lexicon.casefolded(bases)[0], lemmas[places])
    best = _best_of_each(places, changed - as_it_is[places].clip(min=_LEAST_AGREEING - 1))

    chosen = np.where(as_it_is >= _LEAST_AGREEING, UNCHANGED, UNCLEAR)
    chosen[places[best]] = numbers[best]
    return with_rows(words, places[best], bases[best]), chosen


class BaseGuesser:
    """`words` has each treebank word without its marks. `table` gives what a dictionary adds.

    Each state has a twin for the words whose beginning changes, since they may take other endings,
    as German participles in ge- do.
    """

    def __init__(
        self,
        tagger: Tagger,
        table: LemmaTable,
        treebank: TreebankLemmas,
        words: Strings,
        beginnings: list[Beginning],
    ) -> None:
        self._groups, self._to_twin = tagger.view().of_state, len(tagger.states)
        self._beginnings = Beginnings(beginnings, tagger.lexicon.is_turkic)
        self._dropped = np.array([len(dropped) for dropped, _ in beginnings], np.int64)
        self._kinds = _kinds_of(beginnings)

        bases, taken = bases_of(words, treebank.lemmas, beginnings, tagger.lexicon)
        treebank = treebank._replace(states=treebank.states + self._to_twin * (taken >= 0))
        self._known, treebank = _filed_under(bases, treebank, 2 * self._to_twin)
        own = treebank.table(self._known)
        if table.listed:  # It refers to the table's endings by number.
            edits = own.edits.with_values(own.edits.values + CASINGS * len(table.endings))
            listed = _for_twins_too(table.listed, self._to_twin)
            own = LemmaTable(edits, table.endings + own.endings, listed=listed)
        self._sources = own.sources(tagger, self._known, np.tile(self._groups, 2))

    def guesses(self, asked: Asked) -> Guesses:
        unchanged, word_grounds = self._sources.with_grounds(asked.words, asked.states)
        places, beginnings, bases = self._beginnings.tried_on(asked.words)
        states = asked.states[places]
        lemmas, base_grounds = self._sources.with_grounds(bases, states + self._to_twin)

        facts = np.column_stack(
            [
                *(beginnings, self._kinds[beginnings], self._dropped[beginnings]),
                *(states, self._groups[states], asked.states_before[places]),
                *(base_grounds, word_grounds[places]),
            ]
        )
        keys = features(self._known, asked.words[places], bases, asked.words_before[places], facts)
        return Guesses(unchanged, places, beginnings, lemmas, keys)


class BaseSource:
    """Takes over the words to which neither the treebank nor the dictionary gives a lemma."""

    def __init__(self, tagger: Tagger, table: LemmaTable, bases: Bases, by_word: Sources) -> None:
        self._lexicon, self._by_word, self._bases = tagger.lexicon, by_word, bases
        self._unmarker = Unmarker(bases.marks)
        treebank = TreebankLemmas.of_table(table, by_word, tagger.lexicon)
        words = self._unmarker.unmarked(tagger.lexicon.words.strings()[treebank.words])
        self._guesser = BaseGuesser(tagger, table, treebank, words, bases.beginnings)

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


def _for_twins_too(listed: ListedLemmas, to_twin: int) -> ListedLemmas:
    twins = [(suffix, state + to_twin, ending) for suffix, state, ending in listed.patterns]
    by_state = Sparse.stacked([listed.by_state, listed.by_state])
    return listed._replace(patterns=listed.patterns + twins, by_state=by_state)


def _kinds_of(beginnings: list[Beginning]) -> Ints:
    """One number for those that make the same change after what they keep, as ch and bh lose h."""
    kept = agreement(*(Strings.of(x[side] for x in beginnings) for side in (0, 1))).tolist()
    changes = [
        f"{size > 0}\t{dropped[size:]}\t{added[size:]}"
        for (dropped, added), size in zip(beginnings, kept, strict=True)
    ]
    return distinct(Strings.of(changes))[1]


def _filed_under(
    bases: Strings, treebank: TreebankLemmas, states: int
) -> tuple[Lexicon, TreebankLemmas]:
    """A lexicon of the bases, and the commonest lemma of each base in each state."""
    names, ids = distinct(bases)
    order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    treebank = treebank._replace(words=np.argsort(order)[ids])
    counts = Sparse.of_cells(treebank.words, treebank.states, treebank.counts, (len(names), states))
    commonest = _best_of_each(treebank.words * states + treebank.states, treebank.counts)
    return Lexicon(Strings.of(names)[order], counts), treebank.where(commonest)
