"""Plain HMMs and chains in JSON, as people write them by hand."""

import json
import math
from collections import Counter
from typing import Any

import msgspec
import numpy as np

from hmmtag.corpus.batch import ONE_TAG
from hmmtag.errors import InputError, ModelError, listed, quoted
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.models.base import MAX_TAGS
from hmmtag.models.plain.chain import Chain
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.plain.markov import Markov, require_room
from hmmtag.models.view import END

TOLERANCE = 0.01
_ROUNDING = 1e-6
_KEYS = "start transitions emissions order format version kind fields provenance comment".split()

Row = dict[str, float]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ModelError(f"{quoted(key)} comes twice in one object", "keep one of the two")
    return members


def _object(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ModelError(f"{name} must be an object", 'write it like {"A": ..., "B": ...}')
    return value


def _probability(value: object, place: str) -> float:
    number = math.nan
    try:
        if isinstance(value, str):
            top, slash, bottom = value.partition("/")
            number = float(top) / float(bottom) if slash else float(top)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = float(value)
    except (ValueError, ArithmeticError):
        pass
    if not 0 <= number <= 1 + TOLERANCE:
        fault = "negative" if number < 0 else "not a probability"
        problem = f"{place} is {fault}: {json.dumps(value)[:40]}"
        raise ModelError(problem, 'write a number from 0 to 1, or a fraction like "1/6"')
    return number


class _Reader:
    def __init__(self, allow_dead_ends: bool) -> None:
        self.allow_dead_ends = allow_dead_ends
        self.warnings: list[str] = []

    def row(self, cells: object, name: str, may_be_empty: bool = False) -> Row:
        row = {
            key: value if type(value) is float and 0 <= value <= 1
            else _probability(value, f"the cell {quoted(key)} of {name}")
            for key, value in _object(cells, name).items()
        }  # fmt: skip
        total = math.fsum(row.values())
        if abs(total - 1) < 1e-12 or (total == 0 and may_be_empty and self.allow_dead_ends):
            return row
        if abs(total - 1) > TOLERANCE + 1e-12:
            remedy = "make it sum to 1"
            if total == 0 and may_be_empty:
                remedy += "; only 'inspect --stationary --damping D' takes a row with no way out"
            raise ModelError(f"{name} sums to {total:.6g}", remedy)
        if abs(total - 1) > _ROUNDING:
            self.warnings.append(f"{name} sums to {total:.6g}, and was rescaled")
        return {key: value / total for key, value in row.items()}

    def rows(self, file: dict[str, Any], table: str) -> dict[str, Row]:
        return {
            state: self.row(cells, f"the row {quoted(state)} of {table}", table == "transitions")
            for state, cells in _object(file[table], table).items()
        }


def decode_plain(data: bytes, allow_dead_ends: bool) -> Markov:
    try:
        file = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"cannot read this JSON: {error}", "correct or replace the file") from None
    order = _check_keys(file)
    reader = _Reader(allow_dead_ends)
    start = reader.row(file["start"], "start") if "start" in file else None
    rows = reader.rows(file, "transitions") if order else {}
    states = list(rows) if order else [state for state in start or () if state != END]
    if allow_dead_ends and "emissions" not in file:
        targets = (
            target for row in [*rows.values(), start or {}] for target in row if target != END
        )
        states = list(dict.fromkeys([*states, *targets]))
    if not states or not all(map(Markov.can_name_state, states)):
        problem = f"the model needs states, and none may be {END}, be empty or hold a tab"
        raise ModelError(problem, "give each state a name and a row in transitions")
    rows[END] = dict.fromkeys(states, 1 / len(states)) if start is None else start
    common: dict[str, Any] = {
        "states": [(state,) for state in states],
        "moves": _moves(rows, states),
        "fields": _converted(file, "fields", tuple[str], ONE_TAG),
        "provenance": _converted(file, "provenance", dict[str, Any], {}),
    }
    if "emissions" not in file:
        return Chain(symbols=states, order=order, warnings=tuple(reader.warnings), **common)
    symbols, emissions = _emissions(reader.rows(file, "emissions"), states)
    return Hmm(symbols=symbols, emissions=emissions, warnings=tuple(reader.warnings), **common)


