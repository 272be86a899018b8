"""Shares one set of reading options among files that need not be alike.

The file behind --dev, --labelled or --predicted may differ from the positional ones in format and
encoding, so each file takes those options that fit it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.reader import parse
from hmmtag.corpus.sources.source import FirstBlock, Source
from hmmtag.errors import HmmtagError, OptionError
from hmmtag.text.batch import Batch

_COLUMN_OPTIONS = ("word", "sentence")
_WORDS_COMPARED = 20


def _as_side_file(source: Source, options: ReadOptions) -> tuple[Source, ReadOptions]:
    """--from and --unwrap are for the positional files. FORMAT:PATH serves the others."""
    source, encoding = source.with_own_encoding(options.encoding)
    return source, replace(options, format=None, encoding=encoding, unwrap=False, needs_tags=True)


class SharedColumns:
    """Gives --word and --sentence to the files that have such columns."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._refusals: dict[str, OptionError] = {}

    def blocks(self, sources: Sequence[Source], options: ReadOptions) -> Iterator[Block]:
        for source in sources:
            if options.word is None and options.sentence is None:
                yield from source.blocks(options)
            else:
                yield from source.blocks_by_trial(partial(self._fitting, options))

    def side_blocks(self, sources: Sequence[Source], options: ReadOptions) -> Iterator[Block]:
        for source in sources:
            source, own = _as_side_file(source, options)
            yield from self.blocks([source], own)

    def require_use(self) -> None:
        """After the last file: an option that none of them took is a mistake."""
        for name, refusal in self._refusals.items():
            if name not in self._taken:
                raise refusal

    def _fitting(self, options: ReadOptions, first_block: FirstBlock) -> ReadOptions:
        for choice in (options, replace(options, sentence=None), replace(options, word=None)):
            given = [name for name in _COLUMN_OPTIONS if getattr(choice, name) is not None]
            if not given:
                continue
            try:
                first_block(choice)
            except OptionError as refusal:
                self._refusals |= dict.fromkeys(given, refusal)
            else:
                self._taken.update(given)
                return choice
        return replace(options, word=None, sentence=None)


def predicted_blocks(
    sources: Sequence[Source], options: ReadOptions, gold: Batch
) -> Iterator[Block]:
    """Another tagger may have kept the gold's columns or written its own. Its words show which.

    `options` are the gold's, and `gold` is its first batch.
    """
    wanted = gold.keys[:_WORDS_COMPARED].tolist()

    def fitting(like_gold: ReadOptions, first_block: FirstBlock) -> ReadOptions:
        fields = like_gold.tag or like_gold.learnt_fields
        own = replace(like_gold, tag=None, word=None, sentence=None, learnt_fields=fields)
        usual = replace(own, learnt_fields=())
        for choice in (own, like_gold, replace(like_gold, sentence=None), usual):
            with suppress(HmmtagError):
                batch = parse(first_block(choice), choice)
                words = batch.keys[:_WORDS_COMPARED].tolist()
                if batch.tags and words and all(map(str.__eq__, words, wanted)):
                    return choice
        return own  # Reading it so will say where it goes wrong.

    for source in sources:
        source, like_gold = _as_side_file(source, options)
        yield from source.blocks_by_trial(partial(fitting, like_gold))
