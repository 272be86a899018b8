"""Chooses by its neighbours among the lemmas that a word has in one state, as 's has be and have.

Such a word is seldom seen in its rarer sense, so it also learns from the other forms of its
lemmas: what follows "has" and "is" says much about what follows 's. The features are part of the
model's format.
"""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints, numbered
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.table import MOST_RIVALS, Ambiguity, Rivals
from hmmtag.lemmatiser.treebank import copies_in, with_rows
from hmmtag.linear.learning import Examples, Schedule, fit_labels

_OFFSETS = np.arange(-1, 5)  # Of the words that are looked at.
_OWN_PLACE = 1  # Of the word itself among them.
_NOTHING = -2  # Beyond the sentence. An unknown word is -1.

# The columns of a word's context: the states at those offsets, the words, and a column of zeros.
_S = dict(zip(_OFFSETS.tolist(), range(len(_OFFSETS)), strict=True))
_W = {offset: column + len(_OFFSETS) for offset, column in _S.items()}
_NONE = 2 * len(_OFFSETS)
# Each is a number and up to three columns. Those that share a number share their weights, so that
# a word counts the same with an adverb or two before it.
_TEMPLATES = np.array(
    [
        (0, _NONE, _NONE, _NONE),
        (1, _W[0], _NONE, _NONE),
        (2, _W[-1], _NONE, _NONE),
        (3, _S[-1], _S[1], _NONE),
        (4, _S[1], _NONE, _NONE),
        (5, _S[1], _S[2], _NONE),
        (6, _S[1], _S[2], _S[3]),
        (7, _W[1], _NONE, _NONE),
        (8, _S[1], _W[2], _NONE),
        (9, _W[1], _W[2], _NONE),
        *[(10, _W[i], _S[i], _NONE) for i in (1, 2, 3)],
        *[(11, _S[i], _S[i + 1], _NONE) for i in (1, 2, 3)],
        *[(12, _W[i], _S[i], _S[i + 1]) for i in (1, 2)],
    ]
)

SCHEDULE = Schedule(rounds=6, rate=0.2, penalty=0.003, least_weight=0.1, most_weights=12_000)
# A lemma that is rarer than this, for its word and state, is likely to be a slip.
_LEAST_COUNT, _LEAST_SHARE = 5, 0.03
_MOST_BORROWED = 400_000  # Examples from other forms, for all the ambiguous words together.


def _windows(places: Ints, bounds: Ints) -> tuple[Ints, Flags]:
    """A row of neighbours for each place, and which of them are in its sentence."""
    sentences = np.searchsorted(bounds, places, "right")
    around = places[:, None] + _OFFSETS
    is_inside = (around >= bounds[sentences - 1, None]) & (around < bounds[sentences, None])
    return np.where(is_inside, around, places[:, None]), is_inside


def _features(ambiguities: Ints, states: Ints, lowered: Ints, is_inside: Flags) -> Ints:
    """A row of keys for each window. Every ambiguous word has weights of its own."""
    known = [np.where(is_inside, x, _NOTHING) for x in (states, lowered)]
    columns = np.hstack([*known, np.zeros((len(states), 1), np.int64)]).astype(np.uint64)
    keys = (ambiguities[:, None] * len(_TEMPLATES) + _TEMPLATES[:, 0] + 1).astype(np.uint64)
    for part in _TEMPLATES.T[1:]:
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys = (keys ^ keys >> np.uint64(29)) + columns[:, part]
    top_bits: Ints = (keys * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(33)).astype(np.int32)
    return top_bits


class ContextSource:
    def __init__(self, tagger: Tagger, rivals: Rivals) -> None:
        self._lexicon = tagger.lexicon
        words, states, lemmas = zip(*rivals.words, strict=True)
        # These tables each have one more entry, which -1 reaches.
        self._may_be_ambiguous = np.isin(np.arange(len(tagger.states) + 1), states)
        self._words = Vocabulary()
        rows, numbers = (
            self._words.add(Strings.of(words)),
            np.arange(1, len(words) + 1, dtype=float),
        )
        shape = len(self._words) + 1, len(tagger.states)
        self._numbers = Sparse.of_cells(rows, np.array(states), numbers, shape)  # 0 is none.

        self._lemmas = Strings.of(x for own in lemmas for x in (own * MOST_RIVALS)[:MOST_RIVALS])
        self._is_rival = np.arange(MOST_RIVALS) < np.array([[len(own)] for own in lemmas])
        self._classifier = rivals.classifier

    def corrected(self, lemmas: Strings, words: Strings, states: Ints, bounds: Ints) -> Strings:
        places = np.flatnonzero(self._may_be_ambiguous[states])
        rows = self._words.find(self._lexicon.casefolded(words[places])[0]) % self._numbers.height
        numbers = self._numbers.at(rows, states[places]).astype(np.int64)
        places, ambiguities = places[numbers > 0], numbers[numbers > 0] - 1
        if not len(places):
            return lemmas

        around, is_inside = _windows(places, bounds)
        neighbours = self._lexicon.casefolds.find(
            self._lexicon.casefolded(words[around.ravel()])[0]
        )
        keys = _features(ambiguities, states[around], neighbours.reshape(around.shape), is_inside)
        scores = self._classifier.scores(keys)
        best = np.where(self._is_rival[ambiguities], scores, -np.inf).argmax(1)
        return with_rows(lemmas, places, self._lemmas[ambiguities * MOST_RIVALS + best])


