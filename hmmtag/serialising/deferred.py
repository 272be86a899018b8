"""A part of a model that is read from its JSON only when a command first needs it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Generic, TypeVar

import msgspec

from hmmtag.errors import ModelError, OptionError

Part = TypeVar("Part")


@contextmanager
def reporting_damage(path: str | None = None) -> Iterator[None]:
    try:
        yield
    except (msgspec.DecodeError, ValueError, OverflowError, OptionError, RecursionError) as error:
        problem = error.problem if isinstance(error, OptionError) else str(error)
        remedy = "copy or train it again"
        raise ModelError(f"the model is damaged: {problem}", remedy, path) from None


class Deferred(Generic[Part]):
    def __init__(
        self,
        json: msgspec.Raw | None = None,
        read: Callable[[msgspec.Raw], Part] | None = None,
        path: str | None = None,
    ) -> None:
        """`read` must be such as pickle can send to a cluster. `path` is for its errors."""
        self._json, self._read, self._path = json, read, path

    @staticmethod
    def of(part: Part) -> "Deferred[Part]":
        """One that has just been learnt, and has no JSON yet."""
        made = Deferred[Part]()
        made.value = part
        return made

    @cached_property
    def value(self) -> Part:
        assert self._read is not None and self._json is not None
        with reporting_damage(self._path):
            return self._read(self._json)

    def member(self, write: Callable[[Part], object]) -> object:
        """For a model file: the JSON that it came from, on one line, or else what `write` makes."""
        if self._json is None:
            return write(self.value)
        with reporting_damage(self._path):
            return msgspec.Raw(msgspec.json.format(self._json, indent=-1))
