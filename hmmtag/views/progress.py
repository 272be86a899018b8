"""The progress bar of `tag` and `convert`."""

import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

_DELAY_SECONDS = 0.4  # A short run needs no bar, and should not pay for importing one.


class Progress:
    def __init__(self, total_bytes: int | None, is_wanted: bool) -> None:
        self._total, self._is_wanted = total_bytes, is_wanted
        self._bytes = self._words = 0
        self._started = time.monotonic()
        self._bar: rich.progress.Progress | None = None

    def advance(self, size: int, words: int) -> None:
        self._bytes, self._words = self._bytes + size, self._words + words
        elapsed = time.monotonic() - self._started
        if not self._is_wanted or elapsed < _DELAY_SECONDS or self._words < 1000:
            return
        self._bar = self._bar or self._open()
        pace = f"{self._words:,} words, {self._words / elapsed:,.0f} a second"
        self._bar.update(self._bar.task_ids[0], completed=self._bytes, description=pace)

    def _open(self) -> "rich.progress.Progress":
        from rich import progress
        from rich.console import Console

        columns: list[str | progress.ProgressColumn] = [
            progress.BarColumn(20),
            "{task.description}",
        ]
        if self._total:
            columns += [progress.TimeRemainingColumn(compact=True), "left"]
        bar = progress.Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        bar.add_task("", total=self._total or None)
        bar.start()
        return bar

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
