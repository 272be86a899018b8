"""The linear model's scorer and learner, against plain sums and plain AdaGrad."""

from functools import cache

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.linear.learner import Learner
from hmmtag.kernels.review.features import WordFeatures
from hmmtag.kernels.review.rescoring import LEAST_POSTERIOR, doubtful, reviewed
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import Batch
from tests.support import TRAIN

BATCH = Batch.of([["The", "zorbs", "like", "that", "fish", "."]])
TRUST, SURE = 0.7, 2.0  # No word is that sure, so all are scored.


@cache
def tagger():
    return hmmtag.train(hmmtag.read(TRAIN))._inner.hmm


@given(st.sampled_from([1, 2, 3, 4, 5, 9, 40]), st.sampled_from([0.1, 0.5, 1]), st.integers(0, 99))
def test_scores_are_sums_of_weights_however_the_rows_are_packed(width, density, seed):
    random, table = np.random.default_rng(seed), tagger().marginals(BATCH)
    entries, groups = tagger().guesser.dictionary.entries, tagger().view().of_state
    text = WordFeatures(tagger().lexicon, entries, groups), BATCH.keys, BATCH.bounds, table, SURE
    places, keys, sizes = doubtful(*text)
    assert len(places) == len(BATCH.words) and (table.sizes > 1).any()

    # Half of the features have no weights. Each key's neighbour is there to collide with.
    listed = np.unique(keys[random.random(len(keys)) < 0.5] ^ [[0], [1], [1 << 30]])
    weights = random.normal(0, 0.3, (len(listed), width)).astype(np.float32).astype(float)
    weights *= random.random(weights.shape) < density
    parts = (random.random((table.width, width)) < 0.5).astype(float)
    classifier = Classifier(listed, Sparse.of_dense(weights), TRUST)
    found = reviewed(*text, classifier, Sparse.of_dense(parts))

    for word, features in enumerate(np.split(keys, bounds_of(sizes)[1:-1])):
        sums = (features[:, None] == listed).sum(0) @ weights
        states, posteriors = table.row(word)
        odds = (posteriors + LEAST_POSTERIOR) ** TRUST * np.exp(parts[states] @ sums)
        assert found.row(word)[1] == approx(odds / odds.sum(), rel=1e-9)
        assert classifier.scores(features[None])[0] == approx(sums)


def adagrad(vectors, answers, rate, penalty):
    """`vectors` has, for each example, a row for each candidate with how often it has each cell."""
    weights, squares = np.zeros((2, vectors.shape[2]))
    for candidates, answer in zip(vectors, answers, strict=True):
        odds = np.exp(candidates @ weights)
        gradient = (odds / odds.sum() - (np.arange(len(odds)) == answer)) @ candidates
        gradient += penalty * weights * candidates.any(0)
        squares += gradient**2
        weights -= rate * gradient / np.sqrt(squares + 1)
    return weights


@given(st.booleans(), st.integers(2, 4), st.integers(0, 99))
def test_a_classifier_and_a_ranker_learn_by_the_same_adagrad(is_ranker, labels, seed):
    random, examples, features = np.random.default_rng(seed), 6, 7
    answers = random.integers(labels, size=examples, dtype=np.int32)
    has = random.random((examples, labels if is_ranker else 1, features)) < 0.5
    if is_ranker:
        has[:, 0] &= ~has.all(1)  # What all share is left alone, and so escapes the penalty.
        vectors, parts = has, np.ones((labels, 1))
    else:
        vectors, parts = np.kron(has, np.eye(labels)), np.eye(labels)

    lists = Sparse.of_dense(has.reshape(-1, features).astype(float))
    candidates = Sparse.of_dense(np.ones((examples, labels)))
    tables = map(Sparse.of_dense, (parts, np.ones((features, parts.shape[1]))))
    learner = Learner(lists.columns, lists.offsets, candidates, answers, *tables, 0.3, 0.1, 0)
    learner.learn_from(np.arange(examples))
    assert np.asarray(learner.weights) == approx(adagrad(vectors, answers, 0.3, 0.1))
