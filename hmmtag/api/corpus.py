"""Corpora, as programs see them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from hmmtag.api.model import in_groups
from hmmtag.corpus.batch import Batch
from hmmtag.corpus.finding import find_sources
from hmmtag.corpus.formats import FORMAT_NAMES
from hmmtag.corpus.options import ReadOptions, parse_column, parse_fields
from hmmtag.corpus.reader import read_batches
from hmmtag.corpus.sources import Source
from hmmtag.errors import OptionError, listed, quoted
from hmmtag.files import StrPath
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import BaseModel
from hmmtag.models.storage import default_tokeniser
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import only
from hmmtag.tasks.fields import Fields, with_model_defaults

TaggedSentences = Iterable[Sequence[tuple[str, str | None]]]
Sentences = Iterable[Sequence[str]] | TaggedSentences


class Corpus:
    """Files that `read` has found. They are read anew each time that this is iterated."""

    def __init__(self, sources: list[Source], options: ReadOptions) -> None:
        self._sources, self._options = sources, options

    def _batches(self, options: ReadOptions, tokeniser: Tokeniser) -> Iterator[Batch]:
        return map(Batch.without_blanks, read_batches(self._sources, options, tokeniser))

    def __iter__(self) -> Iterator[list[tuple[str, str | None]]]:
        """Each sentence as (word, tag) pairs. A word without a tag has None."""
        for batch in self._batches(self._options, default_tokeniser()):
            tags: list[str | None] = [None] * len(batch.words)
            if batch.tags:
                spelt = batch.joined_tags()
                tags = [tag or None for tag in only(spelt, batch.tags[0].sizes > 0).tolist()]
            pairs = list(zip(batch.words.tolist(), tags, strict=True))
            yield from (pairs[span] for span in batch.spans())

    def words(self) -> Iterator[list[str]]:
        """Each sentence as its words alone."""
        for batch in self._batches(self._options, default_tokeniser()):
            words = batch.words.tolist()
            yield from (words[span] for span in batch.spans())


def read(
    *paths: StrPath,
    format: str | None = None,
    encoding: str | None = None,
    tag: str | int | None = None,
    word: int | None = None,
) -> Corpus:
    """Files, folders or `nltk:` corpora. The options are the command line's."""
    if format not in (None, *FORMAT_NAMES):
        raise OptionError(
            f"there is no format {quoted(str(format))}", f"use {listed(FORMAT_NAMES)}"
        )
    if not paths or (word is not None and word < 1):
        raise OptionError("read needs a path, and counts columns from 1", "check its arguments")
    fields = None if tag is None else parse_fields(str(tag))
    column = None if word is None else parse_column(str(word))
    return Corpus(find_sources(paths), ReadOptions(format, encoding, column, fields))


def batches_of(
    sentences: Sentences,
    needs_tags: bool,
    model: BaseModel | None = None,
    fields: Fields | None = None,
    untagged_format: str = "text",
) -> Iterator[Batch]:
    """From a `Corpus`, read as the model would have it, or from lists of words or of pairs."""
    if isinstance(sentences, Corpus):
        options = replace(
            sentences._options, needs_tags=needs_tags, untagged_format=untagged_format
        )
        if model is None:
            return sentences._batches(options, Tokeniser())
        options = with_model_defaults(options, model, fields or model.fields[:1])
        return sentences._batches(options, model.tokeniser)
    if isinstance(sentences, str):
        raise TypeError("expected sentences, not a string; for a file, use hmmtag.read(path)")
    return map(_batch_of, in_groups(sentences))


def _batch_of(sentences: Sequence[Any]) -> Batch:
    if any(isinstance(sentence, str) for sentence in sentences):
        raise TypeError("each sentence must be a list of words or of (word, tag), not a string")
    pairs = [[(x, None) if isinstance(x, str) else x for x in sentence] for sentence in sentences]
    batch = Batch.of([word for word, _ in sentence] for sentence in pairs)
    return replace(batch, tags=(Strings.of(tag or "" for x in pairs for _, tag in x),))
