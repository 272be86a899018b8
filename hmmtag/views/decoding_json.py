"""`decode --json`. Lists are written a stretch at a time, since one may have ten million items."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import msgspec
import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.tasks.decoding import Explanation
from hmmtag.tasks.trellis import Trellis
from hmmtag.views.page import Page

_STRETCH = 20_000


class _Lazy:
    """A list with an item for each position."""

    def __init__(self, length: int, items: Callable[[slice], Sequence[object]]) -> None:
        self.stretches = (items(slice(at, at + _STRETCH)) for at in range(0, length, _STRETCH))


def write_explanation(page: Page, told: Explanation) -> None:
    length, names = len(told.words), told.model.state_names

    def path_members(path: Ints, log_joint: float) -> dict[str, object]:
        members: dict[str, object] = {"tags": _Lazy(length, lambda span: told.tags(path[span]))}
        if len(told.model.fields) > 1:
            members["states"] = _Lazy(length, lambda span: [names[x] for x in path[span].tolist()])
        return members | {"log_joint": log_joint}

    def numbers(values: Floats) -> _Lazy:
        return _Lazy(length, lambda span: np.minimum(values[span], 1).tolist())

    record: dict[str, object] = {} if told.name is None else {"name": told.name}
    record["words"] = _Lazy(length, lambda span: told.words[span].tolist())
    record |= path_members(told.path, told.log_joint) | {"log_likelihood": told.log_likelihood}
    if (labels := told.posterior_labels) is not None:
        record["posterior_tags"] = _Lazy(
            length, lambda span: told.view.strings(labels[span]).tolist()
        )
        record["posterior_log_joint"] = told.posterior_log_joint
        record["posteriors"] = _Lazy(length, lambda span: told.distributions(span.start, span.stop))
    if told.nbest is not None:
        record["nbest"] = tuple(path_members(*path) for path in told.nbest)
    if told.groups:
        record["groups"] = {name: numbers(shares) for name, shares in told.groups.items()}
    if told.trellis:
        record["trellis"] = _trellis(told.trellis)
    page.stream.writelines(_encode(record))
    page.stream.write(b"\n")


def _trellis(trellis: Trellis) -> dict[str, list[Any]]:
    """Each table has an object for each position, keyed by state."""

    def by_state(rows: Sequence[Any]) -> list[dict[str, Any]]:
        return [dict(zip(*pair, strict=True)) for pair in zip(trellis.names, rows, strict=False)]

    logs = {"forward": trellis.forward, "backward": trellis.backward, "viterbi": trellis.viterbi}
    tables = {name: by_state([np.exp(row).tolist() for row in rows]) for name, rows in logs.items()}
    tables |= {
        f"log_{name}": by_state([row.tolist() for row in rows]) for name, rows in logs.items()
    }
    tables["backpointers"] = by_state(
        [
            [trellis.names[t - 1][i] if i >= 0 else None for i in row]
            for t, row in enumerate(trellis.pointers)
        ]
    )
    tables["transitions"] = by_state(
        [
            [{name: p for name, p in zip(onward, row, strict=True) if p} for row in shares.tolist()]
            for onward, shares in zip(trellis.names[1:], trellis.transitions, strict=True)
        ]
    )
    return tables


def _encode(value: object) -> Iterator[bytes]:
    """Dictionaries and tuples are searched for lazy lists."""
    if isinstance(value, _Lazy):
        yield b"["
        for i, stretch in enumerate(value.stretches):
            yield b"," * (i > 0) + msgspec.json.encode(stretch)[1:-1]
        yield b"]"
    elif isinstance(value, dict):
        for i, (key, member) in enumerate(value.items()):
            yield (b"," if i else b"{") + msgspec.json.encode(key) + b":"
            yield from _encode(member)
        yield b"}"
    elif isinstance(value, tuple):
        for i, item in enumerate(value):
            yield b"," if i else b"["
            yield from _encode(item)
        yield b"]"
    else:
        yield msgspec.json.encode(value)
