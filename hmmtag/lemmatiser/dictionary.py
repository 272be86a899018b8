"""Learns what a dictionary adds to a treebank's lemmas: patterns of endings, and irregular forms.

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
from hmmtag.kernels.lemmatiser.sources import Sources
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.dictionary_classes import ClassTables, Pairs, fit_classes
from hmmtag.lemmatiser.table import CASINGS, LemmaTable, ListedLemmas
from hmmtag.lemmatiser.treebank import TreebankLemmas, copies_in, edits_between, numbers_among
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.text.strings import are_equal, distinct

_MOST_STATES_TRIED = 4  # For a class.
_LEAST_TRIED = 0.1  # A state's words of the class, beside those of the state that has most.
_USUAL_CLASS = 0.1  # Its share of a state's words.
_LEAST_PROOFS = 100
_MOST_SLIPS = 2  # A word that has its lemma more often than this has it on purpose.

_LENGTHS = range(2, 8)  # Of suffixes.
_LEAST_MENDED = 2
_MOST_FORMS = 400_000


class _Listing(NamedTuple):
    """The analyses, by column."""

    forms: Strings
    lemmas: Strings
    classes: Ints

    def where(self, keep: Flags | Ints) -> "_Listing":
        return _Listing._make(column[keep] for column in self)


def table_with_dictionary(
    treebank: TreebankLemmas, tagger: Tagger, analyses: Sequence[Analysis]
) -> LemmaTable:
    lexicon, dictionary = tagger.lexicon, tagger.guesser.dictionary
    listing = _listing_of(analyses, tagger) if analyses else _classes_alone(treebank, tagger)
    if not len(listing.classes):
        return treebank.table(lexicon)
    pairs, groups = _pairs(treebank, listing, tagger, bool(analyses)), tagger.view().of_state
    tables = fit_classes(pairs, groups, dictionary.classes.value, np.unique(listing.classes))

    table = treebank.where(~_are_slips(treebank, pairs, tables)).table(lexicon)
    listed = ListedLemmas(Entries(b""), [], *tables)
    table = table._replace(listed=listed)
    if not analyses:
        return table

    listing = listing.where(tables.by_group.column_sums()[listing.classes] > 0)
    sizes = np.bincount(table.edits.columns, minlength=table.edits.width)
    trials = _likely_states(listed, sizes, groups).take(listing.classes)
    table = _with_patterns(table, listing.where(trials.rows), trials.columns, tagger)
    irregular = listing.where(_are_irregular(table, listing, trials, tagger))
    return _with_irregular(table, irregular, tagger)


def _listing_of(analyses: Sequence[Analysis], tagger: Tagger) -> _Listing:
    forms, lemmas = (plain_forms(lookup_forms(Strings.of(x[i] for x in analyses))) for i in (0, 1))
    capitals = tagger.lexicon.casefolded(forms)[1].tolist()
    names = (analysis.word_class for analysis in analyses)
    return _Listing(forms, lemmas, tagger.guesser.dictionary.numbers_of(names, capitals))


def _classes_alone(treebank: TreebankLemmas, tagger: Tagger) -> _Listing:
    """Those of the treebank's words. Even without lemmas, they show which classes are of lemmas."""
    lexicon, dictionary = tagger.lexicon, tagger.guesser.dictionary
    lowered = lexicon.casefolds.strings()[
        np.unique(lexicon.casefold_of_word[treebank.words])
    ].tolist()
    found = [(word, number) for word in lowered for number in dictionary.own_classes(word)]
    forms = Strings.of(word for word, _ in found)
    return _Listing(forms, forms, np.array([number for _, number in found], np.int64))


def _pairs(treebank: TreebankLemmas, listing: _Listing, tagger: Tagger, has_lemmas: bool) -> Pairs:
    lexicon = tagger.lexicon
    lowered = lexicon.casefolds.find(lexicon.casefolded(listing.forms)[0])
    shape = len(lexicon.casefolds), len(lowered)
    of_word = Sparse.of_cells(lowered[lowered >= 0], np.flatnonzero(lowered >= 0), 1.0, shape)
    of_cell = of_word.take(lexicon.casefold_of_word[treebank.words])
    cell, row = of_cell.rows, of_cell.columns

    lemmas, capitals = lexicon.casefolded(treebank.lemmas)
    is_lemma = lexicon.casefolds.find(lemmas) == lexicon.casefold_of_word[treebank.words]
    agree = are_equal(lemmas[cell], lexicon.casefolded(listing.lemmas[row])[0]) | (not has_lemmas)
    return Pairs(
        cell, treebank.states[cell], listing.classes[row], agree, is_lemma[cell], capitals[cell]
    )


