"""Reads the rows of a hand-written model, and checks that each is a distribution."""

import json
import math
from collections import Counter
from typing import Any

from hmmtag.errors import ModelError, listed, quoted
from hmmtag.hmm.view import END

TOLERANCE = 0.01
_ROUNDING = 1e-6

Row = dict[str, float]


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ModelError(f"{quoted(key)} comes twice in one object", "keep one of the two")
    return members


def as_object(value: object, name: str) -> dict[str, Any]:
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


class RowReader:
    def __init__(self, allow_dead_ends: bool) -> None:
        self.allow_dead_ends = allow_dead_ends
        self.warnings: list[str] = []

    def row(self, cells: object, name: str, may_be_empty: bool = False) -> Row:
        row = {
            key: value if type(value) is float and 0 <= value <= 1
            else _probability(value, f"the cell {quoted(key)} of {name}")
            for key, value in as_object(cells, name).items()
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
            for state, cells in as_object(file[table], table).items()
        }


def unknown_state(place: str, state: str, states: list[str]) -> ModelError:
    remedy = f"the states are those with a row in transitions: {listed(states)}"
    if state.lower().strip("<>") in ("end", "stop", "final", "e", "eos"):
        remedy += f"; the end is written {END}"
    return ModelError(f"{place} names the unknown state {quoted(state)}", remedy)
