from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.api.corpus import batches_of
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.counts import count_path
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.tasks.decoding import trellis_of
from hmmtag.text.batch import Batch
from scripts.clause_training import ClauseRules, with_clauses
from tests.oracles import DenseClauseTagger, DenseTagger, marginals
from tests.support import RAW, TRAIN, write

WORDS = ["fish", "Fish", "swims", "the", "a", "run", "Ada", "owl"]


@cache
def trained(seed):
    """A tagger that prunes nothing, and its oracle. From seed 8 on, it remembers its clause."""
    random = np.random.default_rng(seed)
    tags = list("ABCDE"[: 2 + seed % 4])
    sentences = [
        [
            (str(random.choice(WORDS)), str(random.choice(tags)))
            for _ in range(random.integers(1, 6))
        ]
        for _ in range(12)
    ] + [[("once", tag), (f"Only{tag}", tag)] for tag in tags]
    model = hmmtag.train(sentences)._inner.hmm
    if seed < 8:
        model.tables = model.tables._replace(threshold=0.0, most_candidates=100)
        return model, DenseTagger(model, sentences)

    steps = {
        (memory, word, (tag,)): str(random.choice(["x", "y", "z"]))
        for memory, word, tag in product("xyz", [None, "fish"], tags)
    }
    rules = ClauseRules("xyz", ["fish"], lambda *key: steps[key])
    clauses = with_clauses(
        model, Labelled.collect(batches_of(sentences, True), Tagger), rules
    ).clauses
    logs = random.normal(size=clauses.log_factors.shape)
    plain, model = model, replace(model, clauses=clauses._replace(log_factors=logs))
    compiled = model.tables.clauses
    model.tables = plain.tables._replace(threshold=0.0, most_candidates=100, clauses=compiled)
    return model, DenseClauseTagger(model, sentences, rules)


# Each has both cases, or the tagger would rightly ignore case.
sentences = st.lists(st.sampled_from([*WORDS, "zizz", "The"]), min_size=1, max_size=4).filter(
    lambda words: not "".join(words).islower()
)


@given(st.integers(0, 15), sentences)
def test_paths_and_posteriors_agree_with_enumeration(seed, words):
    model, oracle = trained(seed)
    joints, batch = oracle.joints(words), Batch.of([words])
    ranked, total = sorted(joints.values(), reverse=True), sum(joints.values())
    path, (table, log_likelihoods) = model.best_paths(batch), model.posteriors(batch)
    assert joints[tuple(path)] == approx(ranked[0], rel=1e-9, abs=0)
    assert model.log_joints(batch, path)[0] == approx(np.log(ranked[0]), rel=1e-9)
    assert log_likelihoods[0] == approx(np.log(total), rel=1e-9)
    assert table.dense() == approx(marginals(joints, len(model.states)), abs=1e-9)
    listed = [route[:2] for route in model.next_best(batch, 20)]
    assert tuple(listed[0][0]) == tuple(path)
    assert len({tuple(states) for states, _ in listed}) == len(listed)
    assert [joints[tuple(x)] for x, _ in listed] == approx(ranked[:20], rel=1e-9, abs=0)
    trellis = trellis_of(model.layers(batch))
    for forward, backward in zip(trellis.forward, trellis.backward, strict=True):
        assert np.exp(forward + backward).sum() == approx(total, rel=1e-9, abs=0)


@given(st.integers(0, 15), sentences)
def test_expected_counts_agree_with_enumeration(seed, words):
    model, oracle = trained(seed)
    joints, batch, ids = (
        oracle.joints(words),
        Batch.of([words]),
        np.arange(len(words), dtype=np.int32),
    )
    wanted, total = [Counter(), Counter(), Counter()], sum(joints.values())
    for path, joint in joints.items():
        counted = count_path(ids, np.array(path), batch.bounds, len(model.states) + 1)
        for table, (keys, _) in zip(wanted, counted, strict=True):
            for key in keys.tolist():
                table[key] += joint / total
    for table, (keys, counts) in zip(
        wanted, model.lattice.expect(batch.keys, batch.bounds, ids)[0], strict=True
    ):
        found = dict.fromkeys(table, 0) | dict(zip(keys.tolist(), counts, strict=True))
        assert found == approx(dict(table), abs=1e-4)  # Tiny counts are dropped.


@given(st.integers(0, 15), sentences)
def test_a_limit_keeps_exactly_the_paths_that_obey_it(seed, words):
    model, oracle = trained(seed)
    allowed = Sparse.of_dense(np.eye(len(model.states))[[1]])
    limits = Constraints(allowed, np.array([-1] * (len(words) - 1) + [0], np.int32))
    total = sum(joint for path, joint in oracle.joints(words).items() if path[-1] == 1)
    assert model.posteriors(Batch.of([words]), limits)[1][0] == approx(np.log(total), rel=1e-9)


PARTS = [
    {},
    {"order": 1},
    {"order": 0, "context": False, "unknown": "uniform"},
    {"smoothing": "interpolated", "unknown": "suffix"},
    {"smoothing": "interpolated", "order": 1},
    {"smoothing": "add-k", "add": 0.5},
    {"smoothing": "add-k", "order": 1},
]


