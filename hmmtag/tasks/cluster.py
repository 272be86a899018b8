"""Workers on a Dask scheduler."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from hmmtag.errors import InputError, missing_extra
from hmmtag.tasks.workers import Submit, Workers
from hmmtag.version import VERSION

try:
    import distributed
except ImportError:
    raise missing_extra("Dask distributed", "cluster") from None

_CONNECT_SECONDS, _WORKER_SECONDS = 3, 30
_RETRIES = 5
_work_by_name: dict[str, tuple[Callable[..., Any], Any]] = {}  # On each worker.


class _Delivery(distributed.WorkerPlugin):  # type: ignore[misc]
    """Gives the shared part to every worker once, also to one that joins or restarts later."""

    def __init__(self, name: str, function: Callable[..., Any], shared: Any) -> None:
        self.name, self.version, self.payload = name, VERSION, pickle.dumps((function, shared))

    def setup(self, worker: Any) -> None:
        if self.version != VERSION:
            raise ImportError(f"a worker has hmmtag {VERSION}, and the client {self.version}")
        _work_by_name[self.name] = pickle.loads(self.payload)

    def teardown(self, worker: Any) -> None:
        _work_by_name.pop(self.name, None)


def _run(name: str, chunk: bytes) -> Any:
    function, shared = _work_by_name[name]
    return function(shared, pickle.loads(chunk))


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        self._address = address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # We report what goes wrong.
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError):
            remedy = "start one with 'dask scheduler', and give the address that it prints"
            raise InputError("no Dask scheduler answers here", remedy, address) from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            remedy = f"start some with 'dask worker {address}'"
            raise InputError("the scheduler has no workers", remedy, address) from None
        super().__init__(max(2, sum(self._client.nthreads().values())))

    def close(self) -> None:
        self._client.close()

    def _deliver(self, delivery: _Delivery) -> None:
        """This fails if a worker has just died and the scheduler does not know yet, so retry."""
        for _ in range(_RETRIES):
            with suppress(OSError):
                self._client.register_plugin(delivery, name=delivery.name)
                return
            time.sleep(0.5)
        self._client.register_plugin(delivery, name=delivery.name)

    @contextmanager
    def submitter(self, function: Callable[..., Any], shared: Any) -> Iterator[Submit]:
        name = f"hmmtag-{uuid.uuid4().hex}"
        lost = (
            CancelledError,
            distributed.KilledWorker,
            OSError,
            ImportError,
        )
        try:
            self._deliver(_Delivery(name, function, shared))
            # Pickled here, so that Dask does not search each chunk for tasks of its own.
            yield lambda chunk: self._client.submit(_run, name, pickle.dumps(chunk), pure=False)
        except lost as error:
            remedy = (
                f"check that the scheduler is up, and that it and its workers have hmmtag {VERSION}"
            )
            raise InputError(f"the cluster failed: {error}", remedy, self._address) from None
        finally:
            with suppress(Exception):
                self._client.unregister_worker_plugin(name)
