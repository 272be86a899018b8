"""What `decode` shows of one sequence: as tables, with its trellis, or as JSON."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from hmmtag.errors import counted
from hmmtag.hmm.k_best import Route
from hmmtag.kernels.arrays import Ints, run_sums
from hmmtag.tasks.decoding import Explanation, Trellis
from hmmtag.views.page import Cell, Page, Styled, bar, colour_of, coloured, probability

_LONG = 200  # Positions, beyond which a sequence is shown as runs.
_RUNS_ON_SCREEN, _PATH_ON_SCREEN = 60, 20
_LEAST_SHOWN = 0.001

_MOST_PAIRS_ON_SCREEN = 9

_STRETCH = 20_000  # About how many numbers become JSON at a time.


def show_explanation(page: Page, explained: Explanation) -> None:
    page.section(explained.name or "")
    if len(explained.words) <= _LONG:
        _show_positions(page, explained)
    else:
        _show_runs(page, explained, explained.view.labels(explained.path), "the Viterbi path")
        if explained.posterior_labels is not None:
            page.section()
            _show_runs(page, explained, explained.posterior_labels, "the posterior path")
    if explained.route.visits is not None:
        page.note(f"The whole path: {_spelt_in_full(page, explained, explained.route.visits)}")
    _show_figures(page, explained)
    if explained.nbest:
        _show_nbest(page, explained, explained.nbest)
    if explained.trellis:
        _show_trellis(page, explained.words.tolist(), explained.trellis)


def _spelt_in_full(page: Page, explained: Explanation, visits: Ints) -> str:
    shown = visits[page.first(_LONG)]
    return " ".join(explained.tags(shown)) + " ..." * (len(shown) < len(visits))


def _show_positions(page: Page, explained: Explanation) -> None:
    columns: dict[str, list[Cell]] = {
        "#": [Styled(str(i + 1), "dim") for i in range(len(explained.words))],
        "word": list(explained.words.tolist()),
        "Viterbi": list(map(coloured, explained.tags(explained.path))),
    }
    if explained.posterior_labels is not None:
        tags = explained.view.strings(explained.posterior_labels).tolist()
        ranked = [
            sorted(x.items(), key=lambda x: -x[1]) for x in explained.distributions(0, len(tags))
        ]
        columns["posterior"] = list(map(coloured, tags))
        columns["P"] = [f"{shares[0][1]:.{4 if page.on_terminal else 6}f}" for shares in ranked]
        if page.on_terminal:
            columns[""] = [_stacked_bar(shares) for shares in ranked]
        columns["others"] = [_others(shares[1:], page.on_terminal) for shares in ranked]
    for name, shares in explained.groups.items():
        columns[f"P({name})"] = [
            [Styled(f"{share:.4f} "), bar(share, 8)] if page.on_terminal else f"{share:.6f}"
            for share in shares.tolist()
        ]
    page.table(list(columns), zip(*columns.values(), strict=True), "><")


def _stacked_bar(shares: list[tuple[str, float]], width: int = 12) -> list[Styled]:
    """The likeliest tag solid, and the next ones shaded."""
    edges = np.rint(np.cumsum([0, *(share for _, share in shares)]) * width).astype(int)
    return [
        Styled("█▒░"[min(rank, 2)] * cells, colour_of(tag))
        for rank, ((tag, _), cells) in enumerate(zip(shares, np.diff(edges).tolist(), strict=True))
    ]


def _others(shares: list[tuple[str, float]], on_terminal: bool) -> Cell:
    if not on_terminal:
        return " ".join(f"{tag}={share:.6g}" for tag, share in shares if share)
    return Styled(" ".join(f"{tag}={p:.3f}" for tag, p in shares[:2] if p >= _LEAST_SHOWN), "dim")


def _show_runs(page: Page, explained: Explanation, labels: Ints, title: str) -> None:
    names = explained.view.names
    if explained.groups and title == "the Viterbi path":  # Runs of groups are what was asked about.
        names = [*names, *explained.groups]
        for number, marks in reversed(list(enumerate(explained.group_states))):
            labels = np.where(marks[explained.path], len(explained.view.names) + number, labels)
        shares = {f"mean P({name})": values for name, values in explained.groups.items()}
    else:
        shares = {"mean P": explained.share_of(labels)}
    bounds = np.r_[0, np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
    runs = len(bounds) - 1
    bounds = bounds[page.first(_RUNS_ON_SCREEN + 1)]
    means = [run_sums(values[: bounds[-1]], bounds) / np.diff(bounds) for values in shares.values()]

    rows: Iterator[list[Cell]] = (
        [
            *map(str, (first + 1, end, end - first)),
            coloured(names[labels[first]]),
            *(f"{x[run]:.4f}" for x in means),
        ]
        for run, (first, end) in enumerate(pairwise(bounds))
    )

    page.note(f"{len(labels):,} symbols; {title} has {counted(runs, 'run')}")
    page.table(["from", "to", "length", "state", *shares], rows, ">>><>")
    if runs >= len(bounds):
        page.note(f"and {counted(runs - _RUNS_ON_SCREEN, 'more run')}, which a pipe shows", "dim")


def _share(explained: Explanation, log_joint: float) -> str:
    """P(path | words)."""
    return probability(min(log_joint - explained.log_likelihood, 0), 4)


def _show_figures(page: Page, explained: Explanation) -> None:
    def figure(name: str, log_value: float) -> str:
        return f"{name} = {probability(log_value)} (ln {log_value:.10g})"

    is_joint, share = len(explained.model.fields) > 1, _share(explained, explained.route.log_joint)
    page.note(figure("P(words), over all paths", explained.log_likelihood))
    page.note(figure("P(words, Viterbi path)", explained.route.log_joint))
    page.note(f"P(Viterbi path | words) = {share}" + ", as a path of joint states" * is_joint)
    if explained.posterior_labels is None:
        return
    differing = (
        np.flatnonzero(explained.posterior_labels != explained.view.labels(explained.path)) + 1
    )
    if len(differing):
        places = ", ".join(map(str, differing[:8].tolist()))
        more = f" and {len(differing) - 8:,} more" * (len(differing) > 8)
        page.note(f"The posterior path differs from Viterbi's at {places}{more}.", "yellow")
        if explained.posterior_log_joint == -math.inf:
            page.note(
                "It is impossible: its tags are the likeliest alone, but cannot go together.",
                "yellow",
            )
        else:
            page.note(figure("P(words, posterior path)", explained.posterior_log_joint))


def _show_nbest(page: Page, explained: Explanation, paths: list[Route]) -> None:
    names = explained.model.state_names

    def spelt(path: Ints, visits: Ints | None) -> Cell:
        if visits is not None:
            return _spelt_in_full(page, explained, visits)
        if not page.on_terminal:
            return " ".join(names[state] for state in path.tolist())
        changed = np.flatnonzero(path != explained.path)
        if len(changed) and (len(path) > _PATH_ON_SCREEN or len(explained.model.fields) > 1):
            changes = (
                f"{i + 1}:{explained.words.item(i)}/{names[path[i]]}" for i in changed[:8].tolist()
            )
            return "as 1, but " + ", ".join(changes) + ", ..." * (len(changed) > 8)
        if len(path) > _PATH_ON_SCREEN:
            return "the Viterbi path"
        return [
            Styled(f"{names[x]} ", "bold yellow" * int(x != best))
            for x, best in zip(path, explained.path, strict=True)
        ]

    page.section(f"The {len(paths)} best paths" if len(paths) > 1 else "The best path")
    rows = (
        [
            str(rank),
            probability(log_joint),
            _share(explained, log_joint),
            spelt(path, visits),
        ]
        for rank, (path, log_joint, visits) in enumerate(paths, 1)
    )
    page.table(["#", "P(words, path)", "P(path | words)", "path"], rows, ">>><")


def _show_trellis(page: Page, words: list[str], trellis: Trellis) -> None:
    """As tables to check a calculation against."""
    digits = 6 if page.on_terminal else 10

    def cells() -> Iterator[list[Cell]]:
        tables = trellis.forward, trellis.backward, trellis.viterbi
        for t, names in enumerate(trellis.names):
            for i, name in enumerate(names):
                pointer, is_best = trellis.pointers[t][i], i == trellis.path[t]
                place = ["", ""] if i and page.on_terminal else [str(t + 1), words[t]]
                values = (probability(table[t][i], digits) for table in tables)
                source = trellis.names[t - 1][pointer] if pointer >= 0 else ""
                row = [name, *values, source, "*" * is_best]
                yield [*place, *(Styled(cell, "bold green" * is_best) for cell in row)]

    def transitions() -> Iterator[list[Cell]]:
        for t, shares in enumerate(trellis.transitions):
            is_crowded = page.on_terminal and np.count_nonzero(shares) > _MOST_PAIRS_ON_SCREEN
            for i, j in np.argwhere(shares > (_LEAST_SHOWN if is_crowded else 0)).tolist():
                source, target = trellis.names[t][i], trellis.names[t + 1][j]
                yield [str(t + 1), source, target, f"{shares[i, j]:.{digits}g}"]

    page.section("Trellis (* marks the Viterbi path)")
    headings = ["t", "word", "state", "forward", "backward", "Viterbi", "from", ""]
    page.table(headings, cells(), "><<>>><")
    if trellis.transitions:
        page.section("Transition posteriors, from t to t + 1")
        page.table(["t", "from", "to", "P"], transitions(), "><<>")


def write_explanation(page: Page, explained: Explanation) -> None:
    """A line of JSON. Each list may have ten million items, so it comes a stretch at a time."""
    names = explained.model.state_names

    def path_members(route: Route) -> dict[str, object]:
        path, log_joint, visits = route
        members: dict[str, object] = {"tags": map(explained.tags, _stretches(path))}
        if len(explained.model.fields) > 1:
            members["states"] = ([names[x] for x in part.tolist()] for part in _stretches(path))
        if visits is not None:
            members["path"] = map(explained.tags, _stretches(visits))
        return members | {"log_joint": log_joint}

    record: dict[str, object] = {} if explained.name is None else {"name": explained.name}
    record["words"] = _stretches(explained.words)
    record |= path_members(explained.route) | {"log_likelihood": explained.log_likelihood}
    if (labels := explained.posterior_labels) is not None:
        record["posterior_tags"] = map(explained.view.strings, _stretches(labels))
        record["posterior_log_joint"] = explained.posterior_log_joint
        step = max(1, _STRETCH // (1 + len(explained.table.values) // len(labels)))
        record["posteriors"] = (
            explained.distributions(at, at + step) for at in range(0, len(labels), step)
        )
    if explained.nbest is not None:
        record["nbest"] = tuple(map(path_members, explained.nbest))
    if explained.groups:
        record["groups"] = {
            name: (np.minimum(part, 1) for part in _stretches(shares))
            for name, shares in explained.groups.items()
        }
    if explained.trellis:
        record["trellis"] = _trellis(explained.trellis)
    page.stream.writelines(_encode(record))
    page.stream.write(b"\n")


def _stretches(column: Any) -> Iterator[Any]:
    return (column[at : at + _STRETCH] for at in range(0, len(column), _STRETCH))


def _trellis(trellis: Trellis) -> dict[str, list[Any]]:
    """Each table has an object for each position, keyed by state."""

    def by_state(rows: Iterable[Any]) -> list[dict[str, Any]]:
        return [dict(zip(*pair, strict=True)) for pair in zip(trellis.names, rows, strict=False)]

    logs = {"forward": trellis.forward, "backward": trellis.backward, "viterbi": trellis.viterbi}
    tables = {name: by_state(np.exp(row).tolist() for row in rows) for name, rows in logs.items()}
    tables |= {f"log_{name}": by_state(row.tolist() for row in rows) for name, rows in logs.items()}
    tables["backpointers"] = by_state(
        [trellis.names[t - 1][i] if i >= 0 else None for i in row]
        for t, row in enumerate(trellis.pointers)
    )
    tables["transitions"] = by_state(
        [{name: p for name, p in zip(onward, row, strict=True) if p} for row in shares.tolist()]
        for onward, shares in zip(trellis.names[1:], trellis.transitions, strict=True)
    )
    return tables


def _encode(value: object) -> Iterator[bytes]:
    """Dictionaries and tuples are searched for iterators, which give the stretches of a list."""
    if isinstance(value, Iterator):
        yield b"["
        for i, stretch in enumerate(value):
            items = stretch if isinstance(stretch, list) else stretch.tolist()
            yield b"," * (i > 0) + msgspec.json.encode(items)[1:-1]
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
