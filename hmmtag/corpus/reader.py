"""From sources to batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.formats import FORMATS
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources import Source
from hmmtag.corpus.text import map_each
from hmmtag.corpus.tokeniser import Tokeniser


def parse(block: Block, options: ReadOptions, tokeniser: Tokeniser) -> Batch:
    return mapped(FORMATS[block.layout.format].parse(block, tokeniser), options.tag_map)


def mapped(batch: Batch, tag_map: Mapping[str, str] | None) -> Batch:
    """The batch with its tags mapped. Those that the map lacks stay as they are."""
    if tag_map is None:
        return batch

    def change(tag: str) -> str:
        try:
            return tag and tag_map[tag]
        except KeyError:
            return tag

    return replace(batch, tags=tuple(map_each(column, change) for column in batch.tags))


def read_batches(
    sources: Iterable[Source], options: ReadOptions, tokeniser: Tokeniser | None = None
) -> Iterator[Batch]:
    tokeniser = tokeniser or Tokeniser()
    for source in sources:
        for block in source.blocks(options):
            yield parse(block, options, tokeniser)
