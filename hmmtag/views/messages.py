"""Everything that goes to standard error, and what guards the terminal or pipe of a result."""

import io
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO, Any, cast

import click

from hmmtag.errors import HmmtagError
from hmmtag.files import is_closed_pipe

_CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
_MOST_NAMED = 10  # Files of which the same is said.

# All but the layout's own: tabs, line ends, and the zero bytes of UTF-16, which terminals ignore.
# The surrogates stand for bytes of another encoding, which some terminals take for controls too.
_OBEYED = "[\x01-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\udc80-\udc9f]"


def printable(text: str) -> str:
    """The user's text with its control characters spelt out, so that no terminal obeys them."""
    return text if text.isprintable() else re.sub(_CONTROLS, _spelt_out, text)


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def say_as_is(line: str) -> None:
    """The work goes on though nobody is listening, as after `2>&1 | head`."""
    with abandoning_if_closed(sys.stderr):
        print(line, file=sys.stderr, flush=True)


def _say(text: str, label: str = "", colour: str | None = None) -> None:
    lines = map(printable, (label + text).split("\n"))
    shown = "\n".join(map(_wrapped, lines) if sys.stderr.isatty() else lines)
    if label and sys.stderr.isatty() and wants_colour():
        shown = click.style(label, fg=colour, bold=True) + shown[len(label) :]
    say_as_is(shown)


def _wrapped(line: str) -> str:
    """At spaces, where the terminal would break it anywhere. A long path stays whole."""
    import textwrap

    try:
        width = int(os.environ.get("COLUMNS") or os.get_terminal_size(sys.stderr.fileno()).columns)
    except (OSError, ValueError):
        width = 0
    return textwrap.fill(
        line, width or 80, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def complain(error: HmmtagError) -> None:
    problem, _, remedy = str(error).rpartition("\nhint: ")
    _say(problem, "" if error.path else "error: ", "red")
    _say(remedy, "hint: ", "cyan")


class Messages:
    def __init__(self, quiet: bool = False) -> None:
        self.quiet, self.failures = quiet, 0
        self._said: set[str] = set()

    @property
    def are_live(self) -> bool:
        """Whether to draw progress."""
        return not self.quiet and sys.stderr.isatty()

    def _say_once(self, text: str, key: str, label: str, colour: str) -> None:
        if text and key not in self._said:
            self._said.add(key)
            _say(text, label, colour)

    def tell(self, text: str) -> None:
        if not self.quiet:
            _say(text)

    def hint(self, text: str, once: str = "") -> None:
        """Each hint is given once, and so is each kind that `once` names."""
        if not self.quiet:
            self._say_once(text, once or text, "hint: ", "cyan")

    def skipped(self, paths: Sequence[str], reason: str) -> None:
        more = len(paths) - _MOST_NAMED
        names = ", ".join(paths[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
        self.hint(f"skipped {names}: {reason}")

    def warn(self, text: str, once: str = "") -> None:
        self._say_once(text, once or text, "warning: ", "yellow")

    def fail(self, *errors: HmmtagError) -> None:
        """Reports what the command goes on past. It will end with status 1."""
        for error in errors:
            complain(error)
        self.failures += len(errors)

    def working(self, title: str) -> AbstractContextManager[object]:
        """A spinner."""
        if not self.are_live:
            return nullcontext()
        from rich.console import Console

        return Console(stderr=True).status(title)


class FileHints:
    """Says how each file of a corpus was read, without a line for each of a thousand alike."""

    def __init__(self, messages: Messages) -> None:
        self._messages, self._last, self._files = messages, "", Counter[str]()

    def show(self, name: str, hint: str) -> None:
        if not hint or hint == self._last:  # A file has many blocks.
            return
        self._last, remark = hint, hint.removeprefix(f"{name}: ")
        self._files[remark] += 1
        if self._files[remark] <= _MOST_NAMED:
            self._messages.hint(hint)
        elif self._files[remark] == _MOST_NAMED + 1:
            self._messages.hint(f"{name}, and further files that go unnamed: {remark}")


def abandon(stream: IO[Any]) -> None:
    """Send what is still to come nowhere, or Python would try to flush it on its way out."""
    with suppress(io.UnsupportedOperation), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def abandoning_if_closed(pipe: IO[Any]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        abandon(pipe)


def safe_for_terminal(stream: IO[bytes]) -> IO[bytes]:
    """On a terminal, control characters are spelt out. Files and pipes get every byte."""
    return cast(IO[bytes], _Escaping(stream)) if stream.isatty() else stream


class _Filter(io.BufferedIOBase):
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def __del__(self) -> None:
        """The stream belongs to whoever opened it."""

    def isatty(self) -> bool:
        return self._stream.isatty()

    def flush(self) -> None:
        self._stream.flush()


class _Escaping(_Filter):
    def write(self, data: Any) -> int:
        text = re.sub(_OBEYED, _spelt_out, bytes(data).decode(errors="surrogateescape"))
        self._stream.write(text.encode(errors="surrogateescape"))
        return len(data)


def _spelt_out(control: re.Match[str]) -> str:
    return ascii(control[0])[1:-1].replace("udc", "x")


class OutlivingItsReader(_Filter):
    """For a run that still has files to write when `head` has seen enough."""

    def write(self, data: Any) -> int:
        with abandoning_if_closed(self._stream):
            self._stream.write(data)
        return len(data)

    def flush(self) -> None:
        with abandoning_if_closed(self._stream):
            self._stream.flush()
