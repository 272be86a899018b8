"""Finding and reading the corpora that a command names, with hints for the user."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.finding import find_sources
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.reader import parse
from hmmtag.corpus.sources import STDIN, Source
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.tasks.workers import Workers
from hmmtag.views.messages import Messages


def sources_of(
    files: Sequence[str], messages: Messages, for_training: bool = False
) -> list[Source]:
    sources = find_sources(files, for_training)
    if any(source.name == STDIN for source in sources) and sys.stdin.isatty():
        messages.hint("reading what you type; Ctrl-D ends it")
    return sources


def batches_from(
    sources: Sequence[Source],
    options: ReadOptions,
    messages: Messages,
    tokeniser: Tokeniser | None = None,
    jobs: int | None = None,
) -> Iterator[Batch]:
    tokeniser = tokeniser or Tokeniser()

    def parsed(options: ReadOptions, block: Block) -> Batch:
        return parse(block, options, tokeniser)

    blocks = (block for source in sources for block in source.blocks(options, tokeniser))
    with closing(Workers(jobs or 1).map(parsed, options, blocks)) as batches:
        for batch in batches:
            if batch.block and not options.needs_tags:
                messages.hint(batch.block.hint)
            yield batch


def tagged_file(path: str, options: ReadOptions, for_training: bool = False) -> Iterator[Batch]:
    """A file that an option names. --from and --encoding are for the positional files only."""
    own = replace(options, format=None, encoding=None, unwrap=False, needs_tags=True)
    return batches_from(find_sources([path], for_training), own, Messages())
