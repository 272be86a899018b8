"""Learns the marks and the beginnings by which words differ from their lemmas.

They serve unknown words, so each word is guessed as if the treebank lacked it. Marks and beginnings
are each kept or left out by how those guesses go for rare words, which are most like unknown ones.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.lemmatiser.beginnings import find_beginnings
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.beginnings import UNCLEAR, Asked, BaseGuesser, Guesses, bases_of
from hmmtag.lemmatiser.marks import Unmarker, learn_marks
from hmmtag.lemmatiser.table import Bases, Beginning, LemmaTable, Marks
from hmmtag.lemmatiser.treebank import TreebankLemmas, copies_in
from hmmtag.linear.learning import Examples, Schedule, fit_candidates
from hmmtag.text.strings import are_equal, only

SCHEDULE = Schedule(rounds=6, rate=0.2, penalty=0.003, least_weight=0.1, most_weights=12_000)
_LEAST_LEMMAS = 3  # For a beginning. Fewer may be slips or irregular forms.
_MOST_BEGINNINGS = 500
# Shares of the words. Beginnings are tried if so many have one, and kept if so many are mended.
_LEAST_CHANGED, _LEAST_GAIN = 0.01, 0.005
_PARTS = 6  # Of the words, each of which is held out in turn.
_ENOUGH_HELD = 20_000  # Words. A large treebank has so many in two parts.
_ONE_MISHAP_IN = 7  # Words, of each kind.
_NO_WEIGHTS = Classifier(np.zeros(0, np.int32), Sparse.empty(0, 1), 0.0)


class _Part(NamedTuple):
    """Words that were held out."""

    guesses: Guesses
    lemmas: Strings
    worth: Floats  # Of each word, in the share that is right.
    answers: Ints  # For each trial, 1 if its beginning is the word's, 0 if not, or -1 if unclear.

    def right_by(self, classifier: Classifier) -> float:
        return float(self.worth[are_equal(self.guesses.chosen_by(classifier), self.lemmas)].sum())


def train_bases(
    corpus: Labelled,
    treebank: TreebankLemmas,
    tagger: Tagger,
    table: LemmaTable,
    dictionary_has_lemmas: bool,
) -> Bases | None:
    """None if endings are all that the language needs."""
    lexicon = tagger.lexicon
    words = lexicon.casefolds.strings()[lexicon.casefold_of_word[treebank.words]]
    lemmas = lexicon.casefolded(treebank.lemmas)[0]
    experiment = _Experiment(corpus, treebank, tagger, table, dictionary_has_lemmas)

    marks = learn_marks(words, lemmas)
    if marks.dropped and experiment.right(marks) < experiment.right(Marks()):
        marks = Marks()  # As where an accent moves, and so is dropped only to be put back.

    common = _common_beginnings(Unmarker(marks).unmarked(words), lemmas)
    if sum(common.values()) >= _LEAST_CHANGED * len(words):
        parts = list(experiment.held_out(marks, list(common)))
        if _right_unseen(parts) >= experiment.right(marks) + _LEAST_GAIN:
            return Bases(marks, list(common), _fitted(parts), dictionary_has_lemmas)
    return Bases(marks, [], _NO_WEIGHTS, dictionary_has_lemmas) if marks.dropped else None


def _common_beginnings(words: Strings, lemmas: Strings) -> dict[Beginning, int]:
    """Each with its number of lemmas, the commonest first."""
    cuts, lemma_cuts = find_beginnings(words, lemmas)
    rows = np.flatnonzero(cuts + lemma_cuts)
    dropped = Strings(words.data, words.starts, words.starts + cuts)[rows].tolist()
    added = Strings(lemmas.data, lemmas.starts, lemmas.starts + lemma_cuts)[rows].tolist()
    found = sorted(set(zip(dropped, added, lemmas[rows].tolist(), strict=True)))
    counts = Counter(x[:2] for x in found).most_common(_MOST_BEGINNINGS)
    return {beginning: count for beginning, count in counts if count >= _LEAST_LEMMAS}


class _Experiment(NamedTuple):
    corpus: Labelled
    treebank: TreebankLemmas
    tagger: Tagger
    table: LemmaTable
    dictionary_has_lemmas: bool

    def held_out(self, marks: Marks, beginnings: list[Beginning]) -> Iterator[_Part]:
        treebank, lexicon, asked = self.treebank, self.tagger.lexicon, self._as_first_seen(marks)
        _, taken = bases_of(asked.words, treebank.lemmas, beginnings, lexicon)
        asked = _with_mishaps(asked)
        parts = lexicon.casefold_of_word[treebank.words] % _PARTS
        used = min(_PARTS, max(2, round(_PARTS * _ENOUGH_HELD / len(parts))))
        worth = self._worth(parts < used)
        for part in range(used):
            is_held = parts == part
            rest, words = treebank.where(~is_held), asked.words[~is_held]
            guesser = BaseGuesser(self.tagger, self.table, rest, words, beginnings)
            guesses = guesser.guesses(Asked._make(column[is_held] for column in asked))
            wanted = taken[is_held][guesses.places]
            answers = np.where(wanted == UNCLEAR, -1, guesses.beginnings == wanted)
            yield _Part(guesses, treebank.lemmas[is_held], worth[is_held], answers)

    def right(self, marks: Marks) -> float:
        """The share that is guessed right with no beginnings."""
        return sum(part.right_by(_NO_WEIGHTS) for part in self.held_out(marks, []))

    def _worth(self, is_held: Flags) -> Floats:
        """Shared equally by the rarest words that the dictionary gives no lemma."""
        counts = self.treebank.counts
        matters = is_held & (counts <= copies_in(counts))
        if self.dictionary_has_lemmas:
            words = self.tagger.lexicon.words.strings()[self.treebank.words]
            matters &= ~self.table.sources(self.tagger).are_listed(words)
        return matters / max(int(matters.sum()), 1)

    def _as_first_seen(self, marks: Marks) -> Asked:
        """Each treebank word, where it first has that state."""
        corpus, lexicon, states = self.corpus, self.tagger.lexicon, len(self.corpus.states)
        keys = corpus.word_ids.astype(np.int64) * states + corpus.state_ids
        keys, places = np.unique(keys, return_index=True)
        places = places[np.searchsorted(keys, self.treebank.words * states + self.treebank.states)]
        words = lexicon.words.strings()[corpus.word_ids]
        return Asked.at(places, words, corpus.state_ids, corpus.bounds, Unmarker(marks), lexicon)


def _with_mishaps(asked: Asked) -> Asked:
    """Some get another word's state, as a tagger would give them, and some stand alone. So the
    classifier learns to go by the spelling too."""
    turns = np.arange(len(asked.states)) % _ONE_MISHAP_IN
    is_mistagged, is_alone = turns == 0, turns == 1
    return Asked(
        asked.words,
        np.where(is_mistagged, asked.states[::-1], asked.states),
        only(asked.words_before, ~is_alone),
        np.where(is_alone, -1, asked.states_before),
    )


def _right_unseen(parts: list[_Part]) -> float:
    """The share that is guessed right when each half is judged by a classifier of the other."""
    classifiers = _fitted(parts[1::2]), _fitted(parts[::2])
    return sum(part.right_by(classifiers[number % 2]) for number, part in enumerate(parts))


def _fitted(parts: list[_Part]) -> Classifier:
    """With one weight for each feature, which speaks for taking the beginning."""
    keys = np.concatenate([part.guesses.keys[part.answers >= 0] for part in parts])
    answers = np.concatenate([part.answers[part.answers >= 0] for part in parts])
    rows, labels = np.divmod(np.arange(2 * len(keys)), 2)
    either = Sparse.of_cells(rows, labels, 0.0, (len(keys), 2))
    examples = Examples(keys.ravel(), np.full(len(keys), keys.shape[1]), either, answers)
    return fit_candidates(examples, Sparse.of_dense(np.array([[0.0], [1.0]])), SCHEDULE)