class _Text(NamedTuple):
    """For each word of the corpus. A cell is a word in small letters with a state."""

    lowered: Ints
    cells: Ints
    lemmas: Ints  # -1 where it is not known.


def train_rivals(corpus: Labelled, tagger: Tagger) -> Rivals | None:
    """None if no word has several common lemmas in one state."""
    assert corpus.lemmas is not None
    text, common = _text_and_common_lemmas(corpus, tagger)
    ambiguous = np.flatnonzero(common.sizes > 1).tolist()
    if not ambiguous:
        return None

    known = np.flatnonzero(text.lemmas >= 0)
    places_of = Sparse.of_cells(text.lemmas[known], known, 1.0, (common.width, len(text.lemmas)))
    groups, spelt = tagger.view().of_state[corpus.state_ids], tagger.lexicon.casefolds.strings()
    words, examples = [], []
    for number, cell in enumerate(ambiguous):
        rivals, uses = common.row(cell)
        rivals = rivals[np.argsort(-uses, kind="stable")[:MOST_RIVALS]]
        places = places_of.take(rivals).columns
        is_own = text.cells[places] == cell
        first = places[is_own][0]
        lemmas = corpus.lemmas.names[rivals].tolist()
        words.append(
            Ambiguity(spelt.item(text.lowered[first]), int(corpus.state_ids[first]), lemmas)
        )

        borrowed = places[~is_own & (groups[places] == groups[first])]
        borrowed = borrowed[:: 1 + len(borrowed) * len(ambiguous) // _MOST_BORROWED]
        places = np.concatenate([borrowed, places[is_own]])
        around, is_inside = _windows(places, corpus.bounds)
        lowered = text.lowered[around]
        lowered[: len(borrowed), _OWN_PLACE] = -1  # Their spelling would give the answer away.
        keys = _features(np.full(len(places), number), corpus.state_ids[around], lowered, is_inside)
        answers = (text.lemmas[places, None] == rivals).argmax(1)
        examples.append((keys, answers, np.full(len(places), len(rivals))))

    keys, answers, sizes = map(np.concatenate, zip(*examples, strict=True))
    rows, labels = np.nonzero(np.arange(MOST_RIVALS) < sizes[:, None])
    candidates = Sparse.of_cells(rows, labels, 0.0, (len(keys), MOST_RIVALS))
    every = Examples(keys.ravel(), np.full(len(keys), keys.shape[1]), candidates, answers)
    return Rivals(words, fit_labels(every, SCHEDULE))


def _text_and_common_lemmas(corpus: Labelled, tagger: Tagger) -> tuple[_Text, Sparse]:
    """The table has the counts of each cell's lemmas."""
    assert corpus.lemmas is not None
    lexicon, (names, ids) = tagger.lexicon, corpus.lemmas
    lowered = lexicon.casefold_of_word[corpus.word_ids]
    states = len(corpus.states)
    keys, cells = numbered(
        lowered.astype(np.int64) * states + corpus.state_ids, len(lexicon.casefolds) * states
    )

    # Lemmas that differ only in case are one, under their commonest spelling.
    plain, is_given = Vocabulary().add(lexicon.casefolded(names)[0]), ids >= 0
    spellings = Sparse.of_cells(plain[ids[is_given]], ids[is_given], 1.0, (len(names), len(names)))
    lemmas = spellings.best()[plain[ids]]
    counts = Sparse.of_cells(cells[is_given], lemmas[is_given], 1.0, (len(keys), len(names)))
    least = _LEAST_COUNT * copies_in(counts.values)
    common = counts.where((counts.values >= least) & (counts.shares().values >= _LEAST_SHARE))

    # Where a cell has just one, text without lemmas can teach its contexts too.
    implied = np.where(common.sizes == 1, common.best(), -1)
    return _Text(lowered, cells, np.where(is_given, lemmas, implied[cells])), common
