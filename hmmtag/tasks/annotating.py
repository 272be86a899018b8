"""Splits and tags a Python string, and says where in it each word stands."""

import re
from typing import Any, NamedTuple

import numpy as np

from hmmtag.corpus.batch import Batch
from hmmtag.hmm.view import View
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
    tokens = model.tokeniser.sentences(data)
    batch = Batch.of_raw(tokens)
    choice = choose(model, batch, [view], decoder)
    if choice.failures:
        raise choice.failures[0]

    # A place in bytes, less the bytes that continue a character, is a place in the string.
    continuing = np.flatnonzero(np.frombuffer(data, np.uint8) & 0xC0 == 0x80)
    starts, ends = (
        (x - np.searchsorted(continuing, x)).tolist()
        for x in (tokens.typed.starts, tokens.typed.ends)
    )
    words = [
        text[start:end] if len(word) == end - start and "\ufffd" in word else word
        for word, start, end in zip(tokens.words.tolist(), starts, ends, strict=True)
    ]
    found = (
        model.lemmatiser.lemmas(batch, choice.states()).tolist() if lemmas else [None] * len(words)
    )
    tags = view.strings(choice.labels[0]).tolist()
    return Annotated([words, tags, found, starts, ends], tokens.bounds.tolist())
