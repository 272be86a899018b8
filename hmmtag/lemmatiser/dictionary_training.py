"""Learns what a dictionary adds to a treebank's lemmas.

The tagger already holds the dictionary's words, and most forms lead to their lemma by a common
edit. So only the forms that would be guessed wrong are kept.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import Analysis
from hmmtag.hmm.tagger.dictionary import heads_of
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.cells import Cells, copies_in, edits_between, numbers_among
from hmmtag.lemmatiser.chooser import chooser_for
from hmmtag.lemmatiser.classes import ClassTables, Pairs, fit_classes
from hmmtag.lemmatiser.patterns import with_patterns
from hmmtag.lemmatiser.table import CASINGS, LemmaTable, ListedLemmas
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.text.strings import are_equal

_MOST_STATES_TRIED = 4  # For a class.
_LEAST_TRIED = 0.1  # A state's words of the class, beside those of the state that has most.
_USUAL_CLASS = 0.1  # Its share of a state's words.
_LEAST_PROOFS = 100
_MOST_SLIPS = 2  # A word that has its lemma more often than this has it on purpose.


class _Listing(NamedTuple):
    """The analyses, by column."""

    forms: Strings
    lemmas: Strings
    classes: Ints

    def where(self, keep: Flags | Ints) -> "_Listing":
        return _Listing._make(column[keep] for column in self)


def table_with_dictionary(cells: Cells, tagger: Tagger, analyses: Sequence[Analysis]) -> LemmaTable:
    lexicon, dictionary = tagger.lexicon, tagger.guesser.dictionary
    listing = _listing_of(analyses, tagger) if analyses else _classes_alone(cells, tagger)
    if not len(listing.classes):
        return cells.table(lexicon)
    pairs, groups = _pairs(cells, listing, tagger, bool(analyses)), tagger.view().of_state
    tables = fit_classes(pairs, groups, dictionary.classes.value, np.unique(listing.classes))

    table = cells.where(~_are_slips(cells, pairs, tables)).table(lexicon)
    listed = ListedLemmas(Entries(b""), [], *tables)
    table = table._replace(listed=listed)
    if not analyses:
        return table

    listing = listing.where(tables.by_group.column_sums()[listing.classes] > 0)
    sizes = np.bincount(table.edits.columns, minlength=table.edits.width)
    trials = _likely_states(listed, sizes, groups).take(listing.classes)
    tried = listing.where(trials.rows)
    table = with_patterns(table, tried.forms, tried.lemmas, trials.columns, tagger)
    irregular = listing.where(_are_irregular(table, listing, trials, tagger))
    return _with_irregular(table, irregular, tagger)


def _listing_of(analyses: Sequence[Analysis], tagger: Tagger) -> _Listing:
    forms, lemmas = (plain_forms(lookup_forms(Strings.of(x[i] for x in analyses))) for i in (0, 1))
    capitals = tagger.lexicon.folded(forms)[1].tolist()
    names = (analysis.word_class for analysis in analyses)
    return _Listing(forms, lemmas, tagger.guesser.dictionary.numbers_of(names, capitals))


def _classes_alone(cells: Cells, tagger: Tagger) -> _Listing:
    """Those of the treebank's words. Even without lemmas, they show which classes are of lemmas."""
    lexicon, dictionary = tagger.lexicon, tagger.guesser.dictionary
    folds = lexicon.folds.strings()[np.unique(lexicon.fold_of_word[cells.words])].tolist()
    found = [(fold, number) for fold in folds for number in dictionary.own_classes(fold)]
    forms = Strings.of(fold for fold, _ in found)
    return _Listing(forms, forms, np.array([number for _, number in found], np.int64))


