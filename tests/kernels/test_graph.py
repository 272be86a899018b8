"""The sparse kernel under every kind of plain model, against enumeration."""

import json
import math
from collections import Counter
from dataclasses import fields
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.hmm.plain.hmm import DenseHmm, Hmm
from hmmtag.models.file import decode_model, encode_model
from hmmtag.models.parts import ModelParts
from hmmtag.tasks.decoding import trellis_of
from hmmtag.text.batch import Batch
from tests.family import KINDS, all_paths, emission_rows, move_rows, random_model, reestimated

each_kind = pytest.mark.parametrize("kind", KINDS)
hidden_kinds = pytest.mark.parametrize("kind", KINDS[:-1])
seeds, sequences = st.integers(0, 10_000), st.lists(st.sampled_from("xyz"), min_size=1, max_size=3)


def on_graph(written):
    """Even one that the dense kernel would take."""
    model = decode_model(json.dumps(written).encode()).hmm
    if isinstance(model, DenseHmm):
        model = Hmm(**{field.name: getattr(model, field.name) for field in fields(model)})
    return model


@each_kind
@given(seeds, sequences)
def test_paths_and_posteriors(kind, seed, symbols):
    written = random_model(kind, seed)
    model, paths = hmmtag.Model(ModelParts(on_graph(written))), all_paths(written, symbols)
    if not paths:
        with pytest.raises(hmmtag.InputError, match="probability 0"):
            model.decode(symbols)
        return

    told, total = model.decode(symbols, nbest=25), sum(path.chance for path in paths)
    assert (told.log_likelihood, told.log_joint) == approx(np.log([total, paths[0].chance]))
    (best,) = [path for path in paths if list(path.visits) == told.path]
    assert (best.chance, list(best.tags)) == (approx(paths[0].chance), told.tags)
    assert [x for _, x in told.nbest] == approx([math.log(path.chance) for path in paths[:25]])
    for t, shares in enumerate(told.posteriors):
        wanted = Counter()
        for path in paths:
            wanted[path.tags[t]] += path.chance / total
        assert shares == approx(wanted)

    routes = model._inner.hmm.next_best(Batch.of([symbols]), 10_000)
    assert len(routes) == min(len(paths), 10_000)
    assert model._inner.hmm.log_likelihoods(Batch.of([symbols]))[0] == approx(math.log(total))


@each_kind
@given(seeds, sequences)
def test_the_trellis_is_in_the_users_own_states(kind, seed, symbols):
    written = random_model(kind, seed)
    assume(paths := all_paths(written, symbols))
    trellis, total = (
        trellis_of(on_graph(written).layers(Batch.of([symbols]))),
        sum(x.chance for x in paths),
    )
    for t, names in enumerate(trellis.names):
        through = [sum(path.chance for path in paths if path.tags[t] == name) for name in names]
        assert np.exp(trellis.forward[t] + trellis.backward[t]) == approx(through)
        assert sum(through) == approx(total)
    for t, (here, there) in enumerate(pairwise(trellis.names)):
        wanted = [
            [sum(x.chance for x in paths if x.tags[t : t + 2] == (a, b)) for b in there]
            for a in here
        ]
        assert trellis.transitions[t] * total == approx(np.array(wanted))
    marked = tuple(names[i] for names, i in zip(trellis.names, trellis.path, strict=False))
    assert max(path.chance for path in paths if path.tags == marked) == approx(paths[0].chance)


@each_kind
@given(seeds, st.lists(st.lists(st.sampled_from("xyz?"), max_size=3), max_size=5))
def test_a_batch_is_decoded_as_its_sequences_are(kind, seed, several):
    model = on_graph(random_model(kind, seed))
    table, logs = model.posteriors(Batch.of(several))
    alone = [model.posteriors(Batch.of([symbols])) for symbols in several]
    assert logs.tolist() == [x[1][0] for x in alone]
    assert table.dense().tolist() == [row for x in alone for row in x[0].dense().tolist()]
    paths = [state for symbols in several for state in model.best_paths(Batch.of([symbols]))]
    assert model.best_paths(Batch.of(several)).tolist() == paths


