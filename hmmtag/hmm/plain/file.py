"""Plain HMMs and chains in JSON, as people write them by hand."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import msgspec
import numpy as np

from hmmtag.errors import InputError, ModelError, listed, quoted
from hmmtag.hmm.base import MAX_TAGS, BaseHmm
from hmmtag.hmm.plain.chain import Chain, FirstOrderChain
from hmmtag.hmm.plain.contexts import MAX_ORDER, Contexts, Past
from hmmtag.hmm.plain.hmm import Hmm, hmm_of
from hmmtag.hmm.plain.markov import Markov, require_room
from hmmtag.hmm.view import END, START, Shares
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import ONE_TAG

_TABLES = "start transitions emissions arc_emissions contexts".split()
_KEYS = _TABLES + "silent states order format version kind fields provenance comment".split()


_TOLERANCE = 0.01
_ROUNDING = 1e-6


class _Context(msgspec.Struct, forbid_unknown_fields=True):
    after: list[str]
    next: Any


class _RowReader:
    """Checks that each row is a distribution."""

    def __init__(self, allow_dead_ends: bool) -> None:
        self.allow_dead_ends = allow_dead_ends
        self.warnings: list[str] = []

    def row(self, cells: object, name: str, may_be_empty: bool = False) -> Shares:
        row = {
            key: value if type(value) is float and 0 <= value <= 1
            else _probability(value, f"the cell {quoted(key)} of {name}")
            for key, value in _as_object(cells, name).items()
        }  # fmt: skip
        total = math.fsum(row.values())
        if abs(total - 1) < 1e-12 or (total == 0 and may_be_empty and self.allow_dead_ends):
            return row
        if abs(total - 1) > _TOLERANCE + 1e-12:
            remedy = "make it sum to 1"
            if total == 0 and may_be_empty:
                remedy += "; only 'inspect --stationary --damping D' takes a row with no way out"
            raise ModelError(f"{name} sums to {total:.6g}", remedy)
        if abs(total - 1) > _ROUNDING:
            self.warnings.append(f"{name} sums to {total:.6g}, and was rescaled")
        return {key: value / total for key, value in row.items()}

    def rows(self, written: object, table: str) -> dict[str, Shares]:
        return {
            state: self.row(cells, f"the row {quoted(state)} of {table}", table == "transitions")
            for state, cells in _as_object(written, table).items()
        }


def decode_plain(data: bytes, allow_dead_ends: bool) -> Markov:
    try:
        file = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"cannot read this JSON: {error}", "correct or replace the file") from None
    is_hidden = "emissions" in file or "arc_emissions" in file
    _check_keys(file, is_hidden)

    reader = _RowReader(allow_dead_ends)
    start = reader.row(file["start"], "start") if "start" in file else None
    rows = reader.rows(file["transitions"], "transitions") if "transitions" in file else {}
    states = _states(file, rows, start, allow_dead_ends and not is_hidden)
    members: dict[str, Any] = {
        "states": [(state,) for state in states],
        "fields": _converted(file, "fields", tuple[str], ONE_TAG),
        "provenance": _converted(file, "provenance", dict[str, Any], {}),
    }

    if "contexts" in file:
        named: dict[tuple[str, ...], Shares] = {(state,): row for state, row in rows.items()}
        contexts = _contexts(file, reader, states, named | ({(START,): start} if start else {}))
        members |= {"contexts": contexts, "transitions": contexts.first_order()}
    else:
        first = dict.fromkeys(states, 1 / len(states)) if start is None else start
        table = [(_place_of_row(state), rows.get(state, {})) for state in states]
        members["transitions"] = _table([*table, ("start", first)], states)

    if is_hidden:
        members |= _read_emissions(file, reader, states, members["transitions"])
        return hmm_of(warnings=tuple(reader.warnings), **members)
    members |= {"symbols": states, "warnings": tuple(reader.warnings)}
    if "contexts" in file:
        return Chain(**members)
    return FirstOrderChain(order=int(file.get("order", 1)), **members)


def _converted(file: dict[str, Any], key: str, kind: Any, default: object) -> Any:
    try:
        return msgspec.convert(file.get(key, default), kind)
    except msgspec.ValidationError as error:
        raise ModelError(f"cannot read {key}: {error}", "correct it, or leave it out") from None


def _check_keys(file: dict[str, Any], is_hidden: bool) -> None:
    if not file.keys() & _TABLES:
        remedy = "give a model made by 'hmmtag train', or one with start, transitions and emissions"
        raise ModelError("this JSON file is not an hmmtag model", remedy)
    for key in file:
        if key not in _KEYS:
            raise ModelError(
                f"a model has no key {quoted(key)}", f"the keys are {listed(_KEYS, 20)}"
            )
    if file.get("kind") == ("chain" if is_hidden else "hmm"):
        raise ModelError("an hmm has emissions, and a chain has none", "correct the kind")
    if file.get("silent") and not is_hidden:
        raise ModelError("a chain shows every state, so none can be silent", "add emissions")

    if "contexts" in file:
        if file.get("silent") or "arc_emissions" in file:
            problem = "contexts do not go with silent states or arc_emissions"
            raise ModelError(problem, "make a state of each past that matters")
        return
    order = file.get("order", 1)
    if order != 1 and (order != 0 or is_hidden or "transitions" in file):
        problem = "without contexts the order is 1, or 0 for a chain with only a start"
        raise ModelError(problem, "correct the order")
    if order and "transitions" not in file:
        raise ModelError("the model has no transitions", "give each state a row of transitions")
    if "states" in file:
        problem = "only a model with contexts lists its states"
        raise ModelError(problem, "leave them out: they are those with a row in transitions")


def _states(
    file: dict[str, Any], rows: dict[str, Shares], start: Shares | None, adds_targets: bool
) -> list[str]:
    states = [*_converted(file, "states", list[str], []), *rows]
    if "contexts" not in file and (adds_targets or "transitions" not in file):
        states += [x for row in [*rows.values(), start or {}] for x in row if x != END]
    if not states or not all(map(Markov.can_name_state, states)):
        problem = f"the model needs states, and none may be {END}, be empty or hold a tab"
        raise ModelError(problem, "give each state a name and a row in transitions")
    return list(dict.fromkeys(states))


def _place_of_row(*past: str) -> str:
    if len(past) == 1:
        return f"the row {quoted(past[0])} of transitions"
    return f"the context {quoted(' '.join(past))}"


def _table(rows: list[tuple[str, Shares]], states: list[str]) -> Sparse:
    """Each row comes with its place in the file. The last column is the end."""
    index = {state: i for i, state in enumerate([*states, END])}
    columns = []
    for place, row in rows:
        try:
            columns += [index[target] for target in row]
        except KeyError as error:
            raise _unknown_state(place, error.args[0], states) from None

    table = Sparse.of_cells(
        np.repeat(np.arange(len(rows)), [len(row) for _, row in rows]),
        np.array(columns, np.int64),
        np.array([chance for _, row in rows for chance in row.values()]),
        (len(rows), len(index)),
    )
    return table.where(table.values > 0)


def _contexts(
    file: dict[str, Any], reader: _RowReader, states: list[str], rows: dict[tuple[str, ...], Shares]
) -> Contexts:
    """`rows` are those of `start` and `transitions`, which are contexts of one."""
    if START in states:
        raise ModelError(f"in a context {START} is the start, so no state may be", "rename it")
    for context in _converted(file, "contexts", list[_Context], []):
        past, place = tuple(context.after), f"the context {quoted(' '.join(context.after))}"
        if past in rows:
            raise ModelError(f"{place} has two rows", "keep one of the two")
        if len(past) > MAX_ORDER or START in past[1:]:
            raise ModelError(
                f"{place} cannot be", f"give up to {MAX_ORDER} states, {START} only first"
            )
        rows[past] = reader.row(context.next, place)
    if () not in rows:
        rows.setdefault((START,), dict.fromkeys(states, 1 / len(states)))
        for state in (x for x in states if (x,) not in rows):
            problem = f"nothing says what follows the state {quoted(state)} where no context fits"
            raise ModelError(problem, 'give it a row in transitions, or add a context "after": []')

    index, pasts = {state: i for i, state in enumerate([*states, START])}, list[Past]()
    for past in rows:
        for state in (x for x in past if x not in index):
            raise _unknown_state(_place_of_row(*past), state, states)
        pasts.append(tuple(index[state] for state in past))
    contexts = Contexts(pasts, _table([(_place_of_row(*k), x) for k, x in rows.items()], states))
    if _converted(file, "order", int, contexts.order) < contexts.order:
        raise ModelError(
            f"a context has {contexts.order} states, more than the order", "correct it"
        )
    return contexts


def _read_emissions(
    file: dict[str, Any], reader: _RowReader, states: list[str], transitions: Sparse
) -> dict[str, Any]:
    """Those members of an `Hmm`."""
    if len(states) > MAX_TAGS:
        raise ModelError(f"the model has more states than the limit of {MAX_TAGS:,}", "use fewer")
    if "emissions" in file and "arc_emissions" in file:
        by_state, by_arc = (_as_object(file[key], key) for key in ("emissions", "arc_emissions"))
        named = listed([x for x in by_state if x in by_arc] or [*by_state, *by_arc], 5)
        problem = f"the model has both emissions and arc_emissions, for {named}"
        raise ModelError(problem, "keep one kind: either the states emit, or the arcs do")

    silent, arcs = _silent_states(file.get("silent", []), states, transitions), None
    quiet = {states[state] for state in silent}
    if "emissions" in file:
        rows = _state_rows(file, reader, states, quiet)
    else:
        by_pair = _arc_rows(file, reader, states, quiet, transitions)
        arcs, rows = np.array(list(by_pair), np.int64), list(by_pair.values())
    if not any(rows):
        raise ModelError(f"none of the states {listed(states, 5)} ever emits", "let one emit")

    symbols = list(dict.fromkeys(symbol for row in rows for symbol in row))
    try:
        require_room(len(symbols), len(rows))
    except InputError as error:
        raise ModelError(error.problem, error.remedy) from None
    index, emissions = {x: i for i, x in enumerate(symbols)}, np.zeros((len(symbols), len(rows)))
    for column, row in enumerate(rows):
        emissions[[index[symbol] for symbol in row], column] = list(row.values())
    return {"symbols": symbols, "emissions": emissions, "silent": silent, "arcs": arcs}


def _silent_states(names: object, states: list[str], transitions: Sparse) -> tuple[int, ...]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ModelError("silent must be a list of states", 'write it like ["D1", "D2"]')
    index = {state: i for i, state in enumerate(states)}
    for name in (x for x in names if x not in index):
        raise _unknown_state("silent", name, states)
    return in_silent_order([index[name] for name in names], states, transitions)


def in_silent_order(silent: list[int], states: list[str], transitions: Sparse) -> tuple[int, ...]:
    """Each of those states after any that leads to it."""
    sorter = TopologicalSorter[int](dict.fromkeys(sorted(silent), ()))
    inner = transitions.where(
        np.isin(transitions.rows, silent) & np.isin(transitions.columns, silent)
    )
    for source, target in zip(inner.rows.tolist(), inner.columns.tolist(), strict=True):
        sorter.add(target, source)
    try:
        return tuple(sorter.static_order())
    except CycleError as error:
        cycle = listed((states[state] for state in error.args[1]), 20).replace(", ", " -> ")
        problem = f"silent states form a cycle: {cycle}"
        raise ModelError(problem, "let one of them emit, or remove one of those moves") from None


def _emits_though_silent(state: str, table: str) -> ModelError:
    problem = f"the silent state {quoted(state)} has a row in {table}"
    return ModelError(problem, "remove the row, or take the state out of silent")


def _state_rows(
    file: dict[str, Any], reader: _RowReader, states: list[str], quiet: set[str]
) -> list[Shares]:
    written = _as_object(file["emissions"], "emissions")
    for state in (x for x in written if x in quiet and written[x]):
        raise _emits_though_silent(state, "emissions")
    rows = reader.rows({x: written[x] for x in written if x not in quiet}, "emissions")

    for state in sorted(rows.keys() ^ (set(states) - quiet)):
        if state in rows:
            raise _unknown_state("emissions", state, states)
        problem = f"the state {quoted(state)} has no row in emissions"
        raise ModelError(problem, "add one, or list the state under silent")
    return [rows.get(state, {}) for state in states]


def _arc_rows(
    file: dict[str, Any],
    reader: _RowReader,
    states: list[str],
    quiet: set[str],
    transitions: Sparse,
) -> dict[tuple[int, int], Shares]:
    """Sorted. A row for an arc that is never taken does no harm, and is left out."""
    known, rows = set(states), dict[tuple[str, str], Shares]()
    for source, targets in _as_object(file["arc_emissions"], "arc_emissions").items():
        for target, cells in _as_object(targets, f"{quoted(source)} in arc_emissions").items():
            arc = f"the arc from {quoted(source)} to {quoted(target)}"
            if source in quiet:
                raise _emits_though_silent(source, "arc_emissions")
            if target == END:
                raise ModelError(f"{arc} has emissions", f"remove them: a move to {END} has none")
            for state in (x for x in (source, target) if x not in known):
                raise _unknown_state("arc_emissions", state, states)
            rows[source, target] = reader.row(cells, f"the row of {arc}")

    by_pair, inner = (
        {},
        transitions.where((transitions.rows < len(states)) & (transitions.columns < len(states))),
    )
    for pair in zip(inner.rows.tolist(), inner.columns.tolist(), strict=True):
        source, target = (states[state] for state in pair)
        if source in quiet:
            continue
        if (source, target) not in rows:
            problem = f"the arc from {quoted(source)} to {quoted(target)} has no emissions"
            raise ModelError(problem, "give it a row in arc_emissions, or remove the move")
        by_pair[pair] = rows[source, target]
    return by_pair


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ModelError(f"{quoted(key)} comes twice in one object", "keep one of the two")
    return members


def _as_object(value: object, name: str) -> dict[str, Any]:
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
    if not 0 <= number <= 1 + _TOLERANCE:
        fault = "negative" if number < 0 else "not a probability"
        problem = f"{place} is {fault}: {json.dumps(value)[:40]}"
        raise ModelError(problem, 'write a number from 0 to 1, or a fraction like "1/6"')
    return number


def _unknown_state(place: str, state: str, states: list[str]) -> ModelError:
    remedy = f"the states are those with a row in transitions: {listed(states)}"
    if state.lower().strip("<>") in ("end", "stop", "final", "e", "eos"):
        remedy += f"; the end is written {END}"
    return ModelError(f"{place} names the unknown state {quoted(state)}", remedy)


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