def _pairs(cells: Cells, listing: _Listing, tagger: Tagger, has_lemmas: bool) -> Pairs:
    lexicon = tagger.lexicon
    folds = lexicon.folds.find(lexicon.folded(listing.forms)[0])
    shape = len(lexicon.folds), len(folds)
    of_fold = Sparse.of_cells(folds[folds >= 0], np.flatnonzero(folds >= 0), 1.0, shape)
    of_cell = of_fold.take(lexicon.fold_of_word[cells.words])
    cell, row = of_cell.rows, of_cell.columns

    lemmas, capitals = lexicon.folded(cells.lemmas)
    is_lemma = lexicon.folds.find(lemmas) == lexicon.fold_of_word[cells.words]
    agree = are_equal(lemmas[cell], lexicon.folded(listing.lemmas[row])[0]) | (not has_lemmas)
    return Pairs(
        cell, cells.states[cell], listing.classes[row], agree, is_lemma[cell], capitals[cell]
    )


def _are_slips(cells: Cells, pairs: Pairs, tables: ClassTables) -> Flags:
    """Rare words with another word's lemma, as where a writer put "breath" for "breathe".

    The dictionary is believed only in the states for which it has proved itself.
    """
    size, states = len(cells.words), tables.by_state.height
    is_usual = tables.by_state.at(pairs.states, pairs.classes) > _USUAL_CLASS
    is_proved = np.bincount(pairs.states, is_usual & pairs.agree, states) >= _LEAST_PROOFS
    is_listed = np.bincount(pairs.cells, is_usual & ~pairs.is_lemma, size) > 0
    is_denied = is_listed & (np.bincount(pairs.cells, pairs.agree, size) == 0)
    is_rare = cells.counts <= _MOST_SLIPS * copies_in(cells.counts)
    slips: Flags = is_denied & is_proved[cells.states] & is_rare
    return slips


def _are_irregular(table: LemmaTable, listing: _Listing, trials: Sparse, tagger: Tagger) -> Flags:
    """Every analysis of the forms that get another lemma, in some state tried, if not listed."""
    forms, states = listing.forms[trials.rows], trials.columns
    guessed = chooser_for(tagger, table).lemmas(forms, states)
    wanted = chooser_for(tagger, _with_irregular(table, listing, tagger)).lemmas(forms, states)

    folds = Vocabulary().add(tagger.lexicon.folded(listing.forms)[0])
    return np.isin(folds, folds[trials.rows[~are_equal(guessed, wanted)]])


def _likely_states(listed: ListedLemmas, sizes: Ints, groups: Ints) -> Sparse:
    """A row for each class: the states that have most of its words, given each state's number of
    words. A class that the treebank lacks gets the largest states of its groups."""
    states_of, groups_of = (
        Sparse.of_cells(x.columns, x.rows, x.values, (x.width, x.height))
        for x in (listed.by_state, listed.by_group)
    )
    rows = []
    for name in range(states_of.height):
        states, shares = states_of.row(name)
        if not len(states):
            states = np.flatnonzero(np.isin(groups, groups_of.row(name)[0]))
            shares = np.ones(len(states))
        words = shares * sizes[states]
        best = np.argsort(-words, kind="stable")[:_MOST_STATES_TRIED]
        rows.append(np.sort(states[best[words[best] >= _LEAST_TRIED * words.max(initial=0)]]))
    columns = np.concatenate(rows)
    return Sparse(bounds_of([len(x) for x in rows]), columns, np.ones(len(columns)), len(groups))


def _with_irregular(table: LemmaTable, listing: _Listing, tagger: Tagger) -> LemmaTable:
    assert table.listed is not None
    edits, endings = edits_between(listing.forms, listing.lemmas, tagger.lexicon)
    renumbered, endings = numbers_among(table.endings, endings)

    pairs = defaultdict(list)
    heads = heads_of(tagger.lexicon.folded(listing.forms)[0])
    columns = heads, listing.classes.tolist(), renumbered[edits // CASINGS].tolist()
    for head, name, ending in dict.fromkeys(zip(*columns, strict=True)):
        pairs[head].append(f"{name},{ending}")
    text = "".join(f"{head}{','.join(pairs[head])}|" for head in sorted(pairs))
    listed = table.listed._replace(irregular=Entries(text.encode()))
    return table._replace(endings=endings, listed=listed)
