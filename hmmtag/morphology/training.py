"""Learns morphological features from a treebank's words under their gold tags."""

from collections.abc import Iterator

import numpy as np

from hmmtag.corpus.universal import valid_feats
from hmmtag.hmm.labelled import NO_FEATS, Labelled
from hmmtag.hmm.tagger.guessing import part_table
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.linear.learning import Examples, Schedule, fit_candidates, shuffled
from hmmtag.morphology.analyser import AnalysisCounts, Morphology, Ranker
from hmmtag.text.strings import distinct

SCHEDULE = Schedule(
    rounds=6, rate=0.1, penalty=0.02, least_weight=0.06, trust=0.7, most_weights=400_000
)
_FOLDS = 5
_MOST_CANDIDATES = 10_000_000  # Of all the examples together, which bounds the memory.
_FOLD_WORDS = 50_000  # At most, so that no one fold goes far past that bound.
_COMMON_SET = 100  # The count from which a set has weights of its own besides its features'.
_LEAST_OPENING = 0.01  # The share of sentences that prepositions open. Postpositions open none.


def train_morphology(corpus: Labelled, tagger: Tagger, schedule: Schedule = SCHEDULE) -> Morphology:
    """The tagger has all the corpus's states, and perhaps others."""
    assert corpus.feats is not None
    number_of = {state: number for number, state in enumerate(tagger.states)}
    states = np.array([number_of[state] for state in corpus.states])[corpus.state_ids]
    is_given = corpus.feats.ids >= 0
    sets, set_ids = _in_order(
        [*map(valid_feats, corpus.feats.names.tolist()), NO_FEATS], corpus.feats.ids
    )

    shape = len(tagger.states), len(sets)
    seen = Sparse.of_cells(states[is_given], set_ids[is_given], 1.0, shape)
    analyses = _with_unseen_states(seen, tagger.view().of_state, sets.index(NO_FEATS))
    numbered = analyses.with_values(np.arange(len(analyses.values), dtype=float))
    answers = numbered.at(states, set_ids).astype(np.int32)

    words, parts = Strings.of(corpus.words)[corpus.word_ids], _parts(sets, seen)
    lowered, rows = _in_order(*distinct(tagger.lexicon.casefolded(words)[0]))

    def counted(is_counted: Flags) -> AnalysisCounts:
        """A word is worth listing only where its state leaves a choice."""
        cells = is_counted & (analyses.sizes[states] > 1)
        listed, own_rows = np.unique(rows[cells], return_inverse=True)
        counts = Sparse.of_cells(own_rows, answers[cells], 1.0, (len(listed), len(analyses.values)))
        return AnalysisCounts(
            sets, parts, analyses, [lowered[row] for row in listed.tolist()], counts
        )

    # The search for a subject skips what follows an adposition, which is wrong of postpositions.
    is_adposition = np.array([state[0] == "ADP" for state in tagger.states])
    seeks_subjects = bool(is_adposition[states[corpus.bounds[:-1]]].mean() > _LEAST_OPENING)

    # The classifier must meet new words as it will later, so each fold is kept out of the counts.
    found, lengths = list[Examples](), np.diff(corpus.bounds)
    for is_held_out in _folds(corpus, is_given):
        is_word = np.repeat(is_held_out, lengths)
        ranker = Ranker(tagger, counted(is_given & ~is_word), seeks_subjects)
        text = ranker.applied_to(words[is_word], states[is_word], bounds_of(lengths[is_held_out]))
        found.append(Examples(*text.examples(answers[is_word])))
        if sum(len(examples.candidates.values) for examples in found) > _MOST_CANDIDATES:
            break
    classifier = fit_candidates(Examples.joined(found), ranker.parts, schedule)
    return Morphology(counted(is_given), classifier, seeks_subjects)


def _folds(corpus: Labelled, is_given: Flags) -> Iterator[Flags]:
    """Stretches of the sentences that have features, from all over the corpus."""
    sentences = np.flatnonzero(is_given[corpus.bounds[:-1]])
    stretches = np.array_split(sentences, max(_FOLDS, int(is_given.sum()) // _FOLD_WORDS))
    for number in shuffled(len(stretches), 0):
        yield np.isin(np.arange(len(corpus.bounds) - 1), stretches[number])


def _in_order(names: list[str], ids: Ints) -> tuple[list[str], Ints]:
    """So that a model keeps no trace of the order of its text."""
    ordered = sorted(set(names))
    number_of = {name: number for number, name in enumerate(ordered)}
    return ordered, np.array([number_of[name] for name in names], np.int32)[ids]


def _with_unseen_states(seen: Sparse, tags: Ints, no_feats: int) -> Sparse:
    """A state that never had a set takes those of its first field's tag, or else has none."""
    by_tag = Sparse.of_cells(tags[seen.rows], seen.columns, seen.values, (len(tags), seen.width))
    borrowed = by_tag.take(tags)
    table = seen.plus(borrowed.where(seen.sizes[borrowed.rows] == 0))
    bare = np.flatnonzero(table.sizes == 0)
    shape = table.height, table.width
    return table.plus(Sparse.of_cells(bare, np.full(len(bare), no_feats), 1.0, shape))


def _parts(sets: list[str], seen: Sparse) -> Sparse:
    """A set's features, and the set as a whole where it is common."""
    is_common = seen.column_sums() >= _COMMON_SET
    wholes = [str(number) * bool(common) for number, common in enumerate(is_common)]
    return part_table(list(zip(sets, wholes, strict=True)), 0, 1)
