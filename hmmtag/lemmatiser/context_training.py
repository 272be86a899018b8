"""Learns to choose among a word's lemmas by its neighbours.

An ambiguous word is seldom seen in its rarer sense, so it also learns from the other forms of its
lemmas: what follows "has" and "is" says much about what follows 's.
"""

from typing import NamedTuple

import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints, numbered
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.cells import copies_in
from hmmtag.lemmatiser.context import OWN_PLACE, features, windows
from hmmtag.lemmatiser.table import MOST_RIVALS, Ambiguity, Rivals
from hmmtag.linear.learning import Examples, Schedule, fit_labels

SCHEDULE = Schedule(rounds=6, rate=0.2, penalty=0.003, least_weight=0.1, most_weights=12_000)
# A lemma that is rarer than this, for its word and state, is likely to be a slip.
_LEAST_COUNT, _LEAST_SHARE = 5, 0.03
_MOST_BORROWED = 400_000  # Examples from other forms, for all the ambiguous words together.


class _Text(NamedTuple):
    """For each word of the corpus. A cell is a word in small letters with a state."""

    folds: Ints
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
    groups, spelt = tagger.view().of_state[corpus.state_ids], tagger.lexicon.folds.strings()
    words, examples = [], []
    for number, cell in enumerate(ambiguous):
        rivals, uses = common.row(cell)
        rivals = rivals[np.argsort(-uses, kind="stable")[:MOST_RIVALS]]
        places = places_of.take(rivals).columns
        is_own = text.cells[places] == cell
        first = places[is_own][0]
        lemmas = corpus.lemmas.names[rivals].tolist()
        words.append(Ambiguity(spelt.item(text.folds[first]), int(corpus.state_ids[first]), lemmas))

        borrowed = places[~is_own & (groups[places] == groups[first])]
        borrowed = borrowed[:: 1 + len(borrowed) * len(ambiguous) // _MOST_BORROWED]
        places = np.concatenate([borrowed, places[is_own]])
        around, is_inside = windows(places, corpus.bounds)
        folds = text.folds[around]
        folds[: len(borrowed), OWN_PLACE] = -1  # Their spelling would give the answer away.
        keys = features(np.full(len(places), number), corpus.state_ids[around], folds, is_inside)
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
    folds = lexicon.fold_of_word[corpus.word_ids]
    states = len(corpus.states)
    keys, cells = numbered(
        folds.astype(np.int64) * states + corpus.state_ids, len(lexicon.folds) * states
    )

    # Lemmas that differ only in case are one, under their commonest spelling.
    plain, is_given = Vocabulary().add(lexicon.folded(names)[0]), ids >= 0
    spellings = Sparse.of_cells(plain[ids[is_given]], ids[is_given], 1.0, (len(names), len(names)))
    lemmas = spellings.best()[plain[ids]]
    counts = Sparse.of_cells(cells[is_given], lemmas[is_given], 1.0, (len(keys), len(names)))
    least = _LEAST_COUNT * copies_in(counts.values)
    common = counts.where((counts.values >= least) & (counts.shares().values >= _LEAST_SHARE))

    # Where a cell has just one, text without lemmas can teach its contexts too.
    implied = np.where(common.sizes == 1, common.best(), -1)
    return _Text(folds, cells, np.where(is_given, lemmas, implied[cells])), common
