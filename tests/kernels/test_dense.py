from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.hmm import recurrences
from hmmtag.kernels.plain.dense import DenseTrellis, use_vectors
from hmmtag.models.parts import ModelParts
from hmmtag.tasks.decoding import trellis_of
from hmmtag.text.batch import Batch
from tests.oracles import hmm_joints, in_hmmlearn, marginals, random_hmm


@st.composite
def cases(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    zeros = draw(st.sampled_from([0, 0.3, 0.6]))  # Forbidden moves hide bugs.
    model = random_hmm(random, draw(st.integers(1, 4)), 3, zeros, draw(st.booleans()))
    return model, random.integers(3, size=draw(st.integers(1, 5))).astype(np.int32)


def batch_of(symbols):
    return Batch.of([map(str, symbols)])


@given(cases())
def test_paths_and_posteriors_agree_with_enumeration(case):
    model, symbols = case
    joints, batch = hmm_joints(model, symbols), batch_of(symbols)
    possible = sorted((p for p in joints.values() if p), reverse=True)
    path, (table, log_likelihoods) = model.best_paths(batch), model.posteriors(batch)
    assert np.exp(log_likelihoods[0]) == approx(sum(possible), rel=1e-9, abs=0)
    if not possible:
        assert (path == -1).all() and not table.values.any() and model.failures(batch)
        return
    assert joints[tuple(path)] == approx(possible[0], rel=1e-9, abs=0)
    assert np.exp(model.log_joints(batch, path)[0]) == approx(possible[0], rel=1e-9, abs=0)
    assert table.dense() == approx(marginals(joints, len(model.states)), abs=1e-9)
    listed = [route[:2] for route in model.next_best(batch, 30)]
    assert len({tuple(states) for states, _ in listed}) == len(listed)
    assert [joints[tuple(x)] for x, _ in listed] == approx(possible[:30], rel=1e-9, abs=0)
    assert [np.exp(x) * possible[0] for _, x in listed] == approx(possible[:30], rel=1e-9, abs=0)
    trellis = trellis_of(model.layers(batch))
    gammas = np.exp(np.add(trellis.forward, trellis.backward)) / sum(possible)
    assert gammas == approx(table.dense(), abs=1e-9)
    assert joints[tuple(trellis.path)] == approx(possible[0], rel=1e-9, abs=0)


@given(cases(), st.sampled_from([1, 1e-150]))  # The second sends the kernel into logs.
def test_expected_counts_agree_with_enumeration(case, scale):
    model, symbols = case
    joints, edge = hmm_joints(model, symbols), len(model.states)
    moves, emissions = np.zeros((edge + 1, edge + 1)), np.zeros((3, edge))
    for path, joint in joints.items():
        share = joint and joint / sum(joints.values())
        np.add.at(moves, tuple(zip(*pairwise((edge, *path, edge)), strict=True)), share)
        np.add.at(emissions, (symbols, path), share)
    bounds = np.array([0, len(symbols)])
    counted = DenseTrellis(
        model.dense_transitions, model.emissions * scale, symbols, bounds
    ).expect()
    assert counted[0] == approx(moves, abs=1e-9)
    assert counted[1] == approx(emissions, abs=1e-9)


@pytest.mark.parametrize("states", [1, 5, 19])
def test_the_kernels_agree_with_the_plain_recurrences(states):
    """On sequences too long to enumerate, which span several of the kernel's blocks."""
    random = np.random.default_rng(states)
    model = random_hmm(random, states, 6, end=True)
    sequences = [random.integers(6, size=length) for length in (1, 2, 150)]

    for symbols in sequences:
        batch = batch_of(symbols)
        steps = [layer.step for layer in model.layers(batch)]
        alphas, betas = recurrences.forward(steps), recurrences.backward(steps)
        table, log_likelihoods = model.posteriors(batch)
        assert log_likelihoods == approx(alphas[-1])
        assert table.dense() == approx(np.exp(np.add(alphas[:-1], betas[:-1]) - alphas[-1]))
        best = recurrences.viterbi(steps)[0][-1]
        assert model.log_joints(batch, model.best_paths(batch)) == approx(best)

    text = [list(map(str, symbols)) for symbols in sequences]
    learnt = hmmtag.em(
        text, model=hmmtag.Model(ModelParts(model)), rounds=1, tolerance=0
    )._inner.hmm
    moves, emissions = recurrences.baum_welch(model.dense_transitions, model.emissions, sequences)
    assert learnt.dense_transitions == approx(moves) and learnt.emissions == approx(emissions)


@pytest.mark.parametrize("bits", [128, 256, 512])
@pytest.mark.parametrize("states", [2, 17, 70])
def test_every_vector_width_agrees_with_hmmlearn(states, bits):
    random = np.random.default_rng(states)
    model, symbols = random_hmm(random, states, 80), random.integers(80, size=150)
    peer, batch = in_hmmlearn(model), batch_of(symbols)
    try:
        assert use_vectors(bits) <= bits
        path, (table, log_likelihoods) = model.best_paths(batch), model.posteriors(batch)
    finally:
        use_vectors()
    log_likelihood, posteriors = peer.score_samples(symbols[:, None])
    assert log_likelihoods[0] == approx(log_likelihood, rel=1e-9)
    assert table.dense() == approx(posteriors, abs=1e-9)
    assert model.log_joints(batch, path)[0] == approx(peer.decode(symbols[:, None])[0], rel=1e-9)


@pytest.mark.parametrize("length", [100, 1030, 1070, 5000])
def test_a_path_far_below_the_smallest_float_is_not_lost(length):
    """The second state falls ever further behind, but it alone can emit the last symbol."""
    moves = np.array([[1, 0, 1], [0, 1, 1], [0.5, 0.5, 0]])
    symbols, bounds = np.array([0] * length + [1], np.int32), np.array([0, length + 1])
    kernel = DenseTrellis(moves, np.array([[1, 0.5], [0, 0.5]]), symbols, bounds)
    table, log_likelihoods = kernel.posteriors()
    assert log_likelihoods[0] == approx((length + 2) * np.log(0.5), rel=1e-12)
    assert table[:, 1] == approx(1)
    assert kernel.viterbi()[0].all()
    assert kernel.expect()[0][1, 1] == approx(length)


@pytest.mark.parametrize(("symbols", "bounds"), [([2], [0, 1]), ([0], [0, 2]), ([0], [0, 2, 1])])
def test_indexes_out_of_range_are_refused(symbols, bounds):
    with pytest.raises(ValueError, match=r"range|offsets"):
        DenseTrellis(
            np.ones((2, 2)), np.ones((2, 1)), np.array(symbols, np.int32), np.array(bounds)
        )
