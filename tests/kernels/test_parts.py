"""The guesser of joint states, against its formula."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.hmm.tagger.guessing import guesser_parts
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.tagger.softmax import cross_entropy
from hmmtag.kernels.text.strings import Strings
from tests.support import write

STATES = [
    ("A", "F=1|G=1"),
    ("A", "F=1|G=2"),
    ("A", "F=2"),
    ("B", "F=2|G=1"),
    ("C", "_"),
    ("C", "G=2"),
]


def log_softmax(scores):
    return scores - np.log(np.exp(scores).sum())


@given(st.integers(0, 99))
def test_the_loss_and_its_gradient(seed):
    random, parts = np.random.default_rng(seed), guesser_parts(STATES)
    columns = parts.shared.dense() + np.eye(parts.states, parts.width)
    columns[np.arange(parts.states), parts.states + parts.group_of] = 1
    examples, shares = random.random((4, 3)), random.dirichlet(np.ones(parts.states), 4)

    def loss(weights):
        total = 0
        for sums, wanted in zip(examples @ weights, shares, strict=True):
            logs = log_softmax(sums[parts.states :][: parts.groups])[parts.group_of]
            own = sums[: parts.states] + parts.shared.dense() @ sums
            for group in range(parts.groups):
                logs[parts.group_of == group] += log_softmax(own[parts.group_of == group])
            total -= wanted @ logs
        return total

    weights, step = random.normal(size=(2, 3, parts.width))
    tables = map(Sparse.of_dense, (examples, shares @ columns, weights))
    found, gradient = cross_entropy(*tables, parts)
    slope = (loss(weights + 1e-6 * step) - loss(weights - 1e-6 * step)) / 2e-6
    assert (found, gradient @ step.ravel()) == approx((loss(weights), slope), abs=1e-5)


def test_an_ending_learnt_under_one_tag_serves_another():
    stems = ["".join(x) for x in np.random.default_rng(0).choice(list("bdgklmnprst"), (60, 4))]
    rows = [f"no{x}ek\tN\tNum=Plur\n\nno{x}a\tN\tNum=Sing\n\nve{x}o\tV\tNum=Sing" for x in stems]
    rows += [f"ve{x}u\tV\tNum=Plur" for x in stems[:30]]
    corpus = hmmtag.read(write("a.tsv", "\n\n".join(rows)), format="vertical", tag="2,3")
    model = hmmtag.train(corpus)._inner.hmm

    guesses = Factors(model.tables).guess(Strings.of(["vezzzek", "vezzza", "€", "Q"]))
    plural, singular = (model.states.index(("V", f"Num={x}")) for x in ("Plur", "Sing"))
    assert guesses[0, plural] > guesses[0, singular]
    assert guesses[1, singular] > guesses[1, plural]
    assert guesses.sum(1) == approx(1)


def test_guesses_follow_the_formula():
    random = np.random.default_rng(0)
    rows = ["\t".join(["".join(random.choice(list("abc"), 4)), *x]) for x in STATES * 40]
    corpus = hmmtag.read(write("a.tsv", "\n\n".join(rows)), format="vertical", tag="2,3")
    tables = hmmtag.train(corpus)._inner.hmm.tables
    parts, word = tables.guesser.parts, Strings.of(["a2b"])

    guesser = Guesser(tables.lexicon, tables.characters, tables.feature_names, tables.guesser)
    sums = tables.guesser.weights.dense()[guesser.features(word, [False])[0]].sum(0)
    logs = log_softmax(sums[parts.states :][: parts.groups])[parts.group_of]
    own = sums[: parts.states] + parts.shared.dense() @ sums
    for group in range(parts.groups):
        logs[parts.group_of == group] += log_softmax(own[parts.group_of == group])
    assert Factors(tables).guess(word)[0] == approx(np.exp(logs), rel=1e-3)
