"""Where the results of `tag` and `convert` go: one stream, or a file for each input."""

import os
import stat
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import cache
from itertools import groupby, islice
from pathlib import Path, PurePosixPath

import click

from hmmtag.cli.destinations import Destinations
from hmmtag.corpus.sources.source import STDIN, Source
from hmmtag.corpus.writing.sink import Sink
from hmmtag.corpus.writing.writer import Output
from hmmtag.errors import HmmtagError, OptionError, WorkerError, counted
from hmmtag.files import cannot_write, without_compression
from hmmtag.files.guard import Target
from hmmtag.models.familiarity import Strangeness
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.scheduling import Step, run_all
from hmmtag.pipeline.workers import Workers
from hmmtag.views.messages import FileHints, Messages, complain, safe_for_terminal
from hmmtag.views.page import is_terminal
from hmmtag.views.progress import Progress

_ENOUGH_TO_JUDGE = 50  # Words.


class _Incomplete(Exception):
    """Some of a file's sequences could not be tagged, and have been reported."""


class _LanguageWatch:
    """Says, once in a run, that most words of a file are strange to the model."""

    def __init__(self, messages: Messages, name: str) -> None:
        self._messages, self._name, self._so_far = messages, name, Strangeness()

    def add(self, strangeness: Strangeness) -> None:
        self._so_far = self._so_far.plus(strangeness)
        if self._so_far.judged >= _ENOUGH_TO_JUDGE:  # A pipe may never end.
            self.conclude()

    def conclude(self) -> None:
        if self._so_far.is_foreign:
            self._messages.hint(
                f"{self._name}: most words are unknown to the model; "
                "if the text is in another language, name a model for it with -m",
                once="language",
            )


class _Run:
    """Shows a pipeline's progress and troubles as its steps go by."""

    def __init__(
        self, pipeline: Pipeline, sources: list[Source], workers: Workers, messages: Messages
    ) -> None:
        self._steps, self._sources = run_all(pipeline, sources, workers), sources
        self._messages, self._hints = messages, FileHints(messages)

    def by_source(self, shows_progress: bool) -> Generator[tuple[Source, Iterable[Step]]]:
        sizes = [source.size for source in self._sources]
        total = None if None in sizes else sum(size or 0 for size in sizes)
        with (
            closing(self._steps),
            closing(Progress(total, shows_progress and self._messages.are_live)) as self._progress,
        ):
            for index, steps in groupby(self._steps, lambda step: step.source):
                yield self._sources[index], steps

    def write_steps(
        self, source: Source, steps: Iterable[Step], write: Callable[[Output, bool], None]
    ) -> bool:
        """Returns whether every sequence was tagged."""
        is_complete, language = True, _LanguageWatch(self._messages, source.name)
        lacking, first_lacking = 0, 0
        for number, step in enumerate(steps):
            self._hints.show(source.name, step.hint)
            self._messages.warn(step.warning)
            if isinstance(step.result, HmmtagError):
                raise step.result
            output, failures, warnings, strangeness, without_text = step.result
            lacking += len(without_text)
            first_lacking = first_lacking or next(iter(without_text), 0)
            language.add(strangeness)
            write(output, number == 0)
            self._progress.advance(step.size, output.words)
            for warning in warnings:
                self._messages.warn(str(warning), once=warning.problem)
            for failure in failures:
                complain(failure)
                is_complete = False
        language.conclude()
        if lacking:
            self._messages.warn(
                f"{source.name}:{first_lacking}: no text in {counted(lacking, 'record')}, "
                "of which this is the first; each passes as an empty document"
            )
        return is_complete


def to_stream(
    pipeline: Pipeline,
    sources: list[Source],
    workers: Workers,
    messages: Messages,
    out: Destinations,
    path: str | None,
) -> None:
    run = _Run(pipeline, sources, workers, messages)
    replaced = next((x for x in sources if path and _are_one_file(x.name, path)), None)
    with (
        out.raw_stream(path) as stream,
        closing(run.by_source(not is_terminal(path))) as results,
        Sink(safe_for_terminal(stream)) as sink,
    ):

        def write(output: Output, starts_file: bool) -> None:
            if replaced and output.is_partial:
                problem = "this output leaves out some of its input, so it cannot replace it"
                raise OptionError(problem, "give -o another name", path)
            if pipeline.writer.display and not (output.kept_layout or output.table):
                stream.write(output.data)  # Its only escape bytes are our colours.
                stream.flush()
            else:
                sink.write(output, starts_file)

        are_complete = [run.write_steps(source, steps, write) for source, steps in results]
    messages.hint(sink.hint, once="table")
    if not all(are_complete):
        raise click.exceptions.Exit(1)


def _are_one_file(name: str, path: str) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if name == STDIN else Path(name).stat()
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, Path(path).stat())
    except (OSError, ValueError):
        return False


def with_suffix(sources: list[Source], suffix: str) -> list[Source]:
    """Under the names that they are to have in --output-dir."""

    def renamed(name: str) -> str:
        return str(PurePosixPath(without_compression(name)).with_suffix("")) + suffix

    return [x._replace(relative=renamed(x.relative)) if x.relative else x for x in sources]


def are_documents(sources: list[Source]) -> bool:
    """Whether each is one among others, which a format may then tell apart."""
    return len(sources) > 1 or any(source.folder for source in sources)


def sources_to_do(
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


def targets_in(folder: Path, sources: list[Source]) -> list[Target]:
    return [Target(f"{folder}/{x.relative}", "--output-dir", makes_folders=True) for x in sources]


def to_folder(
    pipeline: Pipeline,
    sources: list[Source],
    workers: Workers,
    messages: Messages,
    out: Destinations,
    folder: Path,
) -> None:
    """A new file appears as soon as it is whole, so that a batch can be resumed."""
    run, failed, made = _Run(pipeline, sources, workers, messages), [], set[Path]()
    with closing(run.by_source(True)) as results:
        for source, steps in results:
            target = folder / source.relative
            try:
                if target.parent not in made:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    made.add(target.parent)
                with out.drafts.open(target) as stream, Sink(stream) as sink:
                    if not run.write_steps(source, steps, sink.write):
                        raise _Incomplete
                messages.hint(sink.hint, once="table")
                out.drafts.place_new()
            except OSError as error:
                raise cannot_write(str(target.parent), error) from None
            except WorkerError:
                raise
            except (HmmtagError, _Incomplete) as error:
                if isinstance(error, HmmtagError):
                    complain(error)
                failed.append(source.name)
    if failed:
        messages.warn(
            f"{len(failed)} of {counted(len(sources), 'file')} failed: {', '.join(failed)}"
        )
        raise click.exceptions.Exit(1)
    messages.tell(f"Wrote {counted(len(sources), 'file')} to {folder}.")
