"""Runs a pipeline over many sources, and gives the results back source by source, in order."""

from collections.abc import Generator, Iterator, Sequence

from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.source import STDIN, Source
from hmmtag.errors import HmmtagError, OptionError
from hmmtag.pipeline.flow import Done, Pipeline
from hmmtag.pipeline.workers import Workers, available_cores

# What a worker needs to be worth starting: it has to fill a cache of its own first.
_BYTES_FOR_A_THREAD, _FILES_FOR_A_PROCESS, _BLOCKS_FROM_A_PIPE = 2 << 20, 1000, 64
LEAST_FILES_FOR_PROCESSES = 200  # When workers are asked for.
_SMALL_FILE, _SMALL_FILES_TOGETHER = 1 << 15, 1 << 18  # Bytes.

# Each with the number of its source. An error is the last of a source's.
Piece = tuple[int, Block | Source | HmmtagError]
Result = tuple[int, Done | HmmtagError]


def workers_for(sources: Sequence[Source], jobs: int | None, cluster: str | None = None) -> Workers:
    """What suits this input, when the user has asked for that many workers or not said."""
    if cluster:
        if jobs is not None:
            remedy = "the scheduler's workers do the work"
            raise OptionError("-j does not go with --cluster", remedy)
        from hmmtag.pipeline.cluster import Cluster

        return Cluster(cluster)
    if jobs is None and any(source.size is None for source in sources):
        return Workers(min(available_cores(), 4), _BLOCKS_FROM_A_PIPE)
    total = sum(source.size or 0 for source in sources)
    are_small = len(sources) > LEAST_FILES_FOR_PROCESSES and total < _SMALL_FILE * len(sources)
    if jobs is None:
        useful = len(sources) // _FILES_FOR_A_PROCESS if are_small else total // _BYTES_FOR_A_THREAD
        jobs = max(1, min(useful, available_cores()))
    if are_small and jobs > 1:
        from hmmtag.pipeline.processes import Processes

        return Processes(jobs)
    return Workers(jobs)


def run_all(
    pipeline: Pipeline, sources: Sequence[Source], workers: Workers
) -> Generator[list[Result]]:
    """Every source gets at least one result."""
    return workers.map(_run_pieces, pipeline, _chunks(sources, pipeline))


def _chunks(sources: Sequence[Source], pipeline: Pipeline) -> Iterator[list[Piece]]:
    """A block of a large source, or several small files whole."""
    small: list[Piece] = []
    held = 0
    for index, source in enumerate(sources):
        size = source.size if source.size is not None and source.name != STDIN else _SMALL_FILE
        if small and (size >= _SMALL_FILE or held >= _SMALL_FILES_TOGETHER):
            yield small
            small, held = [], 0
        try:
            if size < _SMALL_FILE:
                small.append((index, source.preloaded()))
                held += size + 1024
            else:
                for block in source.blocks(pipeline.reading):
                    yield [(index, block)]
        except HmmtagError as error:
            small.append((index, error))
    if small:
        yield small


def _run_pieces(pipeline: Pipeline, pieces: list[Piece]) -> list[Result]:
    results: list[Result] = []
    for index, work in pieces:
        try:
            if isinstance(work, HmmtagError):
                raise work
            for block in [work] if isinstance(work, Block) else work.blocks(pipeline.reading):
                try:
                    results.append((index, pipeline.process(block)))
                except HmmtagError as error:
                    error.path = error.path or block.name
                    raise
        except HmmtagError as error:
            results.append((index, error))
    return results