@hidden_kinds
@given(seeds, st.lists(sequences, min_size=1, max_size=3), st.booleans())
def test_a_round_of_baum_welch(kind, seed, several, hard):
    written = random_model(kind, seed)
    paths = [all_paths(written, symbols) for symbols in several]
    assume(all(paths))
    assume(not hard or all(len(x) == 1 or x[0].chance > 1.001 * x[1].chance for x in paths))
    learnt = hmmtag.em(
        several, model=hmmtag.Model(ModelParts(on_graph(written))), rounds=1, tolerance=0, hard=hard
    )
    assume(learnt._inner.hmm.provenance["em"][0]["kept_round"] == 1)

    new = json.loads(encode_model(learnt._inner))
    for rows_of, wanted in zip(
        (move_rows, emission_rows), reestimated(written, several, hard), strict=True
    ):
        for key, row in rows_of(new).items():
            assert {x: p for x, p in row.items() if p} == approx(
                wanted.get(key, rows_of(written)[key])
            )
    assert decode_model(encode_model(learnt._inner)).hmm.log_likelihoods(
        Batch.of(several)
    ) == approx(learnt._inner.hmm.log_likelihoods(Batch.of(several)))


@each_kind
@pytest.mark.parametrize("seed", range(4))
def test_samples_come_as_often_as_they_should(kind, seed):
    written = random_model(kind, seed)
    model = on_graph(written)
    drawn = Counter()
    for batch, states in model.sample(
        20_000, None if model.has_end else 2, np.random.default_rng(0)
    ):
        words, tags = batch.words.tolist(), [model.state_names[x] for x in states]
        drawn.update((tuple(words[span]), tuple(tags[span])) for span in batch.spans())

    short = [(key, count) for key, count in drawn.most_common() if len(key[0]) < 3][:5]
    chances = [
        sum(x.chance for x in all_paths(written, words) if x.tags == tags)
        for (words, tags), _ in short
    ]
    counts = np.array([count for _, count in short])
    assert counts / counts.sum() == approx(np.array(chances) / sum(chances), abs=0.05)


@given(seeds, st.lists(st.sampled_from("xyz"), min_size=1, max_size=50))
def test_an_arc_model_that_ignores_the_target_is_its_twin(seed, symbols):
    twin = random_model("first-order", seed, has_end=False)
    by_arc = {a: dict.fromkeys(row, twin["emissions"][a]) for a, row in twin["transitions"].items()}
    arcs = {"start": twin["start"], "transitions": twin["transitions"], "arc_emissions": by_arc}
    ours, theirs = (
        decode_model(json.dumps(x).encode()).hmm.posteriors(Batch.of([symbols]))
        for x in (arcs, twin)
    )
    assert ours[1] == approx(theirs[1]) and ours[0].dense() == approx(theirs[0].dense())


def test_nothing_underflows():
    """The one way to the end is 1e-300 as likely as the other at each of 5,000 steps."""
    written = {
        "start": {"A": 0.5, "B": 0.5},
        "transitions": {"A": {"A": 1}, "B": {"q": 0.5, "</s>": 0.5}, "q": {"B": 1}},
        "silent": ["q"],
        "emissions": {"A": {"x": 1}, "B": {"x": 1e-300, "y": 1}},
    }
    told = hmmtag.Model(ModelParts(on_graph(written))).decode(["x"] * 5000)
    wanted = 5001 * math.log(0.5) + 5000 * math.log(1e-300)
    assert (told.log_joint, told.log_likelihood) == approx((wanted, wanted), rel=1e-12)
    assert told.posteriors[0] == told.posteriors[-1] == approx({"B": 1})


@pytest.mark.parametrize(("arcs", "kind"), [(3, Hmm), (100, DenseHmm)])
def test_density_chooses_the_kernel_and_changes_no_result(arcs, kind):
    random, names = np.random.default_rng(0), [f"s{i}" for i in range(200)]

    def row(keys):
        return dict(zip(map(str, keys), random.dirichlet(np.ones(len(keys))).tolist(), strict=True))

    written = {
        "transitions": {x: row(random.choice(names, arcs, replace=False)) for x in names},
        "emissions": {x: row("xyz") for x in names},
    }
    model, batch = (
        decode_model(json.dumps(written).encode()).hmm,
        Batch.of([random.choice(list("xyz"), 900).tolist()]),
    )
    other = (DenseHmm if kind is Hmm else Hmm)(
        **{x.name: getattr(model, x.name) for x in fields(model)}
    )
    assert type(model) is kind and (model.best_paths(batch) == other.best_paths(batch)).all()
    ours, theirs = model.posteriors(batch), other.posteriors(batch)
    assert ours[1] == approx(theirs[1]) and np.allclose(ours[0].dense(), theirs[0].dense())
