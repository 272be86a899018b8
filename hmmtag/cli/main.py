"""The `hmmtag` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hmmtag.cli.command import WithExamples
from hmmtag.errors import HmmtagError, InputError, OptionError
from hmmtag.files import cannot_write, is_closed_pipe
from hmmtag.version import VERSION
from hmmtag.views.messages import abandon, complain

BAD_DATA, BAD_USAGE, INTERRUPTED = 1, 2, 130
# In the order in which a newcomer needs them.
COMMANDS = "tag train score decode em sample inspect convert treebanks".split()

_LARGER_THAN_ANY_BLOCK = 16 << 20
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Commands(WithExamples, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Only the one that is named is imported, or all of them for a misspelt name."""
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:
            if name not in self.commands:
                self.add_command(import_module(f"hmmtag.cli.{name}").command)
        return self.commands.get(cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reporting_failures(ctx):  # --help and --version print from here.
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _reporting_failures(ctx):
            return super().invoke(ctx)


@contextmanager
def _reporting_failures(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except HmmtagError as error:
        complain(error)
        ctx.exit(BAD_USAGE if isinstance(error, OptionError) else BAD_DATA)
    except KeyboardInterrupt:
        ctx.exit(INTERRUPTED)
    except MemoryError:
        complain(InputError("there is not enough memory", "use shorter sequences or fewer -j"))
        ctx.exit(BAD_DATA)
    except OSError as error:
        abandon(sys.stdout)
        if is_closed_pipe(error):
            ctx.exit(0)
        complain(cannot_write(error.filename or "<stdout>", error))
        ctx.exit(BAD_DATA)


@click.group(
    "hmmtag",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    examples="""
        echo "Time flies like an arrow." | hmmtag tag
        hmmtag treebanks
    """,
)
@click.version_option(VERSION, message="%(prog)s %(version)s", prog_name="hmmtag")
def main() -> None:
    """Tag parts of speech, and run hidden Markov models.

    English works at once. For another language, name its model by a code, as in -m ud:fr.

    A FILE is a path, a folder, - for standard input, a treebank such as ud:fr/test, or nltk:NAME.
    It may be compressed. Its format is detected; to name it, use --from FORMAT or FORMAT:PATH.
    """


def _exit_cleanly_on_signals() -> None:
    """So that drafts are removed. A signal that is ignored, as under nohup, stays so."""
    for name in ("SIGTERM", "SIGHUP"):
        if (kind := getattr(signal, name, None)) and signal.getsignal(kind) != signal.SIG_IGN:
            signal.signal(kind, lambda number, _: sys.exit(128 + number))


def _tune_the_process() -> None:
    """These make the program quicker, and would be rude in a library."""
    # Our own workers do the parallel work, and BLAS rounds differently with more threads.
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
    # glibc hands each block's arrays back to the system, only to fault them in for the next. It
    # stops doing so for any size that it has once freed, so allocate that much and drop it.
    bytes(_LARGER_THAN_ANY_BLOCK)
    # Start-up makes many objects and no garbage, and the work itself makes few objects.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def _leave_quickly(statuses: list[int]) -> None:
    """End the process without taking each module apart."""
    for status in statuses:
        with suppress(OSError, ValueError):  # Python's own way out will report it.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)


def run() -> None:
    """The program."""
    _tune_the_process()

    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # Closed, as some schedulers leave them.
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    _exit_cleanly_on_signals()

    statuses: list[int] = []
    atexit.register(_leave_quickly, statuses)  # The first to be registered is the last to run.
    try:
        # Click would expand every argument on Windows, and the * of --word "*" is no file.
        main(prog_name="hmmtag", windows_expand_args=False)
    except SystemExit as exit:
        if isinstance(exit.code, int):
            statuses.append(exit.code)
        raise
