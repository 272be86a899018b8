"""What a command says while it fetches a treebank, and trains on it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from hmmtag.treebanks.cache import Entry, Watcher
from hmmtag.treebanks.download import Advance
from hmmtag.treebanks.names import RELEASE
from hmmtag.views.messages import Messages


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
        from rich.console import Console

        columns = progress.BarColumn(20), progress.DownloadColumn(), progress.TransferSpeedColumn()
        with progress.Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        ) as bar:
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
