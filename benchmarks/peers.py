"""Other taggers from PyPI, each behind one call: peers.py NAME TRAIN TEST prints JSON Lines."""

import json
import os
import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import hmmtag

Words = list[list[str]]
Tagged = list[list[tuple[str, Any]]]


class Peer(NamedTuple):
    call: Callable[[Words], Any]  # Its own way to tag many sentences, which is what is timed.
    tags: Callable[[Any], Words]  # From the call's result.
    prepare: Callable[[Words], Any] = list  # What the call takes, which is timed apart.


def _second_of_each(tagged: Tagged) -> Words:
    return [[tag for _, tag in sentence] for sentence in tagged]


def words_of(tagged: Tagged) -> Words:
    return [[word for word, _ in sentence] for sentence in tagged]


def tnt(train: Tagged) -> Peer:
    from nltk.tag.tnt import TnT

    tagger = TnT(C=True)
    tagger.train(train)
    return Peer(tagger.tag_sents, _second_of_each)


def perceptron(train: Tagged) -> Peer:
    from nltk.tag.perceptron import PerceptronTagger

    random.seed(0)  # It shuffles.
    tagger = PerceptronTagger(load=False)
    tagger.train(list(train))
    return Peer(tagger.tag_sents, _second_of_each)


def _crf_features(words: list[str]) -> list[list[str]]:
    lower = ["<s>", "<s>", *map(str.lower, words), "</s>", "</s>"]
    return [
        [
            "bias",
            f"case={word.istitle()}{word.isupper()}",
            f"digit={any(map(str.isdigit, word))}",
            f"hyphen={'-' in word}",
            *(f"suffix={lower[i + 2][-n:]}" for n in range(1, 5)),
            *(f"prefix={lower[i + 2][:n]}" for n in range(1, 4)),
            *(f"word{offset}={lower[i + 2 + offset]}" for offset in range(-2, 3)),
        ]
        for i, word in enumerate(words)
    ]


def crfsuite(train: Tagged) -> Peer:
    import pycrfsuite

    trainer, tagger = pycrfsuite.Trainer(verbose=False), pycrfsuite.Tagger()
    for words, tags in zip(words_of(train), _second_of_each(train), strict=True):
        trainer.append(_crf_features(words), tags)
    trainer.set_params({"c1": 0.05, "c2": 0.05, "max_iterations": 100})
    with tempfile.TemporaryDirectory() as folder:
        trainer.train(f"{folder}/model")
        tagger.open(f"{folder}/model")
    return Peer(
        lambda described: [tagger.tag(features) for features in described],
        list,
        lambda sentences: list(map(_crf_features, sentences)),
    )


def rustling(train: Tagged) -> Peer:
    os.environ["RAYON_NUM_THREADS"] = "1"
    from rustling.hmm import HiddenMarkovModel

    tags = _second_of_each(train)
    names = sorted({tag for sentence in tags for tag in sentence})
    model = HiddenMarkovModel(n_states=len(names), gamma=0.1)
    model.fit(words_of(train), tags)
    return Peer(model.predict, lambda paths: [[names[i] for i in path] for path in paths])


def ours(train: Tagged) -> Peer:
    return Peer(hmmtag.train(train).tag_sents, _second_of_each)


PEERS = {peer.__name__: peer for peer in (ours, rustling, tnt, perceptron, crfsuite)}
TITLES = {
    "ours": "hmmtag",
    "rustling": "rustling's HMM",
    "tnt": "NLTK TnT",
    "perceptron": "NLTK perceptron",
    "crfsuite": "CRFsuite",
}


def main(name: str, train: Path, test: Path) -> None:
    peer, sentences = PEERS[name](list(hmmtag.read(train))), list(hmmtag.read(test).words())
    for words, tags in zip(sentences, peer.tags(peer.call(peer.prepare(sentences))), strict=True):
        print(json.dumps({"words": words, "tags": tags}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
