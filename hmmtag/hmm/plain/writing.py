"""Writes a plain model as people would by hand, with a line for each row."""

from collections.abc import Mapping

import msgspec
import numpy as np

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.plain.contexts import Contexts
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.view import END, START, Shares
from hmmtag.kernels.tables.sparse import Sparse


def encode_plain(model: BaseHmm) -> dict[str, object]:
    assert isinstance(model, Markov)
    return _encode_transitions(model) | (_encode_emissions(model) if isinstance(model, Hmm) else {})


def _encode_transitions(model: Markov) -> dict[str, object]:
    names, boundary = [*model.state_names, END], len(model.states)
    if model.contexts is not None:
        return _encode_contexts(model.contexts, model.state_names)
    start = _row(model.transitions, boundary, names)
    if not model.has_memory:
        return {"order": 0, "start": start}
    rows = {name: _row(model.transitions, i, names) for i, name in enumerate(model.state_names)}
    return {"start": start, "transitions": _line_by_line(rows)}


def _encode_contexts(contexts: Contexts, names: list[str]) -> dict[str, object]:
    before, after = [*names, START], [*names, END]
    lines = (
        msgspec.json.encode(
            {"after": [before[x] for x in past], "next": _row(contexts.rows, i, after)}
        )
        for i, past in enumerate(contexts.pasts)
    )
    listed = msgspec.Raw(b"[\n  " + b",\n  ".join(lines) + b"]")
    return {"order": contexts.order, "states": names, "contexts": listed}


def _encode_emissions(model: Hmm) -> dict[str, object]:
    table, names = model.emissions_by_source, model.state_names
    rows = [_row(table, source, model.symbols) for source in range(table.height)]
    # A symbol that no state emits must stay named, or <unk> would take its place.
    next(filter(None, rows)).update(
        {model.symbols[i]: 0.0 for i in np.flatnonzero(~model.emissions.any(1))}
    )

    members: dict[str, object] = {}
    if model.silent:
        members["silent"] = [names[state] for state in sorted(model.silent)]
    if model.arcs is None:
        by_state = {name: row for name, row in zip(names, rows, strict=True) if row}
        return members | {"emissions": _line_by_line(by_state)}
    by_arc: dict[str, dict[str, Shares]] = {}
    for (source, target), row in zip(model.arcs.tolist(), rows, strict=True):
        by_arc.setdefault(names[source], {})[names[target]] = row
    return members | {"arc_emissions": _line_by_line(by_arc)}


def _row(table: Sparse, index: int, keys: list[str]) -> Shares:
    columns, values = table.row(index)
    return dict(zip([keys[i] for i in columns.tolist()], values.tolist(), strict=True))


def _line_by_line(rows: Mapping[str, object]) -> msgspec.Raw:
    members = (msgspec.json.encode({name: row})[1:-1] for name, row in rows.items())
    return msgspec.Raw(b"{\n  " + b",\n  ".join(members) + b"}")
