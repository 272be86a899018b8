"""From sources to batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.source import Source
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch
from hmmtag.text.strings import map_each


def parse(block: Block, options: ReadOptions) -> Batch:
    """Raw text comes as documents that have yet to be tokenised."""
    batch = block.layout.format.parse(block)
    if options.tag_map is None:
        return batch
    return replace(batch, tags=tuple(map_tags(tags, options.tag_map) for tags in batch.tags))


def read_words(options: ReadOptions, block: Block) -> Batch:
    """For work that needs no more of the pipeline than its tokeniser."""
    batch = parse(block, options)
    return options.tokenise(batch) if options.tokenise else batch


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


def read_batches(sources: Iterable[Source], options: ReadOptions) -> Iterator[Batch]:
    return (read_words(options, block) for source in sources for block in source.blocks(options))
