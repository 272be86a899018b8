"""From sources to batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.source import Source
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import map_each
from hmmtag.tokeniser.tokeniser import Tokeniser


def parse(block: Block, options: ReadOptions, tokeniser: Tokeniser) -> Batch:
    batch = block.layout.format.parse(block, tokeniser)
    return replace(batch, tags=tuple(map_tags(tags, options.tag_map) for tags in batch.tags))


def map_tags(tags: Strings, tag_map: Mapping[str, str] | None) -> Strings:
    """Tags that the map lacks stay as they are."""
    if tag_map is None:
        return tags

    def change(tag: str) -> str:
        try:
            return tag and tag_map[tag]
        except KeyError:
            return tag

    return map_each(tags, change)


def read_batches(
    sources: Iterable[Source], options: ReadOptions, tokeniser: Tokeniser | None = None
) -> Iterator[Batch]:
    tokeniser = tokeniser or Tokeniser()
    for source in sources:
        for block in source.blocks(options, tokeniser):
            yield parse(block, options, tokeniser)
