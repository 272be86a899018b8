"""The rounds of `em` as they finish, and how it ended."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from hmmtag.errors import counted
from hmmtag.unsupervised.learning import Outcome
from hmmtag.unsupervised.monitor import Round
from hmmtag.unsupervised.plan import Plan
from hmmtag.views.messages import Messages, say_as_is
from hmmtag.views.page import Page

if TYPE_CHECKING:
    from rich.live import Live

_ROWS_ON_SCREEN = 12
_REASONS = {
    "converged": "Converged",
    "round limit": "Stopped at the round limit",
    "no gain on dev": "Stopped for no gain on dev",
}


class Row(NamedTuple):
    states: int
    round: int
    log_likelihood: float
    dev_accuracy: float | None


class RoundsView:
    def __init__(self, messages: Messages, for_json: Page | None, plan: Plan) -> None:
        self.rows: list[Row] = []
        self._messages, self._json, self._plan = messages, for_json, plan
        self._has_sizes = len(plan.states or ()) > 1 or plan.finds_topology
        self._live: Live | None = None

    def add(self, round: Round) -> None:
        row = Row(len(round.model.states), round.number, round.log_likelihood, round.dev_accuracy)
        self.rows.append(row)
        if self._json:
            if self._live:
                self._draw()  # Without the spinner.
            self._write(
                {k: x for k, x in row._asdict().items() if k != "states" or self._has_sizes}
            )
        elif self._messages.are_live:
            self._draw()
        elif not self._messages.quiet:
            cells = self._cells(len(self.rows) - 1)
            if len(self.rows) == 1:
                say_as_is("\t".join(cells))
            say_as_is("\t".join(cells.values()))

    def announce(self, doing: str) -> None:
        if self._messages.are_live and not (self._json and self._json.on_terminal):
            self._draw(doing)
        else:
            self._messages.tell(f"{doing}.")

    def _cells(self, index: int) -> dict[str, str]:
        row = self.rows[index]
        cells = {"states": str(row.states)} if self._has_sizes else {}
        cells["round"], cells["log likelihood"] = str(row.round), f"{row.log_likelihood:.4f}"
        gain = row.log_likelihood - self.rows[index - 1].log_likelihood
        cells["change"] = f"{gain:+.4f}" if row.round else ""
        if row.dev_accuracy is not None:
            cells["dev accuracy"] = f"{100 * row.dev_accuracy:.2f}"
        return cells

    def _draw(self, doing: str = "") -> None:
        from rich import box
        from rich.console import Console, Group, RenderableType
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.table import Column, Table

        parts: list[RenderableType] = [Spinner("dots", doing)] if doing else []
        shown = [self._cells(i) for i in range(len(self.rows))[-_ROWS_ON_SCREEN:]]
        if shown and not self._json:
            columns = (Column(name, justify="right") for name in shown[0])
            table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
            for cells in shown:
                table.add_row(*cells.values())
            parts.insert(0, table)
        if self._live is None:
            self._live = Live(Group(*parts), console=Console(stderr=True), redirect_stdout=False)
            self._live.start(refresh=True)
        self._live.update(Group(*parts))

    def _write(self, record: dict[str, Any]) -> None:
        if self._json:
            self._json.json(record)
            self._json.stream.flush()

    def close(self) -> None:
        if self._live:
            self._live.stop()

    def conclude(self, outcome: Outcome, every: Sequence[Outcome], path: str) -> None:
        kept, states = outcome.kept, len(outcome.kept.model.states)
        record: dict[str, Any] = {
            "kept_round": kept.number,
            "stopped": outcome.stopped,
            "log_likelihood": kept.log_likelihood,
        }
        findings = []
        if self._has_sizes:
            bics = {str(len(x.kept.model.states)): x.bic for x in every}
            record |= {"states": states, "bic": bics}
            listing = ", ".join(f"{size}: {bic:.1f}" for size, bic in bics.items())
            findings.append(f"BIC by number of states: {listing}. Chose {states}, the lowest.")
        if self._plan.finds_topology:
            table = kept.model.tag_transitions()[0]
            arcs = record["arcs"] = int(((table.rows < states) & (table.columns < states)).sum())
            findings.append(f"Found {counted(states, 'state')} and {counted(arcs, 'arc')}.")
        elif self._plan.mix:
            weights = record["weights"] = kept.model.provenance["weights"]
            findings.append(f"The weights are {', '.join(f'{x:.4f}' for x in weights)}.")
        self._write(record)

        why = ""
        if kept.dev_accuracy is not None:
            why = f", the best on dev ({kept.dev_accuracy:.2%})"
        elif kept.number < max(row.round for row in self.rows if row.states == states):
            why = ", since the later ones are less likely than the start"
        for line in (
            *findings,
            f"{_REASONS[outcome.stopped]}. Kept round {kept.number}{why}.",
            f"Saved {path}, whose log likelihood is {kept.log_likelihood:.4f}.",
        ):
            self._messages.tell(line)
