"""Random small models of every plain kind, and all their paths, straight from the JSON."""

from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

END, START = "</s>", "<s>"
KINDS = "first-order", "silent", "arcs", "silent arcs", "contexts", "chain"


def _row(random, keys, zeros=0.3):
    shares = random.dirichlet(np.ones(len(keys))) * (random.random(len(keys)) >= zeros)
    shares[random.integers(len(keys) - (keys[-1] == END))] += 0.1
    return {key: p for key, p in zip(keys, (shares / shares.sum()).tolist(), strict=True) if p}


def random_model(kind, seed, has_end=None):
    random = np.random.default_rng(seed)
    end = [END] * bool(seed % 2 if has_end is None else has_end)
    speaking = list("xyz" if kind == "chain" else "ABC"[: 2 + seed // 2 % 2])
    silent = ["q", "p"] if "silent" in kind else []  # q may lead to p, though it is listed later.
    states = [*sorted(silent), *speaking]

    def onward(state):
        return (silent[silent.index(state) + 1 :] if state in silent else silent) + speaking + end

    model = {
        "start": _row(random, silent + speaking),
        "transitions": {state: _row(random, onward(state)) for state in states},
    }
    if silent:
        model["silent"] = sorted(silent)
    if kind in ("contexts", "chain"):
        pasts = [*product([START, *states], states), *product([START, *states], states, states)]
        chosen = [list(past) for past in pasts if random.random() < 0.3]
        model["contexts"] = [{"after": x, "next": _row(random, states + end)} for x in chosen]
    if "arcs" in kind:
        model["arc_emissions"] = {
            a: {b: _row(random, list("xyz"), 0.1) for b in model["transitions"][a] if b != END}
            for a in speaking
        }
    elif kind != "chain":
        model["emissions"] = {state: _row(random, list("xyz"), 0.1) for state in speaking}
    return model


def move_rows(model):
    """By the past that each follows."""
    rows = {(state,): row for state, row in model.get("transitions", {}).items()}
    rows |= {(START,): model["start"]} if "start" in model else {}
    return rows | {tuple(x["after"]): x["next"] for x in model.get("contexts", ())}


def emission_rows(model):
    """By the state, or the arc."""
    rows = {(state,): row for state, row in model.get("emissions", {}).items()}
    by_arc = model.get("arc_emissions", {})
    return rows | {(a, b): row for a in by_arc for b, row in by_arc[a].items()}


class Path(NamedTuple):
    visits: tuple
    tags: tuple
    chance: float
    moves: tuple  # Each the past of a row, and what came next.
    emitted: tuple


def paths_of(model, symbols):
    """Each that can give the symbols, as it is found."""
    rows, emissions, silent = move_rows(model), emission_rows(model), model.get("silent", ())
    has_end = any(END in row for past, row in rows.items() if past != (START,))
    by_arcs = "arc_emissions" in model

    def extended(path):
        history, done = (START, *path.visits), len(path.tags)
        past = next(history[cut:] for cut in range(len(history) + 1) if history[cut:] in rows)
        if done == len(symbols) and not has_end and history[-1] not in silent:
            yield path
            return
        for state, chance in rows[past].items():
            longer = path._replace(chance=path.chance * chance, moves=(*path.moves, (past, state)))
            if state == END:
                yield from [longer] * (done == len(symbols))
                continue
            longer = longer._replace(visits=(*path.visits, state))
            source = (history[-1], state) if by_arcs else (state,)
            if source[0] in (START, *silent):
                yield from extended(longer)
            elif done < len(symbols):
                chance = emissions.get(source, {state: 1}).get(symbols[done], 0)
                emitted = *path.emitted, (source, symbols[done])
                tags = *path.tags, source[0]
                if chance:
                    yield from extended(
                        longer._replace(tags=tags, chance=longer.chance * chance, emitted=emitted)
                    )

    return extended(Path((), (), 1.0, (), ()))


def all_paths(model, symbols):
    """The likeliest first."""
    return sorted(paths_of(model, symbols), key=lambda path: -path.chance)


def reestimated(model, sequences, hard=False):
    """The rows of moves and of emissions after one round, where they had any count."""
    tables = defaultdict(Counter), defaultdict(Counter)
    for symbols in sequences:
        paths = all_paths(model, symbols)[: 1 if hard else None]
        total = sum(path.chance for path in paths)
        for path in paths:
            for table, events in zip(tables, (path.moves, path.emitted), strict=True):
                for row, cell in events:
                    table[row][cell] += path.chance / total
    return [
        {key: {x: n / row.total() for x, n in row.items()} for key, row in table.items()}
        for table in tables
    ]
