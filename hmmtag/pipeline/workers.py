"""Maps a function over chunks, in order, on threads, processes or a cluster.

The function takes what all chunks share, which each worker gets once, and then one chunk.
"""

import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from typing import Any, Protocol, TypeVar

from hmmtag.kernels.tables.pulse import stop_when

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

_MOST_ON_WINDOWS = 61  # Processes in a pool.


class Pending(Protocol):
    def result(self) -> Any: ...


Submit = Callable[[Any], Pending]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Threads, which the kernels leave free to run. A count of 1 is the calling thread."""

    def __init__(self, count: int = 1, alone_for: int = 0) -> None:
        """The calling thread does the first `alone_for` chunks, in case there are no more."""
        self.count, self._alone_for = count, alone_for

    def close(self) -> None:
        pass

    def map(
        self, function: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Iterable[Chunk]
    ) -> Generator[Result]:
        remaining = iter(chunks)
        for chunk in islice(remaining, None if self.count == 1 else self._alone_for):
            yield function(shared, chunk)
        if self.count > 1:
            with self.submitter(function, shared) as submit:
                yield from _in_order(submit, remaining, 2 * self.count)

    def submitter(
        self, function: Callable[..., Any], shared: Any
    ) -> AbstractContextManager[Submit]:
        from concurrent.futures import ThreadPoolExecutor
        from threading import Event

        stop = Event()
        pool = ThreadPoolExecutor(self.count, initializer=stop_when, initargs=(stop,))
        return _submitting(pool, stop, function, shared)


class Processes(Workers):
    """For many small files, where the time goes to Python and threads would only take turns."""

    def submitter(
        self, function: Callable[..., Any], shared: Any
    ) -> AbstractContextManager[Submit]:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        count = min(self.count, _MOST_ON_WINDOWS) if sys.platform == "win32" else self.count
        context = multiprocessing.get_context("spawn")
        stop = context.Event()
        pool = ProcessPoolExecutor(count, context, _start_process, (function, shared, stop))
        return _submitting(pool, stop, _run_in_process)


@contextmanager
def _submitting(
    pool: Any, stop: Any, function: Callable[..., Any], *arguments: Any
) -> Iterator[Submit]:
    try:
        yield lambda chunk: pool.submit(function, *arguments, chunk)
    finally:
        stop.set()  # Nobody wants the chunks that are still running, and they may be long.
        pool.shutdown(cancel_futures=True)


_work_of_process: list[Any] = []


def _start_process(function: Callable[..., Any], shared: Any, stop: Any) -> None:
    import multiprocessing
    import signal
    import threading

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    _work_of_process[:] = function, shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    stop_when(stop)
    threading.Thread(target=follow_parent, daemon=True).start()


def _run_in_process(chunk: Any) -> Any:
    function, shared = _work_of_process
    return function(shared, chunk)


def _in_order(submit: Submit, chunks: Iterable[Any], in_flight: int) -> Iterator[Any]:
    """A thread of its own reads the chunks, so results come out while a pipe keeps it waiting."""
    import queue
    import threading

    waiting: queue.SimpleQueue[Pending | Exception | None] = queue.SimpleQueue()
    room, stopped = threading.Semaphore(in_flight), threading.Event()

    def feed() -> None:
        try:
            for chunk in chunks:
                room.acquire()
                if stopped.is_set():
                    return
                waiting.put(submit(chunk))
            waiting.put(None)
        except Exception as error:
            waiting.put(error)

    threading.Thread(target=feed, daemon=True).start()
    try:
        while (pending := waiting.get()) is not None:
            if isinstance(pending, Exception):
                raise pending
            result = pending.result()
            room.release()
            yield result
    finally:
        stopped.set()
        room.release()