def _converted(file: dict[str, Any], key: str, kind: Any, default: object) -> Any:
    try:
        return msgspec.convert(file.get(key, default), kind)
    except msgspec.ValidationError as error:
        raise ModelError(f"cannot read {key}: {error}", "correct it, or leave it out") from None


def _check_keys(file: dict[str, Any]) -> int:
    """Returns the model's order."""
    if not file.keys() & {"start", "transitions", "emissions"}:
        remedy = "give a model made by 'hmmtag train', or one with start, transitions and emissions"
        raise ModelError("this JSON file is not an hmmtag model", remedy)
    for key in file:
        if key not in _KEYS:
            raise ModelError(f"a model has no key {quoted(key)}", f"the keys are {listed(_KEYS)}")
    is_hidden, order = "emissions" in file, file.get("order", 1)
    if file.get("kind") == ("chain" if is_hidden else "hmm"):
        raise ModelError("an hmm has emissions, and a chain has none", "correct the kind")
    if order != 1 and (order != 0 or is_hidden or "transitions" in file):
        raise ModelError("the order is 1, or 0 for a chain with only a start", "correct the order")
    if order and "transitions" not in file:
        raise ModelError("the model has no transitions", "give each state a row of transitions")
    return int(order)


def _moves(rows: dict[str, Row], states: list[str]) -> Sparse:
    """The start's row comes under the name of the end, since both are the boundary."""
    index = {state: i for i, state in enumerate([*states, END])}
    for source, row in rows.items():
        for target in row:
            if target not in index:
                name = "start" if source == END else f"the row {quoted(source)} of transitions"
                raise _unknown_state(name, target, states)
    cells = [(index[s], index[t], p) for s, row in rows.items() for t, p in row.items() if p]
    sources, targets, chances = map(np.array, zip(*cells, strict=True))
    return Sparse.of_cells(sources, targets, chances, (len(index), len(index)))


def _unknown_state(place: str, state: str, states: list[str]) -> ModelError:
    remedy = f"the states are those with a row in transitions: {listed(states)}"
    return ModelError(f"{place} names the unknown state {quoted(state)}", remedy)


def _emissions(rows: dict[str, Row], states: list[str]) -> tuple[list[str], Any]:
    if len(states) > MAX_TAGS:
        raise ModelError(f"the model has more states than the limit of {MAX_TAGS:,}", "use fewer")
    for state in sorted(rows.keys() ^ set(states)):
        if state in rows:
            raise _unknown_state("emissions", state, states)
        raise ModelError(f"the state {quoted(state)} has no row in emissions", "add one")
    symbols = list(dict.fromkeys(symbol for state in states for symbol in rows[state]))
    try:
        require_room(len(symbols), len(states))
    except InputError as error:
        raise ModelError(error.problem, error.remedy) from None
    index = {symbol: i for i, symbol in enumerate(symbols)}
    emissions = np.zeros((len(symbols), len(states)))
    for column, state in enumerate(states):
        emissions[[index[symbol] for symbol in rows[state]], column] = list(rows[state].values())
    return symbols, emissions


def encode_moves(model: Markov) -> dict[str, object]:
    names, boundary = [*model.state_names, END], len(model.states)
    start = _row(model.moves, boundary, names)
    if not model.has_memory:
        return {"order": 0, "start": start}
    rows = [_row(model.moves, state, names) for state in range(boundary)]
    return {"start": start, "transitions": _line_by_line(model.state_names, rows)}


def encode_emissions(model: Hmm) -> msgspec.Raw:
    rows = [_row(model.emissions_by_state, i, model.symbols) for i in range(len(model.states))]
    # A symbol that no state emits must stay named, or <unk> would take its place.
    rows[0] |= {model.symbols[i]: 0.0 for i in np.flatnonzero(~model.emissions.any(1))}
    return _line_by_line(model.state_names, rows)


def _row(table: Sparse, index: int, keys: list[str]) -> Row:
    columns, values = table.row(index)
    return dict(zip([keys[i] for i in columns], values.tolist(), strict=True))


def _line_by_line(names: list[str], rows: list[Row]) -> msgspec.Raw:
    members = (msgspec.json.encode({k: x})[1:-1] for k, x in zip(names, rows, strict=True))
    return msgspec.Raw(b"{\n  " + b",\n  ".join(members) + b"}")
