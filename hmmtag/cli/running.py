"""What commands do alike once they run: open models, inputs and workers, and tell the user."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import click

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.reader import parse
from hmmtag.corpus.sources import STDIN, Source, find_sources
from hmmtag.errors import HmmtagError, InputError, OptionError
from hmmtag.models.base import BaseModel
from hmmtag.models.storage import encode_model, load_model, model_name
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.tasks.workers import Workers
from hmmtag.views.messages import Messages, complain
from hmmtag.views.page import output_stream


def open_model(name: str | None, allow_dead_ends: bool = False) -> BaseModel:
    model = load_model(name, allow_dead_ends)
    for warning in model.warnings:
        Messages().warn(f"{model_name(name)}: {warning}")
    return model


def check_target(path: str) -> None:
    """Before a long run, and not after it."""
    target = Path(path)
    if (
        target.is_dir()
        or not target.parent.is_dir()
        or not os.access(target if target.exists() else target.parent, os.W_OK)
    ):
        remedy = "name a file in a folder that exists and that you may write to"
        raise InputError("cannot write the model here", remedy, path)


def write_model(model: BaseModel, path: str) -> None:
    data = encode_model(model)
    with output_stream(path) as stream:
        stream.write(data)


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

    blocks = (block for source in sources for block in source.blocks(options))
    with closing(Workers(jobs or 1).map(parsed, options, blocks)) as batches:
        for batch in batches:
            if batch.block and not options.needs_tags:
                messages.hint(batch.block.hint)
            yield batch


def tagged_file(path: str, options: ReadOptions, for_training: bool = False) -> Iterator[Batch]:
    """A file that an option names. --from and --encoding are for the positional files only."""
    own = replace(options, format=None, encoding=None, unwrap=False, needs_tags=True)
    return batches_from(find_sources([path], for_training), own, Messages())


def cluster_at(address: str, jobs: int | None) -> Workers:
    if jobs is not None:
        raise OptionError("-j does not go with --cluster", "the scheduler's workers do the work")
    from hmmtag.tasks.cluster import Cluster

    return Cluster(address)


def exit_if_any(failures: Iterable[HmmtagError]) -> None:
    """Report what the command went on past, and end with status 1."""
    failures = list(failures)
    for failure in failures:
        complain(failure)
    if failures:
        raise click.exceptions.Exit(1)
