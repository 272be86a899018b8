"""Maps a function over chunks, in order, on threads. Processes and a cluster are variants.

The function takes what all chunks share, which each worker gets once, and then one chunk.
"""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from threading import Event, Semaphore, Thread
from typing import Any, TypeVar

from hmmtag.kernels.tables.interruption import stop_when

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

Pending = Callable[[], Any]  # Waits for a chunk's result.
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

    @contextmanager
    def submitter(self, function: Callable[..., Any], shared: Any) -> Iterator[Submit]:
        from concurrent.futures import ThreadPoolExecutor

        stop = Event()
        pool = ThreadPoolExecutor(self.count, initializer=stop_when, initargs=(stop,))
        try:
            yield lambda chunk: pool.submit(function, shared, chunk).result
        finally:
            stop.set()  # Nobody wants the chunks that are still running, and they may be long.
            pool.shutdown(cancel_futures=True)


def _in_order(submit: Submit, chunks: Iterable[Any], in_flight: int) -> Iterator[Any]:
    """A thread of its own reads the chunks, so results come out while a pipe keeps it waiting."""
    from queue import SimpleQueue

    waiting: SimpleQueue[Pending | Exception | None] = SimpleQueue()
    room, stopped = Semaphore(in_flight), Event()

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

    Thread(target=feed, daemon=True).start()
    try:
        while (pending := waiting.get()) is not None:
            if isinstance(pending, Exception):
                raise pending
            result = pending()
            room.release()
            yield result
    finally:
        stopped.set()
        room.release()
