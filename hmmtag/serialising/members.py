"""The members of a model's JSON object, found without parsing, and read when first needed."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from mmap import mmap
from typing import Generic, TypeVar

import msgspec

from hmmtag.errors import ModelError, OptionError

Json = bytes | mmap
Members = dict[str, memoryview]

_OPENING, _ENDING = b'{"format": "hmmtag",\n "version": ', b"}\n"

# Whatever is no JSON type holds its own JSON, as a table's numbers do.
_ENCODER = msgspec.json.Encoder(enc_hook=lambda part: msgspec.Raw(part.json))

Part = TypeVar("Part")


def members_of(data: Json) -> Members:
    """Raises `msgspec.DecodeError` if that is no JSON object, though not for every fault in it."""
    is_ours = data[: len(_OPENING)] == _OPENING and data[-len(_ENDING) :] == _ENDING
    if is_ours and (members := _by_lines(data)):
        return members
    parsed = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
    return {name: memoryview(value) for name, value in parsed.items()}


def _by_lines(data: Json) -> Members | None:
    """Where the file is as `spelt` left it, a search for line ends skips a large member at once."""
    members, start, head = {}, 0, re.compile(rb'[{ ]"(\w+)": (?=\S)')
    while start < len(data):
        end, found = data.find(b"\n", start), head.match(data, start)
        if not found or (data[end - 1] != ord(",") and end + 1 < len(data)):
            return None
        members[found[1].decode()] = memoryview(data)[found.end() : end - 1]
        start = end + 1
    return members


def taken(members: Members, names: Iterable[str]) -> Members:
    """Removes these, and returns those of them that are not null."""
    found = {name: members.pop(name) for name in names if name in members}
    return {name: json for name, json in found.items() if bytes(json[:4]) != b"null"}


def spelt(members: dict[str, object]) -> bytes:
    """A line for each member, so that `head` shows where a model came from."""
    lines = (b'"%s": %s' % (key.encode(), _ENCODER.encode(x)) for key, x in members.items())
    return b"{" + b",\n ".join(lines) + _ENDING


def joined(members: Members) -> bytes:
    """As one JSON object again."""
    return msgspec.json.encode({name: msgspec.Raw(value) for name, value in members.items()})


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
