"""What `decode` shows of one sequence."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hmmtag.errors import counted
from hmmtag.hmm.k_best import Route
from hmmtag.kernels.arrays import Ints, run_sums
from hmmtag.tasks.decoding import Explanation
from hmmtag.views.page import Cell, Page, Styled, bar, probability
from hmmtag.views.tagged import colour_of
from hmmtag.views.trellis import show_trellis

_LONG = 200  # Positions, beyond which a sequence is shown as runs.
_RUNS_ON_SCREEN, _PATH_ON_SCREEN = 60, 20
_LEAST_SHOWN = 0.001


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
        show_trellis(page, explained.words.tolist(), explained.trellis)


def _tag(name: str) -> Styled:
    return Styled(name, colour_of(name))


def _spelt_in_full(page: Page, explained: Explanation, visits: Ints) -> str:
    shown = visits[:_LONG] if page.on_terminal else visits
    return " ".join(explained.tags(shown)) + " ..." * (len(shown) < len(visits))


def _show_positions(page: Page, explained: Explanation) -> None:
    columns: dict[str, list[Cell]] = {
        "#": [Styled(str(i + 1), "dim") for i in range(len(explained.words))],
        "word": list(explained.words.tolist()),
        "Viterbi": [_tag(tag) for tag in explained.tags(explained.path)],
    }
    if explained.posterior_labels is not None:
        tags = explained.view.strings(explained.posterior_labels).tolist()
        ranked = [
            sorted(x.items(), key=lambda x: -x[1]) for x in explained.distributions(0, len(tags))
        ]
        columns["posterior"] = [_tag(tag) for tag in tags]
        columns["P"] = [f"{shares[0][1]:.{4 if page.on_terminal else 6}f}" for shares in ranked]
        if page.on_terminal:
            columns[""] = [_stacked_bar(shares) for shares in ranked]
        columns["others"] = [_others(shares[1:], page.on_terminal) for shares in ranked]
    for name, shares in explained.groups.items():
        columns[f"P({name})"] = [
            [Styled(f"{share:.4f} ", ""), bar(share, 8)] if page.on_terminal else f"{share:.6f}"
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


def _run_bounds(labels: Ints) -> Ints:
    return np.concatenate([[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [len(labels)]])


def _show_runs(page: Page, explained: Explanation, labels: Ints, title: str) -> None:
    names = explained.view.names
    if explained.groups and title == "the Viterbi path":  # Runs of groups are what was asked about.
        names = [*names, *explained.groups]
        for number, marks in reversed(list(enumerate(explained.group_states))):
            labels = np.where(marks[explained.path], len(explained.view.names) + number, labels)
        shares = {f"mean P({name})": values for name, values in explained.groups.items()}
    else:
        shares = {"mean P": explained.share_of(labels)}
    bounds = _run_bounds(labels)
    runs = len(bounds) - 1
    bounds = bounds[: _RUNS_ON_SCREEN + 1] if page.on_terminal else bounds
    means = [run_sums(values[: bounds[-1]], bounds) / np.diff(bounds) for values in shares.values()]

    def rows() -> Iterator[list[Cell]]:
        for run, (first, end) in enumerate(pairwise(bounds)):
            name = names[labels[first]]
            places = map(str, (first + 1, end, end - first))
            yield [
                *places,
                _tag(name) if page.on_terminal else name,
                *(f"{x[run]:.4f}" for x in means),
            ]

    page.note(f"{len(labels):,} symbols; {title} has {counted(runs, 'run')}")
    page.table(["from", "to", "length", "state", *shares], rows(), ">>><>")
    if runs >= len(bounds):
        page.note(f"and {counted(runs - _RUNS_ON_SCREEN, 'more run')}, which a pipe shows", "dim")


def _show_figures(page: Page, explained: Explanation) -> None:
    def figure(name: str, log_value: float) -> str:
        return f"{name} = {probability(log_value)} (ln {log_value:.10g})"

    is_joint = len(explained.model.fields) > 1
    share = probability(min(explained.log_joint - explained.log_likelihood, 0), 4)
    page.note(figure("P(words), over all paths", explained.log_likelihood))
    page.note(figure("P(words, Viterbi path)", explained.log_joint))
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
            probability(min(log_joint - explained.log_likelihood, 0), 4),
            spelt(path, visits),
        ]
        for rank, (path, log_joint, visits) in enumerate(paths, 1)
    )
    page.table(["#", "P(words, path)", "P(path | words)", "path"], rows, ">>><")
