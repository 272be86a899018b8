"""A command's outputs: checked before the work, and put in place when all of it has gone well."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, TYPE_CHECKING

import click

from hmmtag.cli.inputs import Inputs
from hmmtag.errors import listed
from hmmtag.files import Drafts
from hmmtag.files.drafts import is_stream
from hmmtag.files.guard import STANDARD, Target, check_targets
from hmmtag.views.messages import Messages, outliving_its_reader, safe_for_terminal
from hmmtag.views.page import Page, is_terminal

if TYPE_CHECKING:
    from hmmtag.views.figures import Picture


def targets(output: str | None, plot: str | None = None, prints: bool = False) -> list[Target]:
    """Those of -o, which is standard output unless given, and --plot.

    `prints` says that a report goes to standard output besides.
    """
    named = [Target(output or STANDARD, "-o")] + [Target(STANDARD, "")] * prints
    return [*named, Target(plot, "--plot")] if plot else named


class Destinations:
    """Opens outputs. A path of None is standard output."""

    def __init__(self, drafts: Drafts, has_several: bool, messages: Messages) -> None:
        self.drafts, self._has_several, self._messages = drafts, has_several, messages

    @contextmanager
    def raw_stream(self, path: str | None) -> Iterator[IO[bytes]]:
        path = path or STANDARD
        opened = nullcontext(sys.stdout.buffer) if path == STANDARD else self.drafts.open(path)
        with opened as own:
            if path != STANDARD and not is_stream(path):
                yield own
                return
            stream = outliving_its_reader(own) if self._has_several else own
            yield stream
            stream.flush()

    @contextmanager
    def stream(self, path: str | None) -> Iterator[IO[bytes]]:
        with self.raw_stream(path) as stream:
            yield safe_for_terminal(stream)

    @contextmanager
    def page(self, path: str | None) -> Iterator[Page]:
        with self.stream(path) as stream:
            yield Page(stream, is_terminal(path))

    def write(self, path: str | None, data: bytes) -> None:
        with self.stream(path) as stream:
            stream.write(data)

    def draw(self, path: str, picture: "Picture") -> None:
        self.write(path, picture.data)
        if picture.lacking:
            self._messages.warn(
                f"{path} has boxes for {listed(picture.lacking, 5)}, which no font here has; "
                "install one for that script, such as Noto, and delete Matplotlib's font cache"
            )


@contextmanager
def destinations(inputs: Inputs, wanted: Iterable[Target]) -> Iterator[Destinations]:
    """`inputs` must have found every file that the command is going to read."""
    wanted = list(wanted)
    check_targets(wanted, inputs.files)
    with Drafts() as drafts:
        try:
            yield Destinations(drafts, len(wanted) > 1, inputs.messages)
        except click.exceptions.Exit:
            # The command went on past some failures. What it has is worth a new file, but no old.
            drafts.place_new()
            if kept := drafts.to_be_replaced:
                inputs.messages.warn(
                    f"the run failed, so it has not replaced {listed(kept, 5)}; "
                    "to keep what did succeed, write to a new name"
                )
            raise
