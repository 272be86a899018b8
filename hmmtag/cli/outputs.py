"""Where the results of `tag` and `convert` go: one stream, or a file for each input."""

from collections import Counter
from collections.abc import Generator, Iterable
from contextlib import closing
from itertools import groupby
from pathlib import Path

import click

from hmmtag.corpus.sources import STDIN, Source
from hmmtag.corpus.writer import Sink
from hmmtag.errors import HmmtagError, OptionError
from hmmtag.files import cannot_write, replacing
from hmmtag.tasks.scheduling import Job, Step, run_job
from hmmtag.tasks.workers import Workers
from hmmtag.views.messages import Messages, complain
from hmmtag.views.page import is_terminal, output_stream
from hmmtag.views.progress import Progress


class _Run:
    """Shows a job's progress and troubles as its steps go by."""

    def __init__(
        self, job: Job, sources: list[Source], workers: Workers, messages: Messages
    ) -> None:
        self._steps, self._sources, self._messages = (
            run_job(job, sources, workers),
            sources,
            messages,
        )
        self.has_failed = False

    def by_source(self, shows_progress: bool) -> Generator[tuple[Source, Iterable[Step]]]:
        sizes = [source.size for source in self._sources]
        total = None if None in sizes else sum(size or 0 for size in sizes)
        with (
            closing(self._steps),
            closing(Progress(total, shows_progress and self._messages.are_live)) as self._progress,
        ):
            for index, steps in groupby(self._steps, lambda step: step.source):
                yield self._sources[index], steps

    def write_steps(self, steps: Iterable[Step], sink: Sink) -> None:
        for number, step in enumerate(steps):
            if isinstance(step.result, HmmtagError):
                raise step.result
            output, failures, warnings = step.result
            sink.write(output, starts_file=number == 0)
            self._progress.advance(step.size, output.words)
            self._messages.hint(step.hint)
            for warning in warnings:
                self._messages.warn(str(warning), once=warning.problem)
            for failure in failures:
                complain(failure)
                self.has_failed = True


def to_stream(
    job: Job, sources: list[Source], workers: Workers, messages: Messages, path: str | None
) -> None:
    run = _Run(job, sources, workers, messages)
    with output_stream(path) as stream, closing(run.by_source(not is_terminal(path))) as results:
        sink = Sink(stream)
        for _, steps in results:
            run.write_steps(steps, sink)
    if run.has_failed:
        raise click.exceptions.Exit(1)


def sources_to_do(sources: list[Source], folder: Path, skip_existing: bool) -> list[Source]:
    """Refuses names that would clash, and leaves out the results of an earlier run."""
    if any(source.name == STDIN for source in sources):
        raise OptionError(
            "standard input has no name for --output-dir", "name files, or use -o FILE"
        )
    home = folder.resolve()
    folders = {parent: Path(parent).resolve() for parent in {Path(s.name).parent for s in sources}}
    fresh = []
    for source in sources:
        path = folders[Path(source.name).parent] / Path(source.name).name
        if path == home / source.relative:
            remedy = "choose another folder; to rewrite one file in place, use -o"
            raise OptionError(f"--output-dir would overwrite {source.name}", remedy)
        # An output folder inside an input folder holds results, not more input.
        depth = source.relative.count("/")
        if not any(parent == home for parent in path.parents[:depth]):
            fresh.append(source)
    for name, count in Counter(source.relative for source in fresh).most_common(1):
        if count > 1:
            remedy = "give the folder that holds them all, so that their paths are mirrored"
            raise OptionError(f"{count} inputs would be written to {folder / name}", remedy)
    return [s for s in fresh if not (skip_existing and (folder / s.relative).exists())]


def to_folder(
    job: Job, sources: list[Source], workers: Workers, messages: Messages, folder: Path
) -> None:
    run, failed, made = _Run(job, sources, workers, messages), [], set[Path]()
    with closing(run.by_source(True)) as results:
        for source, steps in results:
            target = folder / source.relative
            try:
                if target.parent not in made:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    made.add(target.parent)
                with replacing(target) as stream:
                    run.write_steps(steps, Sink(stream))
            except OSError as error:
                raise cannot_write(str(target.parent), error) from None
            except HmmtagError as error:
                complain(error)
                failed.append(source.name)
    if failed:
        messages.warn(f"{len(failed)} of {len(sources)} files failed: {', '.join(failed)}")
    else:
        messages.tell(f"Wrote {len(sources):,} file{'s' * (len(sources) != 1)} to {folder}.")
    if failed or run.has_failed:
        raise click.exceptions.Exit(1)
