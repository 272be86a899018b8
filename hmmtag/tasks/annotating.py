"""Splits and tags a Python string, and says where in it each word stands."""

import re
from typing import Any, NamedTuple

import numpy as np

from hmmtag.batch import Batch
from hmmtag.hmm.view import View
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.parts import LEMMATISER, REVIEW, ModelParts
from hmmtag.tasks.choosing import Decoder, choose


class Annotated(NamedTuple):
    columns: list[list[Any]]  # Each word's text, tag, lemma, start and end.
    bounds: list[int]


def annotate(model: ModelParts, text: str, view: View, lemmas: bool, decoder: Decoder) -> Annotated:
    if lemmas:
        model.require(LEMMATISER)
    if decoder == "review":
        model.require(REVIEW)
    data = re.sub("[\ud800-\udfff]", "\ufffd", text).encode()  # A lone surrogate has no UTF-8.
    batch = model.tokeniser.tokenise(Batch.of_texts(Strings.cut(data, np.array([0, len(data)]))))
    choice = choose(model, batch, [view], decoder)
    if choice.failures:
        raise choice.failures[0]

    starts, ends = (places.tolist() for places in batch.character_spans())
    words = [
        text[start:end] if len(word) == end - start and "\ufffd" in word else word
        for word, start, end in zip(batch.words.tolist(), starts, ends, strict=True)
    ]
    found = (
        model.lemmatiser.lemmas(batch, choice.states()).tolist() if lemmas else [None] * len(words)
    )
    tags = view.strings(choice.labels[0]).tolist()
    return Annotated([words, tags, found, starts, ends], batch.bounds.tolist())
