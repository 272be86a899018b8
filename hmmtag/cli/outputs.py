"""Where the results of `tag` and `convert` go: one stream, or a file for each input."""

import os
import stat
import sys
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path, PurePosixPath

from hmmtag.cli.run import Run
from hmmtag.corpus.sources.source import STDIN, Source
from hmmtag.corpus.writing.sink import Sink
from hmmtag.corpus.writing.writer import Output
from hmmtag.errors import HmmtagError, OptionError, WorkerError, counted
from hmmtag.files import cannot_write, without_compression
from hmmtag.files.guard import Target
from hmmtag.models.parts import UnknownRate
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.scheduling import Result, run_all, workers_for
from hmmtag.views.messages import FileHints, safe_for_terminal
from hmmtag.views.page import is_terminal
from hmmtag.views.progress import Progress

_ENOUGH_TO_JUDGE = 50  # Words.


class _Incomplete(Exception):
    """Some of a file's sequences could not be tagged, and have been reported."""


class _Work:
    """Runs a pipeline, and shows its progress and its troubles as the blocks go by."""

    def __init__(self, run: Run, pipeline: Pipeline, sources: list[Source]) -> None:
        # If each file is one among others, a format may tell them apart.
        are_several = len(sources) > 1 or any(source.folder for source in sources)
        self._pipeline = replace(pipeline, writer=replace(pipeline.writer, names_files=are_several))
        self._run, self._hints = run, FileHints(run)

    def by_source(
        self, sources: list[Source], shows_progress: bool
    ) -> Generator[tuple[Source, Iterator[Output]]]:
        sizes = [source.size for source in sources]
        total = None if None in sizes else sum(filter(None, sizes))
        with (
            closing(workers_for(sources, self._run.jobs, self._run.cluster)) as workers,
            closing(run_all(self._pipeline, sources, workers)) as chunks,
            closing(Progress(total, shows_progress and self._run.are_live)) as self._progress,
        ):
            for index, own in groupby(chain.from_iterable(chunks), itemgetter(0)):
                yield sources[index], self._outputs(sources[index].name, own)

    def _outputs(self, name: str, results: Iterable[Result]) -> Iterator[Output]:
        unknown, lacking, first_lacking = UnknownRate(), 0, 0
        for _, done in results:
            if isinstance(done, HmmtagError):
                raise done
            self._hints.show(name, done.hint)
            self._run.warn(done.warning)
            lacking += len(done.without_text)
            first_lacking = first_lacking or next(iter(done.without_text), 0)
            unknown = unknown.plus(done.unknown)
            if unknown.judged >= _ENOUGH_TO_JUDGE:  # A pipe may never end.
                self._judge_language(name, unknown)

            yield done.output
            self._progress.advance(done.size, done.output.words)
            for warning in done.warnings:
                self._run.warn(str(warning), once=warning.problem)
            self._run.fail(*done.failures)

        self._judge_language(name, unknown)
        if lacking and self._pipeline.model:
            self._run.warn(
                f"{name}:{first_lacking}: no text in {counted(lacking, 'record')}, "
                "of which this is the first; each passes as an empty document"
            )

    def _judge_language(self, name: str, unknown: UnknownRate) -> None:
        if unknown.is_foreign:
            self._run.hint(
                f"{name}: most words are unknown to the model; "
                "if the text is in another language, name a model for it with -m",
                once="language",
            )


def to_stream(run: Run, pipeline: Pipeline) -> None:
    """That of -o, or standard output."""
    sources, path = run.corpus(may_be_replaced=True), run.output
    work = _Work(run, pipeline, sources)
    replaces_input = path and any(_are_one_file(source.name, path) for source in sources)
    with run.writing():
        with (
            run.stream() as stream,
            closing(work.by_source(sources, not is_terminal(path))) as results,
            Sink(safe_for_terminal(stream)) as sink,
        ):
            for _, outputs in results:
                for number, output in enumerate(outputs):
                    if replaces_input and output.is_partial:
                        raise OptionError(
                            "this output leaves out some of its input, so it cannot replace it",
                            "give -o another name",
                            path,
                        )
                    if pipeline.writer.display and not (output.kept_layout or output.table):
                        stream.write(output.data)  # Its only escape bytes are our colours.
                        stream.flush()
                    else:
                        sink.write(output, starts_file=number == 0)
        run.hint(sink.hint, once="table")


def _are_one_file(name: str, path: str) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if name == STDIN else Path(name).stat()
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, Path(path).stat())
    except (OSError, ValueError):
        return False


def _with_suffix(source: Source, suffix: str | None) -> Source:
    """Under the name that it is to have in --output-dir."""
    if not (suffix and source.relative):
        return source
    stem = PurePosixPath(without_compression(source.relative)).with_suffix("")
    return source._replace(relative=f"{stem}{suffix}")


def _sources_to_do(
    run: Run, sources: list[Source], folder: Path, skip_existing: bool
) -> list[Source]:
    """Refuses names that would clash, and leaves out the results of an earlier run."""
    if any(source.name == STDIN for source in sources):
        raise OptionError(
            "standard input has no name for --output-dir", "name files, or use -o FILE"
        )

    # An output folder inside an input folder holds results, not more input.
    real = cache(os.path.realpath)
    fresh, results = [], []
    for source in sources:
        folders_below = islice(Path(source.name).parents, source.relative.count("/"))
        if real(folder) in map(real, folders_below):
            results.append(source.name)
        else:
            fresh.append(source)
    if results:
        run.skipped(results, "in the output folder")

    for name, count in Counter(source.relative for source in fresh).most_common(1):
        if count > 1:
            remedy = "give the folder that holds them all, so that their paths are mirrored"
            raise OptionError(f"{count} inputs would be written to {folder / name}", remedy)

    def is_done(source: Source) -> bool:
        target = folder / source.relative
        # An input is not its own result: that one is left for the guard to refuse.
        return target.exists() and real(target) != real(source.name)

    return [source for source in fresh if not (skip_existing and is_done(source))]


def to_folder(
    run: Run, pipeline: Pipeline, folder: Path, suffix: str | None, skip_existing: bool
) -> None:
    """A new file appears as soon as it is whole, so that a batch can be resumed."""
    found = [_with_suffix(source, suffix) for source in run.corpus()]
    sources = _sources_to_do(run, found, folder, skip_existing)
    targets = [
        Target(f"{folder}/{x.relative}", "--output-dir", makes_folders=True) for x in sources
    ]
    work, failed, made = _Work(run, pipeline, found), [], set[Path]()
    with run.writing(targets=targets):
        with closing(work.by_source(sources, shows_progress=True)) as results:
            for source, outputs in results:
                target, failures_before = folder / source.relative, run.failures
                try:
                    if target.parent not in made:
                        target.parent.mkdir(parents=True, exist_ok=True)
                        made.add(target.parent)
                    with run.drafts.open(target) as stream, Sink(stream) as sink:
                        for number, output in enumerate(outputs):
                            sink.write(output, starts_file=number == 0)
                        if run.failures > failures_before:
                            raise _Incomplete
                    run.hint(sink.hint, once="table")
                    run.drafts.place_new()
                except OSError as error:
                    raise cannot_write(str(target.parent), error) from None
                except WorkerError:
                    raise
                except HmmtagError as error:
                    run.fail(error)
                    failed.append(source.name)
                except _Incomplete:
                    failed.append(source.name)

        count = counted(len(sources), "file")
        if failed:
            run.warn(f"{len(failed)} of {count} failed: {', '.join(failed)}")
        else:
            run.tell(f"Wrote {count} to {folder}.")
