"""The members of a model's JSON object, found without parsing them."""

import re
from collections.abc import Iterable
from mmap import mmap

import msgspec

Json = bytes | mmap
Members = dict[str, memoryview]

_OPENING, _ENDING = b'{"format": "hmmtag",\n "version": ', b"}\n"

# Whatever is no JSON type holds its own JSON, as a table's numbers do.
_ENCODER = msgspec.json.Encoder(enc_hook=lambda part: msgspec.Raw(part.json))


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
