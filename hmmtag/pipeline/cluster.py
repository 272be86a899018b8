"""Workers on a Dask scheduler."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from hmmtag.errors import HmmtagError, WorkerError, missing_extra
from hmmtag.pipeline.workers import Pending, Submit, Workers
from hmmtag.version import VERSION

try:
    import distributed
except ImportError:
    raise missing_extra("Dask distributed", "cluster") from None

_CONNECT_SECONDS, _CHECK_SECONDS, WORKER_SECONDS = 3, 2, 20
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


def _version_finder() -> Callable[[], str | None]:
    """Dask sends a nested function by value, so it runs even where hmmtag is missing."""

    def version() -> str | None:
        from importlib import import_module

        try:
            return str(import_module("hmmtag").__version__)
        except ImportError:
            return None

    return version


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        self._address = address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # We report what goes wrong.
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise self._cannot_connect(error) from None
        try:
            with self._explaining_failures():
                self._wait_for_a_worker()
                self._require_our_version()
                super().__init__(max(2, sum(self._client.nthreads().values())))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._client.close()

    def _error(self, problem: str, remedy: str) -> WorkerError:
        return WorkerError(problem, remedy, self._address)

    def _cannot_connect(self, error: Exception) -> WorkerError:
        if self._address.startswith(("tls:", "wss:")):
            remedy = (
                "check that the scheduler is up, and name your certificates in Dask's settings: "
                "distributed.comm.tls.ca-file, .client.cert and .client.key"
            )
            reason = str(error).partition(". ")[0]
            return self._error(f"cannot connect by TLS: {reason}", remedy)
        remedy = "start one with 'dask scheduler', and give the address that it prints"
        return self._error("no Dask scheduler answers here", remedy)

    def _wait_for_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            problem = f"the scheduler has had no workers for {WORKER_SECONDS} seconds"
            remedy = f"start some with 'dask worker {self._address}'; if they died, see their logs"
            raise self._error(problem, remedy) from None

    def _result(self, future: Any) -> Any:
        """It is not waited for once no worker is left to give it."""
        while True:
            try:
                return future.result(timeout=_CHECK_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    return future.result()
            self._wait_for_a_worker()

    def _require_our_version(self) -> None:
        versions = {"the scheduler": self._client.run_on_scheduler(_version_finder())}
        answers = self._client.run(_version_finder(), on_error="ignore")
        versions |= {f"the worker {address}": version for address, version in answers.items()}
        for place, version in versions.items():
            if version != VERSION:
                has = f"has hmmtag {version}" if version else "lacks hmmtag"
                remedy = (
                    f"install hmmtag {VERSION} for the scheduler and every worker, and restart them"
                )
                raise self._error(f"{place} {has}", remedy)

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        """Dask passes on whatever a worker of another version may raise, so this takes any."""
        try:
            yield
        except (HmmtagError, MemoryError):
            raise
        except Exception as error:
            try:
                self._require_our_version()
            except HmmtagError:
                raise
            except Exception:  # The scheduler has gone too.
                pass
            reason = str(error).strip().partition("\n")[0] or type(error).__name__
            remedy = (
                f"check that the scheduler is up, and that it and its workers have hmmtag {VERSION}"
            )
            raise self._error(f"the cluster failed: {reason}", remedy) from None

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

        def submit(chunk: Any) -> Pending:
            # Pickled here, so that Dask does not search each chunk for tasks of its own.
            future = self._client.submit(_run, name, pickle.dumps(chunk), pure=False)
            return lambda: self._result(future)

        try:
            with self._explaining_failures():
                self._deliver(_Delivery(name, function, shared))
                yield submit
        finally:
            with suppress(Exception):
                self._client.unregister_worker_plugin(name)
