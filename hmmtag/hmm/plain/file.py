"""Reads plain HMMs and chains from JSON, as people write them by hand."""

import json
from typing import Any

import msgspec
import numpy as np

from hmmtag.errors import ModelError, listed, quoted
from hmmtag.hmm.plain.chain import Chain, FirstOrderChain
from hmmtag.hmm.plain.contexts import MAX_ORDER, Contexts, Past
from hmmtag.hmm.plain.dense_hmm import hmm_of
from hmmtag.hmm.plain.emissions_file import read_emissions
from hmmtag.hmm.plain.markov import Markov
from hmmtag.hmm.plain.rows import Row, RowReader, unknown_state, without_repeats
from hmmtag.hmm.view import END, START
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.text.batch import ONE_TAG

_TABLES = "start transitions emissions arc_emissions contexts".split()
_KEYS = _TABLES + "silent states order format version kind fields provenance comment".split()


class _Context(msgspec.Struct, forbid_unknown_fields=True):
    after: list[str]
    next: Any


def decode_plain(data: bytes, allow_dead_ends: bool) -> Markov:
    try:
        file = json.loads(data, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"cannot read this JSON: {error}", "correct or replace the file") from None
    is_hidden = "emissions" in file or "arc_emissions" in file
    _check_keys(file, is_hidden)

    reader = RowReader(allow_dead_ends)
    start = reader.row(file["start"], "start") if "start" in file else None
    rows = reader.rows(file, "transitions") if "transitions" in file else {}
    states = _states(file, rows, start, allow_dead_ends and not is_hidden)
    members: dict[str, Any] = {
        "states": [(state,) for state in states],
        "fields": _converted(file, "fields", tuple[str], ONE_TAG),
        "provenance": _converted(file, "provenance", dict[str, Any], {}),
    }

    if "contexts" in file:
        named: dict[tuple[str, ...], Row] = {(state,): row for state, row in rows.items()}
        contexts = _contexts(file, reader, states, named | ({(START,): start} if start else {}))
        members |= {"contexts": contexts, "moves": contexts.first_order()}
    else:
        first = dict.fromkeys(states, 1 / len(states)) if start is None else start
        table = [(_place_of_row(state), rows.get(state, {})) for state in states]
        members["moves"] = _table([*table, ("start", first)], states)

    if is_hidden:
        members |= read_emissions(file, reader, states, members["moves"])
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
    file: dict[str, Any], rows: dict[str, Row], start: Row | None, adds_targets: bool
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


def _table(rows: list[tuple[str, Row]], states: list[str]) -> Sparse:
    """Each row comes with its place in the file. The last column is the end."""
    index = {state: i for i, state in enumerate([*states, END])}
    columns = []
    for place, row in rows:
        try:
            columns += [index[target] for target in row]
        except KeyError as error:
            raise unknown_state(place, error.args[0], states) from None

    table = Sparse.of_cells(
        np.repeat(np.arange(len(rows)), [len(row) for _, row in rows]),
        np.array(columns, np.int64),
        np.array([chance for _, row in rows for chance in row.values()]),
        (len(rows), len(index)),
    )
    return table.where(table.values > 0)


def _contexts(
    file: dict[str, Any], reader: RowReader, states: list[str], rows: dict[tuple[str, ...], Row]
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
            raise unknown_state(_place_of_row(*past), state, states)
        pasts.append(tuple(index[state] for state in past))
    contexts = Contexts(pasts, _table([(_place_of_row(*k), x) for k, x in rows.items()], states))
    if _converted(file, "order", int, contexts.order) < contexts.order:
        raise ModelError(
            f"a context has {contexts.order} states, more than the order", "correct it"
        )
    return contexts
