"""The `hmmtag` command: its subcommands, and how errors become exit statuses."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hmmtag.cli import tuning
from hmmtag.cli.help import WithExamples
from hmmtag.errors import HmmtagError, InputError, OptionError
from hmmtag.files import cannot_write, is_closed_pipe
from hmmtag.version import VERSION
from hmmtag.views.messages import Messages, abandon, complain

BAD_DATA, BAD_USAGE, INTERRUPTED = 1, 2, 130
# In the order in which a newcomer needs them.
COMMANDS = "tag train score decode em sample inspect convert treebanks".split()


class _Commands(WithExamples, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Only the one that is named is imported, or all of them for a misspelt name."""
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:
            if name not in self.commands:
                module = import_module(f"hmmtag.cli.{name}")
                self.add_command(_prepared(module.command))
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


def _prepared(command: click.Command) -> click.Command:
    """With what comes before every command's own work, but not before its --help."""
    callback = command.callback
    assert callback is not None

    def prepare_and_run(**given: Any) -> Any:
        _check_empty_values(command, given)
        tuning.take_huge_pages()
        return callback(**given)

    command.callback = prepare_and_run
    return command


def _check_empty_values(command: click.Command, given: dict[str, Any]) -> None:
    """An unset shell variable, as in --dev "$DEV", must not silently pass for one left out."""
    needed = {"model_name", "output", "output_dir", "dictionary"}
    needed -= {"em": {"model_name"}, "train": {"output"}}.get(command.name or "", set())
    for option in command.params:
        name = option.name or ""
        value, shown = given.get(name), "MODEL" if name == "named" else option.opts[0]
        if (value == "" and name in needed) or (option.multiple and "" in (value or ())):
            raise OptionError(f"{shown} is empty", "give it a value, or leave it out")
        if value == "" and name != "word":  # inspect looks that up like any other.
            Messages().warn(f"{shown} is empty, so it changes nothing")
            given[name] = None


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
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))


def run() -> None:
    """The program."""
    tuning.keep_blas_to_one_thread()
    tuning.keep_freed_memory()
    tuning.collect_seldom()

    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # Closed, as some schedulers leave them.
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    _exit_cleanly_on_signals()
    with tuning.leaving_quickly():
        # Click would expand every argument on Windows, and the * of --word "*" is no file.
        main(prog_name="hmmtag", windows_expand_args=False)