@pytest.mark.parametrize("adapted", [False, True])
@pytest.mark.parametrize("parts", PARTS, ids=str)
def test_every_distribution_sums_to_one(parts, adapted):
    model = hmmtag.train(hmmtag.read(TRAIN), **parts)
    raw = list(hmmtag.read(RAW).words()) * 12  # Enough for profiles.
    require_sums_of_one((hmmtag.em(raw, model=model) if adapted else model)._inner.hmm)


@pytest.mark.parametrize("smoothing", ["witten-bell", "add-k"])
def test_so_do_those_of_a_model_with_morphology(smoothing):
    random = np.random.default_rng(0)
    rows = [
        f"{random.choice(WORDS)}{case % 5}\t{tag}\tCase={case}" + "\n" * (random.random() < 0.2)
        for tag, case in zip(
            random.choice(["N", "V"], 900), random.zipf(1.2, 900) % 20, strict=True
        )
    ]
    corpus = hmmtag.read(write("a.tsv", "\n".join(rows)), format="vertical", tag="2,3")
    model = hmmtag.train(corpus, smoothing=smoothing)._inner.hmm
    assert model.is_fine
    require_sums_of_one(model)


def require_sums_of_one(model):
    factors, edge, moves = Factors(model.tables), len(model.states), model.tables.transitions
    assert moves.bigram.seen.sums() + moves.bigram.backoff == approx(1)
    assert moves.trigrams.sums() + moves.pairs.values == approx(1)
    assert (
        moves.floor.sum(),
        model.frequencies.shares.sum() + model.frequencies.unseen_share,
    ) == approx((1, 1))
    unseen = model.frequencies.unseen_share * factors.guess(
        model.words[model.frequencies.is_rarest]
    ).mean(0)
    casefolds = np.append(model.lexicon.casefold_of_word, np.int32(-1))
    is_capital = np.array([[word[0].isupper()] for word in model.words.tolist()])
    inside = factors.guess(model.words, with_counts=True)
    opening = np.where(is_capital, factors.guess(model.words, True, with_counts=True), inside)
    assert opening.sum(1) == approx(1)
    for x in range(edge + 1):
        shares = np.vstack(
            [model.frequencies.shares[:, None] * (opening if x == edge else inside), unseen]
        )
        for y in range(edge):
            assert shares[:, y] @ factors.left_factors(casefolds, x, y) == approx(1, rel=1e-9)


@pytest.mark.parametrize("seed", range(8, 16))
@pytest.mark.parametrize("cache_bytes", [1, 70_000])
def test_a_long_sentence_is_decoded_alike_in_windows(seed, cache_bytes):
    """With a memory of the clause, the size of the cache sets that of a window."""
    whole, random = trained(seed)[0], np.random.default_rng(seed)
    windowed = replace(whole)
    windowed.tables = whole.tables._replace(cache_bytes=cache_bytes)
    batch = Batch.of([list(map(str, random.choice(WORDS, size))) for size in (1, 2, 7, 400)])

    assert windowed.best_paths(batch).tolist() == whole.best_paths(batch).tolist()
    (table, logs), (wanted, wanted_logs) = windowed.posteriors(batch), whole.posteriors(batch)
    assert table.values.tolist() == wanted.values.tolist() and logs == approx(wanted_logs)


def test_emptying_the_cache_changes_nothing():
    batch = Batch.of(hmmtag.read(RAW).words())
    roomy, cramped = hmmtag.load()._inner.hmm, hmmtag.load()._inner.hmm
    cramped.tables = cramped.tables._replace(cache_bytes=1)
    assert (roomy.posteriors(batch)[0].values == cramped.posteriors(batch)[0].values).all()


@pytest.mark.parametrize(("cache_bytes", "count"), [(1, 300), (300_000, 3000), (1 << 25, 30_000)])
@pytest.mark.parametrize("is_bound", [False, True])
def test_a_sentence_is_tagged_alike_among_any_others(cache_bytes, count, is_bound):
    """Candidates are found for a stretch of sentences, which a full cache or its length ends."""
    random = np.random.default_rng(0)
    words = [*WORDS, "É", "seventeenth", *(f"w{i}" for i in range(3000))]
    kinds = [
        [words[i] for i in random.integers(random.choice([10, len(words)]), size=length)]
        for length in random.integers(12, size=300)
    ]
    order = random.integers(len(kinds), size=count)
    alone, together = (hmmtag.train(hmmtag.read(TRAIN))._inner.hmm for _ in range(2))
    together.tables = together.tables._replace(cache_bytes=cache_bytes)

    def best_paths(model, sentences):
        batch = Batch.of(sentences)
        bound = Constraints.forcing(np.where(batch.words.sizes == 4, 2, -1), len(model.states))
        return model.best_paths(batch, bound if is_bound else None).tolist()

    paths = [best_paths(alone, [sentence]) for sentence in kinds]
    assert best_paths(together, [kinds[i] for i in order]) == [x for i in order for x in paths[i]]
