"""Corpora, as programs see them."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from hmmtag.api import arguments
from hmmtag.api.model import SENTENCES_AT_ONCE
from hmmtag.corpus.formats import FORMAT_NAMES
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.lexicons.tagmaps import load_tag_map
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.encoding import codec_name
from hmmtag.corpus.sources.finding import Skipped, find_sources, refuse_held_out_files
from hmmtag.corpus.sources.reader import read_batches
from hmmtag.corpus.sources.source import Source
from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.files import StrPath
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.parts import ModelParts
from hmmtag.models.storage import default_tokeniser
from hmmtag.pipeline.steps import Fields
from hmmtag.text.batch import Batch
from hmmtag.text.strings import only
from hmmtag.tokeniser.tokeniser import Tokeniser

TaggedSentences = Iterable[Sequence[tuple[str, str | None]]]
Sentences = Iterable[Sequence[str]] | TaggedSentences


class Corpus:
    """Files that `read` has found. They are read anew each time that this is iterated."""

    skipped: tuple[tuple[str, str], ...] = ()  # What its folders hold besides: path and reason.

    def __init__(self, sources: list[Source], options: ReadOptions) -> None:
        self._sources, self._options = sources, options

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release's sources had fewer fields, and its `word` was a number."""
        vars(self).update(state)
        self._sources = [Source(*source) for source in self._sources]
        self._options = replace(self._options, word=arguments.column("word", self._options.word))

    def _batches(self, options: ReadOptions | None = None) -> Iterator[Batch]:
        options = options or replace(self._options, tokenise=default_tokeniser().tokenise)
        return map(Batch.without_blanks, read_batches(self._sources, options))

    def __iter__(self) -> Iterator[list[tuple[str, str | None]]]:
        """Each sentence as (word, tag) pairs. A word without a tag has None."""
        for batch in self._batches():
            tags: list[str | None] = [None] * len(batch.words)
            if batch.tags:
                spelt = only(batch.joined_tags(), batch.tags[0].sizes > 0)
                tags = [tag or None for tag in spelt.tolist()]
            pairs = list(zip(batch.words.tolist(), tags, strict=True))
            yield from (pairs[span] for span in batch.spans())

    def words(self) -> Iterator[list[str]]:
        """Each sentence as its words alone."""
        for batch in self._batches():
            words = batch.words.tolist()
            yield from (words[span] for span in batch.spans())


def read(
    *paths: StrPath,
    format: str | None = None,
    encoding: str | None = None,
    tag: str | int | None = None,
    word: str | int | None = None,
    unwrap: bool = False,
    map: StrPath | Mapping[str, str] | None = None,
    sentence: str | int | None = None,
) -> Corpus:
    """Files, folders, `ud:` treebanks or `nltk:` corpora. The options are the command line's."""
    format = arguments.text("format", format)
    encoding = arguments.text("encoding", encoding or None)
    if format not in (None, *FORMAT_NAMES):
        raise OptionError(f"there is no format {quoted(format)}", f"use {listed(FORMAT_NAMES)}")
    if not paths:
        raise OptionError("read needs a path", "name a file, a folder or an nltk: corpus")
    if arguments.flag("unwrap", unwrap) and format and not FORMATS[format].may_be_wrapped:
        raise OptionError(f"unwrap does not apply to the format {format}", "leave it out")

    options = ReadOptions(
        format=format,
        encoding=encoding and codec_name(encoding),
        word=arguments.column("word", word),
        tag=arguments.fields("tag", tag),
        tag_map=_tag_map(map, encoding),
        unwrap=bool(unwrap),
        sentence=arguments.column("sentence", sentence),
    )
    skipped: list[Skipped] = []
    corpus = Corpus(find_sources(paths, skipped), options)
    corpus.skipped = tuple(skipped)
    return corpus


def _tag_map(given: object, encoding: str | None) -> Mapping[str, str] | None:
    if isinstance(given, Mapping):
        for pair in given.items():
            if not all(isinstance(tag, str) and tag for tag in pair):
                raise arguments.wrong(
                    "an entry of map", pair, "an old tag and a new one, both strings"
                )
        return {str(old): str(new) for old, new in given.items()}
    if isinstance(given, str | os.PathLike):
        return load_tag_map(os.fspath(given), encoding)
    if given is not None:
        raise arguments.wrong("map", given, "en-ptb, en-brown, a file or a dictionary")
    return None


def for_training(sentences: Sentences) -> Sentences:
    """The same, with a warning if it is a treebank's folder with its dev and test files."""
    try:
        refuse_held_out_files(sentences._sources if isinstance(sentences, Corpus) else ())
    except InputError as error:
        warnings.warn(str(error), stacklevel=3)
    return sentences


def batches_of(
    sentences: Sentences,
    needs_tags: bool,
    model: ModelParts | None = None,
    fields: Fields | None = None,
    untagged_format: str = "text",
) -> Iterator[Batch]:
    """From a `Corpus`, read as the model would have it, or from lists of words or of pairs."""
    if isinstance(sentences, Corpus):
        options = replace(
            sentences._options, needs_tags=needs_tags, untagged_format=untagged_format
        )
        if model:
            return sentences._batches(model.reading(options, fields))
        return sentences._batches(replace(options, tokenise=Tokeniser().tokenise))
    if isinstance(sentences, str | os.PathLike):
        raise TypeError("expected sentences, not a string; for a file, use hmmtag.read(path)")
    remaining = iter(sentences)
    return map(_batch_of, iter(lambda: list(islice(remaining, SENTENCES_AT_ONCE)), []))


def _batch_of(sentences: Sequence[Any]) -> Batch:
    if any(isinstance(sentence, str) for sentence in sentences):
        raise TypeError("each sentence must be a list of words or of (word, tag), not a string")
    pairs = [[(x, None) if isinstance(x, str) else x for x in sentence] for sentence in sentences]
    try:
        words = [[word for word, _ in sentence] for sentence in pairs]
    except (TypeError, ValueError):
        raise TypeError("expected words or (word, tag) pairs, and found something else") from None

    batch = Batch.of(words)
    tags = Strings.of("" if tag is None else tag for sentence in pairs for _, tag in sentence)
    return replace(batch, tags=(tags,))
