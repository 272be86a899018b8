"""Reads what a hand-written HMM emits: from its states or from its arcs, and which are silent."""

from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from hmmtag.errors import InputError, ModelError, listed, quoted
from hmmtag.hmm.base import MAX_TAGS
from hmmtag.hmm.plain.markov import require_room
from hmmtag.hmm.plain.rows import Row, RowReader, as_object, unknown_state
from hmmtag.hmm.view import END
from hmmtag.kernels.tables.sparse import Sparse


def read_emissions(
    file: dict[str, Any], reader: RowReader, states: list[str], moves: Sparse
) -> dict[str, Any]:
    """Those members of an `Hmm`."""
    if len(states) > MAX_TAGS:
        raise ModelError(f"the model has more states than the limit of {MAX_TAGS:,}", "use fewer")
    if "emissions" in file and "arc_emissions" in file:
        by_state, by_arc = (as_object(file[key], key) for key in ("emissions", "arc_emissions"))
        named = listed([x for x in by_state if x in by_arc] or [*by_state, *by_arc], 5)
        problem = f"the model has both emissions and arc_emissions, for {named}"
        raise ModelError(problem, "keep one kind: either the states emit, or the arcs do")

    silent, arcs = _silent_states(file.get("silent", []), states, moves), None
    quiet = {states[state] for state in silent}
    if "emissions" in file:
        rows = _state_rows(file, reader, states, quiet)
    else:
        by_pair = _arc_rows(file, reader, states, quiet, moves)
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


def _silent_states(names: object, states: list[str], moves: Sparse) -> tuple[int, ...]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ModelError("silent must be a list of states", 'write it like ["D1", "D2"]')
    index = {state: i for i, state in enumerate(states)}
    for name in (x for x in names if x not in index):
        raise unknown_state("silent", name, states)
    return in_silent_order([index[name] for name in names], states, moves)


def in_silent_order(silent: list[int], states: list[str], moves: Sparse) -> tuple[int, ...]:
    """Each of those states after any that leads to it."""
    sorter = TopologicalSorter[int](dict.fromkeys(sorted(silent), ()))
    inner = moves.where(np.isin(moves.rows, silent) & np.isin(moves.columns, silent))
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
    file: dict[str, Any], reader: RowReader, states: list[str], quiet: set[str]
) -> list[Row]:
    written = as_object(file["emissions"], "emissions")
    for state in (x for x in written if x in quiet and written[x]):
        raise _emits_though_silent(state, "emissions")
    rows = reader.rows(
        {"emissions": {x: written[x] for x in written if x not in quiet}}, "emissions"
    )

    for state in sorted(rows.keys() ^ (set(states) - quiet)):
        if state in rows:
            raise unknown_state("emissions", state, states)
        problem = f"the state {quoted(state)} has no row in emissions"
        raise ModelError(problem, "add one, or list the state under silent")
    return [rows.get(state, {}) for state in states]


def _arc_rows(
    file: dict[str, Any], reader: RowReader, states: list[str], quiet: set[str], moves: Sparse
) -> dict[tuple[int, int], Row]:
    """Sorted. A row for an arc that is never taken does no harm, and is left out."""
    known, rows = set(states), dict[tuple[str, str], Row]()
    for source, targets in as_object(file["arc_emissions"], "arc_emissions").items():
        for target, cells in as_object(targets, f"{quoted(source)} in arc_emissions").items():
            arc = f"the arc from {quoted(source)} to {quoted(target)}"
            if source in quiet:
                raise _emits_though_silent(source, "arc_emissions")
            if target == END:
                raise ModelError(f"{arc} has emissions", f"remove them: a move to {END} has none")
            for state in (x for x in (source, target) if x not in known):
                raise unknown_state("arc_emissions", state, states)
            rows[source, target] = reader.row(cells, f"the row of {arc}")

    by_pair, inner = {}, moves.where((moves.rows < len(states)) & (moves.columns < len(states)))
    for pair in zip(inner.rows.tolist(), inner.columns.tolist(), strict=True):
        source, target = (states[state] for state in pair)
        if source in quiet:
            continue
        if (source, target) not in rows:
            problem = f"the arc from {quoted(source)} to {quoted(target)} has no emissions"
            raise ModelError(problem, "give it a row in arc_emissions, or remove the move")
        by_pair[pair] = rows[source, target]
    return by_pair