def _are_slips(treebank: TreebankLemmas, pairs: Pairs, tables: ClassTables) -> Flags:
    """Rare words with another word's lemma, as where a writer put "breath" for "breathe".

    The dictionary is believed only in the states for which it has proved itself.
    """
    size, states = len(treebank.words), tables.by_state.height
    is_usual = tables.by_state.at(pairs.states, pairs.classes) > _USUAL_CLASS
    is_proved = np.bincount(pairs.states, is_usual & pairs.agree, states) >= _LEAST_PROOFS
    is_listed = np.bincount(pairs.cells, is_usual & ~pairs.is_lemma, size) > 0
    is_denied = is_listed & (np.bincount(pairs.cells, pairs.agree, size) == 0)
    is_rare = treebank.counts <= _MOST_SLIPS * copies_in(treebank.counts)
    slips: Flags = is_denied & is_proved[treebank.states] & is_rare
    return slips


def _are_irregular(table: LemmaTable, listing: _Listing, trials: Sparse, tagger: Tagger) -> Flags:
    """Every analysis of the forms that get another lemma, in some state tried, if not listed."""
    forms, states = listing.forms[trials.rows], trials.columns
    guessed = table.sources(tagger).lemmas(forms, states)
    wanted = _with_irregular(table, listing, tagger).sources(tagger).lemmas(forms, states)

    lowered = Vocabulary().add(tagger.lexicon.casefolded(listing.forms)[0])
    return np.isin(lowered, lowered[trials.rows[~are_equal(guessed, wanted)]])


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
    heads = heads_of(tagger.lexicon.casefolded(listing.forms)[0])
    columns = heads, listing.classes.tolist(), renumbered[edits // CASINGS].tolist()
    for head, name, ending in dict.fromkeys(zip(*columns, strict=True)):
        pairs[head].append(f"{name},{ending}")
    text = "".join(f"{head}{','.join(pairs[head])}|" for head in sorted(pairs))
    listed = table.listed._replace(irregular=Entries(text.encode()))
    return table._replace(endings=endings, listed=listed)


def _with_patterns(table: LemmaTable, tried: _Listing, states: Ints, tagger: Tagger) -> LemmaTable:
    """A dictionary knows more suffixes than a treebank: that -ooted loses two letters and -oted
    one. Only those are kept that mend the guesses for several of its forms."""
    assert table.listed is not None
    listed, lexicon, width = table.listed, tagger.lexicon, len(tagger.states)
    # A capital mostly marks a name, which teaches little about other words.
    kept = np.flatnonzero(~lexicon.casefolded(tried.forms)[1])
    kept = kept[:: 1 + len(kept) // _MOST_FORMS]
    forms, lemmas, states = tried.forms[kept], tried.lemmas[kept], states[kept]
    edits, endings = edits_between(forms, lemmas, lexicon)
    spelt = forms.tolist()

    for length in _LENGTHS:
        # As if the dictionary lacked them.
        groups = tagger.view().of_state
        unaided = Sources(lexicon, table.edits, table.endings, groups, None, listed.patterns)
        is_right = are_equal(lexicon.casefolded(unaided.lemmas(forms, states))[0], lemmas)

        suffixes, suffix = distinct(Strings.of(form[-length:] for form in spelt))
        keys, node = np.unique(suffix.astype(np.int64) * width + states, return_inverse=True)
        counts = Sparse.of_cells(node, edits // CASINGS, 1.0, (len(keys), len(endings)))
        best = counts.best()
        mended = counts.at(np.arange(len(keys)), best) - np.bincount(node, is_right, len(keys))
        found = [
            (suffixes[keys[i] // width], int(keys[i] % width), endings[best[i]])
            for i in np.flatnonzero(mended >= _LEAST_MENDED)
            if endings[best[i]][0] <= length == len(suffixes[keys[i] // width])
        ]
        numbers, longer = numbers_among(table.endings, [ending for *_, ending in found])
        new = [
            (x, state, number)
            for (x, state, _), number in zip(found, numbers.tolist(), strict=True)
        ]
        listed = listed._replace(patterns=listed.patterns + new)
        table = table._replace(endings=longer, listed=listed)
    return table
