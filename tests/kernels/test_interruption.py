"""Every long loop can be stopped. How soon is measured by benchmarks/scale.py."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hmmtag
from hmmtag.kernels.plain.dense import DenseTrellis
from hmmtag.kernels.plain.walk import draw
from hmmtag.kernels.tables.interruption import stop_when
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.tagger.softmax import cross_entropy
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.storage import load_model
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.text.characters import characters

MANY = 100_000
WORDS = Batch.of([["Time", "flies", "like", "that"] * MANY])
ZEROS = np.zeros(MANY, np.int32)
EVEN = Sparse.of_dense(np.full((4, 4), 0.25))


def dense(method, states=100, length=1000, emission=1.0):
    tables = np.full((states + 1,) * 2, 1 / states), np.full((1, states), emission)
    kernel = DenseTrellis(*tables, np.zeros(length, np.int32), np.array([0, length]))
    return getattr(kernel, method)()


def softmax():
    table = Sparse.of_dense(np.full((MANY, 4), 0.25))
    return cross_entropy(table, table, EVEN)


KERNELS = {
    "dense viterbi": lambda _: dense("viterbi"),
    "dense posteriors": lambda _: dense("posteriors"),
    "dense in logs": lambda _: dense("posteriors", emission=1e-100),
    "dense expect": lambda _: dense("expect"),
    "draw": lambda _: draw(EVEN, ZEROS, np.zeros(MANY)),
    "softmax": lambda _: softmax(),
    "features": lambda x: Guesser(x.lexicon, characters(), Vocabulary(), x.guesser, True).features(
        WORDS.words[:MANY], ZEROS
    ),
    "review": lambda x: load_model().reviewer.reviewed(WORDS, x.marginals(WORDS)),
    "guess": lambda x: Factors(x.tables).guess(WORDS.words[:9999]),
    "emission sums": lambda x: Factors(x.tables).emission_sums(x.frequencies.shares),
    "lattice viterbi": lambda x: x.best_paths(WORDS),
    "lattice posteriors": lambda x: x.marginals(WORDS),
}


@pytest.mark.parametrize("name", KERNELS)
def test_a_worker_stops_when_it_is_told_to(name):
    stop = threading.Event()
    stop.set()
    with ThreadPoolExecutor(1, initializer=stop_when, initargs=(stop,)) as pool:
        assert isinstance(
            pool.submit(KERNELS[name], load_model().hmm).exception(), KeyboardInterrupt
        )


def test_a_pool_that_is_left_stops_its_running_chunks():
    began, outcomes = threading.Event(), []

    def work(_, is_long):
        if not is_long:
            return began.wait()
        try:
            began.set()
            dense("viterbi", 2000, 20_000)
        except KeyboardInterrupt:
            outcomes.append("stopped")
        return None

    results = Workers(2).map(work, None, [False, True])
    next(results), results.close()
    assert outcomes == ["stopped"]


def test_a_signal_is_handled_inside_the_kernel_and_the_model_survives():
    model, words = hmmtag.load(), [f"w{number}" for number in range(3 * MANY)]
    wanted = hmmtag.load().tag(words[:999])
    batch, lattice = Batch.of([words]), model._inner.hmm.lattice

    def interrupt(*_):
        try:
            lattice.viterbi(batch.words[:0], np.array([0]))
        except RuntimeError:  # So the kernel is running.
            raise KeyboardInterrupt from None

    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
    try:
        with pytest.raises(KeyboardInterrupt):
            for _ in range(20):
                lattice.viterbi(batch.words, batch.bounds)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert model.tag(words[:999]) == wanted
