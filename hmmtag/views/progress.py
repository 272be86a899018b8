"""Progress bars: of `tag` and `convert`, and of fetching a treebank and training on it."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from hmmtag.treebanks.cache import Entry, Watcher
from hmmtag.treebanks.download import Advance
from hmmtag.treebanks.names import RELEASE
from hmmtag.views.messages import Messages

if TYPE_CHECKING:
    import rich.progress

_DELAY_SECONDS = 0.4  # A short run needs no bar, and should not pay for importing one.


def _bar(*columns: Any) -> "rich.progress.Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    console = Console(stderr=True)
    return Progress(BarColumn(20), *columns, console=console, transient=True, redirect_stdout=False)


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
        if self._bar is None:
            from rich.progress import TimeRemainingColumn

            left = [TimeRemainingColumn(compact=True), "left"] if self._total else []
            self._bar = _bar("{task.description}", *left)
            self._task = self._bar.add_task("", total=self._total or None)
            self._bar.start()
        pace = f"{self._words:,} words, {self._words / elapsed:,.0f} a second"
        self._bar.update(self._task, completed=self._bytes, description=pace)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


class SpeakingWatcher(Watcher):
    def __init__(self, messages: Messages) -> None:
        self._messages = messages

    @contextmanager
    def downloading(self, treebank: str) -> Iterator[Advance]:
        self._messages.tell(f"Fetching UD_{treebank}, release {RELEASE}.")
        if not self._messages.are_live:
            yield lambda done, total: None
            return
        from rich import progress

        with _bar(progress.DownloadColumn(), progress.TransferSpeedColumn()) as bar:
            task = bar.add_task("", total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)

    def fetched(self, entry: Entry) -> None:
        record = entry.record
        self._messages.tell(f"Its licence: {record.licence}. The full terms are in {entry.folder}")
        if entry.is_non_commercial:
            self._messages.warn(f"UD_{record.treebank} is for non-commercial use only")

    def training(self, treebank: str) -> AbstractContextManager[object]:
        self._messages.tell(f"Training a model on UD_{treebank}, to keep for next time.")
        return self._messages.working("Training")
