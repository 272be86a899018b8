"""The errors that hmmtag raises on purpose. Each says what is wrong, where, and what to do."""

from collections.abc import Iterable
from itertools import islice


class HmmtagError(Exception):
    """The base of all our errors. `path` and `line` are None where they do not apply."""

    def __init__(
        self, problem: str, remedy: str, path: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(problem, remedy, path, line)
        self.problem, self.remedy, self.path, self.line = problem, remedy, path, line

    def __str__(self) -> str:
        # Editors and terminals can jump to file:line.
        place = "".join(f"{part}:" for part in (self.path, self.line) if part is not None)
        return f"{place} {self.problem}\nhint: {self.remedy}".lstrip()


class InputError(HmmtagError):
    """A corpus or another file cannot be read, written or used."""


class WorkerError(InputError):
    """The run cannot go on, through no fault of the file in hand."""


class ModelError(HmmtagError):
    """A model file is missing, damaged or not ours."""


class OptionError(HmmtagError):
    """A setting is impossible, or does not apply."""


def quoted(text: str) -> str:
    """The user's text for a message: short, and with no control character left in it."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    """The first few names, for a message."""
    shown = [quoted(name)[1:-1] for name in islice(names, most + 1)]
    return ", ".join([*shown[:most], "..."] if len(shown) > most else shown)


def counted(number: float, noun: str) -> str:
    """Such as "1 word" and "2,000 words"."""
    return f"{number:,.0f} {noun}{'s' * (round(number) != 1)}"


def missing_extra(package: str, extra: str) -> InputError:
    return InputError(
        f"this needs {package}, which is not installed",
        f"install hmmtag's '{extra}' extra: pip install '.[{extra}]' in its source folder",
    )
