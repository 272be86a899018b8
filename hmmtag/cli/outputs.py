"""Where the results of `tag` and `convert` go: one stream, or a file for each input."""

import os
import stat
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path, PurePosixPath

import click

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
from hmmtag.pipeline.workers import Workers
from hmmtag.views.messages import FileHints, Messages, complain, safe_for_terminal
from hmmtag.views.page import is_terminal
from hmmtag.views.progress import Progress

_ENOUGH_TO_JUDGE = 50  # Words.


class _Incomplete(Exception):
    """Some of a file's sequences could not be tagged, and have been reported."""


class _Work:
    """Runs a pipeline, and shows its progress and its troubles as the blocks go by."""

    def __init__(self, pipeline: Pipeline, messages: Messages) -> None:
        self._pipeline, self._messages, self._hints = pipeline, messages, FileHints(messages)

    def by_source(
        self, sources: list[Source], workers: Workers, shows_progress: bool
    ) -> Generator[tuple[Source, Iterable[Result]]]:
        sizes = [source.size for source in sources]
        total = None if None in sizes else sum(size or 0 for size in sizes)
        with (
            closing(run_all(self._pipeline, sources, workers)) as results,
            closing(Progress(total, shows_progress and self._messages.are_live)) as self._progress,
        ):
            for index, own in groupby(results, itemgetter(0)):
                yield sources[index], own

    def write(
        self, source: Source, results: Iterable[Result], write: Callable[[Output, bool], None]
    ) -> bool:
        """Returns whether every sequence was tagged."""
        is_complete, unknown, lacking, first_lacking = True, UnknownRate(), 0, 0
        for number, (_, done) in enumerate(results):
            if isinstance(done, HmmtagError):
                raise done
            self._hints.show(source.name, done.hint)
            self._messages.warn(done.warning)
            lacking += len(done.without_text)
            first_lacking = first_lacking or next(iter(done.without_text), 0)
            unknown = unknown.plus(done.unknown)
            if unknown.judged >= _ENOUGH_TO_JUDGE:  # A pipe may never end.
                self._judge_language(source, unknown)

            write(done.output, number == 0)
            self._progress.advance(done.size, done.output.words)
            for warning in done.warnings:
                self._messages.warn(str(warning), once=warning.problem)
            for failure in done.failures:
                complain(failure)
                is_complete = False

        self._judge_language(source, unknown)
        if lacking and self._pipeline.model:
            self._messages.warn(
                f"{source.name}:{first_lacking}: no text in {counted(lacking, 'record')}, "
                "of which this is the first; each passes as an empty document"
            )
        return is_complete

    def _judge_language(self, source: Source, unknown: UnknownRate) -> None:
        if unknown.is_foreign:
            self._messages.hint(
                f"{source.name}: most words are unknown to the model; "
                "if the text is in another language, name a model for it with -m",
                once="language",
            )


def _naming_files(pipeline: Pipeline, sources: list[Source]) -> Pipeline:
    """If each is one among others, a format may tell them apart."""
    are_several = len(sources) > 1 or any(source.folder for source in sources)
    return replace(pipeline, writer=replace(pipeline.writer, names_files=are_several))


def to_stream(run: Run, pipeline: Pipeline, files: Sequence[str], path: str | None) -> None:
    sources = run.corpus(files, may_be_replaced=True)
    work = _Work(_naming_files(pipeline, sources), run.messages)
    replaces_input = path and any(_are_one_file(source.name, path) for source in sources)

    def write(output: Output, starts_file: bool) -> None:
        if replaces_input and output.is_partial:
            problem = "this output leaves out some of its input, so it cannot replace it"
            raise OptionError(problem, "give -o another name", path)
        if pipeline.writer.display and not (output.kept_layout or output.table):
            stream.write(output.data)  # Its only escape bytes are our colours.
            stream.flush()
        else:
            sink.write(output, starts_file)

    with run.writing(path), closing(workers_for(sources, run.jobs, run.cluster)) as workers:
        with (
            run.stream(path) as stream,
            closing(work.by_source(sources, workers, not is_terminal(path))) as results,
            Sink(safe_for_terminal(stream)) as sink,
        ):
            are_complete = [work.write(source, own, write) for source, own in results]
        run.messages.hint(sink.hint, once="table")
        if not all(are_complete):
            raise click.exceptions.Exit(1)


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
    sources: list[Source], folder: Path, skip_existing: bool, messages: Messages
) -> list[Source]:
    """Refuses names that would clash, and leaves out the results of an earlier run."""
    if any(source.name == STDIN for source in sources):
        raise OptionError(
            "standard input has no name for --output-dir", "name files, or use -o FILE"
        )

    # An output folder inside an input folder holds results, not more input.
    home = Path(os.path.realpath(folder))
    real = cache(lambda path: Path(os.path.realpath(path)))
    fresh, results = list[Source](), list[Source]()
    for source in sources:
        folders_below = islice(Path(source.name).parents, source.relative.count("/"))
        is_result = any(real(parent) == home for parent in folders_below)
        (results if is_result else fresh).append(source)
    if results:
        messages.skipped([source.name for source in results], "in the output folder")

    for name, count in Counter(source.relative for source in fresh).most_common(1):
        if count > 1:
            remedy = "give the folder that holds them all, so that their paths are mirrored"
            raise OptionError(f"{count} inputs would be written to {folder / name}", remedy)

    def is_done(source: Source) -> bool:
        target = folder / source.relative
        # An input is not its own result: that one is left for the guard to refuse.
        return target.exists() and os.path.realpath(target) != os.path.realpath(source.name)

    return [source for source in fresh if not (skip_existing and is_done(source))]


def to_folder(
    run: Run,
    pipeline: Pipeline,
    files: Sequence[str],
    folder: Path,
    suffix: str | None,
    skip_existing: bool,
) -> None:
    """A new file appears as soon as it is whole, so that a batch can be resumed."""
    found, messages = [_with_suffix(x, suffix) for x in run.corpus(files)], run.messages
    sources = _sources_to_do(found, folder, skip_existing, messages)
    targets = [
        Target(f"{folder}/{x.relative}", "--output-dir", makes_folders=True) for x in sources
    ]
    work, failed, made = _Work(_naming_files(pipeline, found), messages), [], set[Path]()
    with run.writing_to(targets), closing(workers_for(sources, run.jobs, run.cluster)) as workers:
        with closing(work.by_source(sources, workers, True)) as results:
            for source, own in results:
                target = folder / source.relative
                try:
                    if target.parent not in made:
                        target.parent.mkdir(parents=True, exist_ok=True)
                        made.add(target.parent)
                    with run.drafts.open(target) as stream, Sink(stream) as sink:
                        if not work.write(source, own, sink.write):
                            raise _Incomplete
                    messages.hint(sink.hint, once="table")
                    run.drafts.place_new()
                except OSError as error:
                    raise cannot_write(str(target.parent), error) from None
                except WorkerError:
                    raise
                except (HmmtagError, _Incomplete) as error:
                    if isinstance(error, HmmtagError):
                        complain(error)
                    failed.append(source.name)

        count = counted(len(sources), "file")
        if failed:
            messages.warn(f"{len(failed)} of {count} failed: {', '.join(failed)}")
            raise click.exceptions.Exit(1)
        messages.tell(f"Wrote {count} to {folder}.")
