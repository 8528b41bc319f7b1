"""A Dask cluster, whose scheduler may be lost or fall silent at any moment. No call here waits for it for ever."""

import multiprocessing
import pickle
import time
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ..model.errors import BackendError, InputError, shown

_SECONDS_TO_CONNECT = 15
_SECONDS_TO_ANSWER = 30
_SECONDS_TO_CLOSE = 3
_SECONDS_OF_A_WAIT = 0.5
_SHORTEST_NAP = 0.001


@dataclass
class _Call:
    """Unpickling it makes the call.

    A worker dies, or loses the task, if it cannot import what a task names. So every task is just `pickle.loads`.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class Cluster:
    """A scheduler that does not answer is a BackendError, whose message ends with `advice`."""

    def __init__(self, client: Any, advice: str) -> None:
        self._client = client
        self._lost = f"the connection to the scheduler was lost{advice}"

    def threads(self) -> dict[str, int]:
        """Returns the threads of each worker, by its address."""
        with self._in_contact():
            return self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER)

    def submit(self, function: Callable[..., Any], *arguments: Any, worker: str | None = None) -> Any:
        call = pickle.dumps(_Call(function, arguments))
        key = f"{function.__name__}-{uuid.uuid4().hex}"
        with self._in_contact():
            return self._client.submit(pickle.loads, call, key=key, workers=[worker] if worker else None)

    def finished(self, futures: Collection[Any]) -> list[Any]:
        """Waits briefly for any of them. Dask's own waits do not notice a silent scheduler, as `threads` does."""
        began = time.monotonic()
        while not (done := [future for future in futures if future.done()]):
            waited = time.monotonic() - began
            if waited > _SECONDS_OF_A_WAIT:
                break
            time.sleep(max(_SHORTEST_NAP, waited / 20))
        return done

    def result(self, future: Any) -> Any:
        """Returns a finished task's result or raises its error. None means that it could not be fetched yet."""
        try:
            return future.result(timeout=_SECONDS_TO_ANSWER)
        except Exception as error:
            if future.status == "error":
                raise
            if future.cancelled():  # Dask cancels them all when it loses the scheduler.
                raise BackendError(self._lost) from None
            self.threads()
            if isinstance(error, OSError):  # It timed out, perhaps because its worker is gone and it is run again.
                return None
            raise

    def tell_workers(self, function: Callable[..., None], *arguments: Any) -> None:
        """Calls it on each worker that answers soon."""
        with suppress(Exception):
            self._client.run(function, *arguments, on_error="ignore", callback_timeout=_SECONDS_TO_CLOSE)

    @contextmanager
    def _in_contact(self) -> Iterator[None]:
        if self._client.status != "running":
            raise BackendError(self._lost)
        try:
            yield
        except Exception as error:
            # A timeout is an OSError. A client that closes in mid-call raises errors of many kinds.
            if isinstance(error, OSError) or self._client.status != "running":
                raise BackendError(self._lost) from None
            raise


def check_scheduler(scheduler: Any) -> None:
    if not (scheduler is None or isinstance(scheduler, str) or hasattr(scheduler, "nthreads")):
        raise InputError(f"scheduler must be an address or a Dask Client, not {shown(scheduler)}")
    if scheduler is None and multiprocessing.current_process().daemon:
        raise BackendError("a pool's worker may not start processes; call solve there, or give a scheduler")


@contextmanager
def open_cluster(scheduler: Any, local_workers: int = 0, advice: str = "") -> Iterator[Cluster]:
    """Uses a user's `Client`, connects to an address, or for None starts local processes on loopback."""
    if scheduler is not None and not isinstance(scheduler, str):
        yield Cluster(scheduler, advice)
        return
    try:
        from distributed import Client
    except ImportError:
        raise BackendError("Dask is not installed; install this package's cluster extra") from None
    with ExitStack() as stack:
        try:
            if not scheduler:
                scheduler = _local_cluster(local_workers)
                stack.callback(_close, scheduler, None)
            client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise BackendError(f"no Dask scheduler answers at {scheduler} ({error})") from None
        stack.callback(_close, client, _SECONDS_TO_CLOSE)
        yield Cluster(client, advice)


def _local_cluster(workers: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        memory_limit=0,
        silence_logs=50,
        # Even without a dashboard the scheduler serves HTTP, by default on port 8787, which another may hold.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def _close(opened: Any, seconds: float | None) -> None:
    """A failure here must hide neither the result nor the error that ended the work."""
    with suppress(Exception):
        opened.close(timeout=seconds)
