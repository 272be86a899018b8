"""Teaches a review, on the mistakes of taggers that have not seen the sentences they tag."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hmmtag.errors import InputError
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.guessing import part_table
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Flags, Floats, Ints, bounds_of
from hmmtag.kernels.review.rescoring import LEAST_POSTERIOR, doubtful
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.linear.learning import Examples, Schedule, fit_candidates
from hmmtag.review.review import RISK_CLASSES, Review, blended, describer_for, risk_classes

FOLDS, FINE_FOLDS = 10, 5  # A tagger with morphology is slow to train.
SURE = 0.99
SCHEDULE = Schedule(
    rounds=10, rate=0.03, penalty=0.1, least_weight=0.03, trust=0.7, most_weights=300_000
)
_PRIOR_WORDS = 50  # Each class of risk starts as if with one mistake in so many.

Trainer = Callable[[Labelled], Tagger]


class _Trial(NamedTuple):
    """How some sentences fared under a tagger that had not seen them."""

    examples: Examples  # The doubtful words.
    record: Floats  # `_record` for each field, along the second axis.


def train_review(
    tagger: Tagger, corpus: Labelled, train: Trainer, schedule: Schedule = SCHEDULE
) -> Review:
    """`train` makes a tagger as this one was made from the corpus."""
    sentences = len(corpus.bounds) - 1
    if sentences < 2:
        problem = "a review learns from sentences that were held out, and there is only one"
        raise InputError(problem, "give more sentences, or leave --review out")
    has_coarse = tagger.is_fine
    folds = min(FINE_FOLDS if tagger.is_fine else FOLDS, sentences)
    fold_of = np.arange(sentences) * folds // sentences
    trials = [_trial(tagger, corpus, fold_of == x, train, has_coarse) for x in range(folds)]

    parts = part_table(tagger.states, 0, 1)
    classifier = fit_candidates(
        Examples.joined([trial.examples for trial in trials]), parts, schedule
    )
    right, promised = np.sum([trial.record for trial in trials], axis=0)
    reliability = np.minimum((right + _PRIOR_WORDS - 1) / (promised + _PRIOR_WORDS), 1).round(4)
    coarse = train(corpus.first_field()) if has_coarse else None
    return Review(SURE, classifier, parts, reliability, coarse)


def _trial(
    whole: Tagger, corpus: Labelled, is_held_out: Flags, train: Trainer, has_coarse: bool
) -> _Trial:
    rest = corpus.select(~is_held_out)
    tagger, coarse = train(rest), train(rest.first_field()) if has_coarse else None
    lengths = np.diff(corpus.bounds)
    is_word = np.repeat(is_held_out, lengths)
    keys, bounds = whole.words[corpus.word_ids[is_word]], bounds_of(lengths[is_held_out])
    gold = corpus.state_ids[is_word]

    table = blended(tagger.lattice.posteriors(keys, bounds)[0], tagger.view(), coarse, keys, bounds)
    number_of = {state: number for number, state in enumerate(whole.states)}
    states = np.array([number_of[state] for state in tagger.states])
    table = Sparse(table.offsets, states[table.columns], table.values, len(whole.states))

    places, features, sizes = doubtful(
        describer_for(whole, tagger.lexicon), keys, bounds, table, SURE
    )
    answers = _nearest(table, gold, whole.view().of_state)[places]
    is_useful = answers >= 0
    candidates = table.take(places[is_useful])
    priors = candidates.with_values(np.log(candidates.values + LEAST_POSTERIOR))
    features = features[np.repeat(is_useful, sizes)]
    examples = Examples(features, sizes[is_useful], priors, answers[is_useful])

    seen = tagger.times_seen(keys)
    records = [_record(table, gold, whole.view(name), seen) for name in whole.fields]
    return _Trial(examples, np.stack(records, axis=1))


def _record(table: Sparse, gold: Ints, view: View, times_seen: Floats) -> Floats:
    """Of the sure words in each class: how many were right, and how many should have been."""
    labels = table.best(view.of_state)
    sureness = table.mass(view.of_state, labels)
    is_sure, is_right = sureness >= SURE, labels == view.of_state[gold]
    classes = risk_classes(times_seen, sureness)
    return np.array([np.bincount(classes, is_sure * x, RISK_CLASSES) for x in (is_right, sureness)])


def _nearest(table: Sparse, states: Ints, group_of: Ints) -> Ints:
    """Each right state if it is a candidate, or else the likeliest with its first field, or -1."""
    wanted = states[table.rows]
    preferred = table.with_values(table.values + (table.columns == wanted))
    return preferred.where(group_of[table.columns] == group_of[wanted]).best()
