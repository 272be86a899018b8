"""`decode --json`. Lists are written a stretch at a time, since one may have ten million items."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import msgspec
import numpy as np

from hmmtag.hmm.k_best import Route
from hmmtag.kernels.arrays import Floats
from hmmtag.tasks.decoding import Explanation
from hmmtag.tasks.trellis import Trellis
from hmmtag.views.page import Page

_STRETCH = 20_000


class _Lazy:
    """A list with an item for each position."""

    def __init__(
        self, length: int, items: Callable[[slice], Sequence[object]], width: int = 1
    ) -> None:
        """`width` is about how many numbers an item has."""
        step = max(1, _STRETCH // width)
        self.stretches = (items(slice(at, at + step)) for at in range(0, length, step))


def write_explanation(page: Page, explained: Explanation) -> None:
    length, names = len(explained.words), explained.model.state_names

    def path_members(route: Route) -> dict[str, object]:
        path, log_joint, visits = route
        members: dict[str, object] = {
            "tags": _Lazy(length, lambda span: explained.tags(path[span]))
        }
        if len(explained.model.fields) > 1:
            members["states"] = _Lazy(length, lambda span: [names[x] for x in path[span].tolist()])
        if visits is not None:
            members["path"] = _Lazy(len(visits), lambda span: explained.tags(visits[span]))
        return members | {"log_joint": log_joint}

    def numbers(values: Floats) -> _Lazy:
        return _Lazy(length, lambda span: np.minimum(values[span], 1).tolist())

    record: dict[str, object] = {} if explained.name is None else {"name": explained.name}
    record["words"] = _Lazy(length, lambda span: explained.words[span].tolist())
    record |= path_members(explained.route) | {"log_likelihood": explained.log_likelihood}
    if (labels := explained.posterior_labels) is not None:
        record["posterior_tags"] = _Lazy(
            length, lambda span: explained.view.strings(labels[span]).tolist()
        )
        record["posterior_log_joint"] = explained.posterior_log_joint
        record["posteriors"] = _Lazy(
            length,
            lambda span: explained.distributions(span.start, span.stop),
            1 + len(explained.table.values) // length,
        )
    if explained.nbest is not None:
        record["nbest"] = tuple(map(path_members, explained.nbest))
    if explained.groups:
        record["groups"] = {name: numbers(shares) for name, shares in explained.groups.items()}
    if explained.trellis:
        record["trellis"] = _trellis(explained.trellis)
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
