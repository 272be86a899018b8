"""Workers that are processes, each served by a thread through a pipe of its own.

A process that is killed then just closes its pipe. One of a pool would leave the queues that they
share half written or locked, and the run would hang.
"""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

from hmmtag.errors import WorkerError
from hmmtag.pipeline.workers import Submit, Workers


class Processes(Workers):
    """For many small files, where the time goes to Python and threads would only take turns."""

    @contextmanager
    def submitter(self, function: Callable[..., Any], shared: Any) -> Iterator[Submit]:
        work, started, idle = pickle.dumps((function, shared)), [], SimpleQueue[_Process]()
        with super().submitter(_ask_any, idle) as submit:
            try:
                for _ in range(self.count):
                    started.append(_Process(work))
                    idle.put(started[-1])
                yield submit
            finally:
                for process in started:
                    process.kill()  # Before the threads are waited for.


class _Process:
    def __init__(self, work: bytes) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(other_end,), daemon=True)
        self._unsent = [work]
        with other_end:
            self._process.start()

    def ask(self, chunk: Any) -> Any:
        try:
            while self._unsent:
                self._pipe.send_bytes(self._unsent.pop())
            self._pipe.send(chunk)
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            remedy = "if memory ran out, give a smaller -j; --skip-existing resumes a folder"
            raise WorkerError("a worker process was killed", remedy) from None
        if error:
            raise error
        return result

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


def _ask_any(idle: SimpleQueue[_Process], chunk: Any) -> Any:
    process = idle.get()
    try:
        return process.ask(chunk)
    finally:
        idle.put(process)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):  # The parent has gone.
        function, shared = pipe.recv()
        answer: tuple[Any, Exception | None]
        while True:
            chunk = pipe.recv()
            try:
                answer = function(shared, chunk), None
            except Exception as error:
                answer = None, error
            pipe.send(answer)


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
