"""Measurements made inside a process of their own, which prints them as JSON."""

import json
import logging
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import hmmtag
from benchmarks.family import SYMBOLS, sparse_hmm
from benchmarks.peers import PEERS, words_of
from hmmtag.models.file import decode_model
from hmmtag.text.batch import Batch


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    result = work()  # Held, so that freeing it is not timed.
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def sentences_in(path: str) -> list[list[str]]:
    return [line.split() for line in Path(path).read_text("utf-8").splitlines()]


def tagger(name: str, train: str, test: str, text: str) -> dict[str, float]:
    """Trains, tags the text once through, and then tags the test file."""
    labelled, gold, sentences = (
        list(hmmtag.read(train)),
        list(hmmtag.read(test)),
        sentences_in(text),
    )
    start = time.perf_counter()
    peer = PEERS[name](labelled)
    training, words = time.perf_counter() - start, sum(map(len, sentences))

    # The features of the whole text at once would take far more memory than any user's run.
    step = len(sentences) if peer.prepare is list else 1000
    preparing = tagging = 0.0
    for first in range(0, len(sentences), step):
        start = time.perf_counter()
        taken = peer.prepare(sentences[first : first + step])
        preparing += time.perf_counter() - start
        tagging += seconds(partial(peer.call, taken))

    found = peer.tags(peer.call(peer.prepare(words_of(gold))))
    predicted = (tag for sentence in found for tag in sentence)
    right = [tag == next(predicted) for sentence in gold for _, tag in sentence]
    return {
        "training": training,
        "speed": words / (preparing + tagging),
        "bare_speed": words / tagging,
        "accuracy": 100 * sum(right) / len(right),
    }


def duel(train: str, model: str, text: str) -> dict[str, float]:
    """Our `tag_sents` under a model just loaded, and rustling, by turns: each one's best time."""
    sentences, peer = sentences_in(text), PEERS["rustling"](list(hmmtag.read(train)))

    def ours(name: str) -> float:
        loaded = hmmtag.load(name)
        return seconds(lambda: loaded.tag_sents(sentences))

    turns = [
        (ours(model), ours("english"), seconds(lambda: peer.call(sentences))) for _ in range(15)
    ]
    return dict(zip(("ours", "bundled", "rustling"), np.min(turns, axis=0), strict=True))


def large_tag_set(train: str, model: str, test: str) -> dict[str, float]:
    """The joint model, and TnT on UPOS alone, on the same unseen text. Each has just been
    loaded or trained, and gets its best of 5."""
    sentences, labelled = list(hmmtag.read(test).words()), list(hmmtag.read(train))

    def turn() -> tuple[float, float]:
        cold, peer = hmmtag.load(model), PEERS["tnt"](labelled)
        return seconds(lambda: cold.tag_sents(sentences)), seconds(lambda: peer.call(sentences))

    ours, theirs = np.min([turn() for _ in range(5)], axis=0)
    return {"ours": ours, "tnt": theirs}


def baum_welch(train: str) -> dict[str, float]:
    """Seconds a round from the same random start. Set-up is timed apart and taken off."""
    from hmmlearn.hmm import CategoricalHMM

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # It finds the model large for the text.
    sentences, states = list(hmmtag.read(train).words()), 45
    symbols, ids = np.unique([word for words in sentences for word in words], return_inverse=True)
    random, names = np.random.default_rng(0), [f"S{i}" for i in range(states)]
    start, *moves = random.dirichlet(np.ones(states), states + 1)
    emissions = random.dirichlet(np.ones(len(symbols)), states)

    def rows(keys: list[str], table: object) -> dict[str, dict[str, float]]:
        return {
            a: dict(zip(keys, row, strict=True))
            for a, row in zip(names, np.array(table).tolist(), strict=False)
        }

    with tempfile.TemporaryDirectory() as folder:
        written = {"start": rows(names, [start])["S0"], "transitions": rows(names, moves)}
        Path(folder, "m").write_text(
            json.dumps(written | {"emissions": rows(symbols.tolist(), emissions)})
        )
        model = hmmtag.load(Path(folder, "m"))

    def ours(rounds: int) -> float:
        return seconds(lambda: hmmtag.em(sentences, model=model, rounds=rounds, tolerance=0))

    def theirs(rounds: int) -> float:
        peer = CategoricalHMM(
            states, n_iter=rounds, tol=-np.inf, init_params="", implementation="scaling"
        )
        peer.startprob_, peer.transmat_, peer.emissionprob_ = start, np.array(moves), emissions
        return seconds(lambda: peer.fit(ids[:, None], list(map(len, sentences))))

    return {"ours": (ours(21) - ours(1)) / 20, "hmmlearn": (theirs(6) - theirs(1)) / 5}


def sparse_likelihood() -> dict[str, float]:
    """Seconds for 2,000 symbols under 1,000 states with three arcs each: each one's best of 3."""
    from hmmlearn.hmm import CategoricalHMM

    written = sparse_hmm(1000)
    symbols = np.random.default_rng(0).integers(len(SYMBOLS), size=2000)
    batch, data = Batch.of([[SYMBOLS[x] for x in symbols]]), json.dumps(written).encode()
    model = decode_model(data).hmm
    peer = CategoricalHMM(1000, implementation="scaling", n_features=len(SYMBOLS))
    moves, peer.emissionprob_ = model.transitions.dense(), model.emissions.T
    peer.startprob_, peer.transmat_ = moves[-1, :-1], moves[:-1, :-1]
    assert np.isclose(model.log_likelihoods(batch)[0], peer.score(symbols[:, None]))

    def turn() -> tuple[float, float]:
        cold = decode_model(data).hmm
        ours = seconds(lambda: cold.log_likelihoods(batch))
        return ours, seconds(lambda: peer.score(symbols[:, None]))

    ours, theirs = np.min([turn() for _ in range(3)], axis=0)
    return {"ours": ours, "hmmlearn": theirs}


def udpipe(train: str, text: str) -> dict[str, float]:
    """UDPipe 1 from raw text to CoNLL-U with lemmas. Brief training leaves its speed the same."""
    from ufal import udpipe

    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(Path(train).read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.push_back(sentence)
    options = "epochs=1", "iterations=1", "none"  # For its tokeniser, tagger and parser.
    trained = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options)

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m").write_bytes(trained)
        model = udpipe.Model.load(f"{folder}/m")
    steps = udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE
    pipeline, content = (
        udpipe.Pipeline(model, "tokenize", *steps, "conllu"),
        Path(text).read_text("utf-8"),
    )
    return {"seconds": min(seconds(lambda: pipeline.process(content)) for _ in range(2))}


if __name__ == "__main__":
    trials = {
        x.__name__: x for x in (tagger, duel, large_tag_set, baum_welch, sparse_likelihood, udpipe)
    }
    print(json.dumps(trials[sys.argv[1]](*sys.argv[2:])))
