"""One population for each Dask worker, with the best plans migrating round a ring.

A population stays in its worker's memory, or on its GPU. Only one plan goes each way in an epoch.
An island whose worker dies starts again on another, from the best plan so far.
"""

import math
import signal
import time
import uuid
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..backends.base import usable_cores
from ..backends.structs.core import NEVER
from ..model.checker import check
from ..model.errors import BackendError, InputError
from ..model.instance import Instance, with_depot_counts
from ..model.numbers import whole
from ..model.result import Improvement, Result
from ..model.solution import Solution
from ..model.solvability import require_solvable
from ..solving.callback import Callback, Watcher
from ..solving.driver import Driver, baseline_of, initial_row, plan_of, with_checked_end
from ..solving.job import Job
from ..solving.progress import progress_bar
from ..solving.signals import Stop, catching_signals
from ..solving.solve import initial_solution, make_job
from .cluster import Cluster, check_scheduler, open_cluster

_WAIT_FOR_WORKERS = 600
_WAIT_FOR_LAST_PLANS = 5
_residents: dict[str, tuple[Driver, float]] = {}  # in a worker: each island, and the time on its clock


class Envoy(NamedTuple):
    """What an island sends home after an epoch."""

    rank: tuple[int, int]
    row: np.ndarray
    cost: float | None
    seconds: float
    iterations: int
    status: str | None
    hardware: tuple[str, str]


def run_epoch(
    key: str, shares: tuple[float, float], migrant: np.ndarray | None, founding: tuple[Instance, Job] | None
) -> Envoy | None:
    """Advances an island between two shares of its run. Returns None if it is not on this worker."""
    if founding is None and key not in _residents:
        return None
    driver, seconds = (Driver(*founding), 0.0) if founding else _residents[key]
    run, _residents[key] = driver.run, (driver, seconds)
    if migrant is not None:
        migrant = np.pad(migrant, (0, driver.engine.width - len(migrant)), constant_values=-1).astype(np.int32)
    if founding:
        driver.start(migrant)
        run.iteration = int(shares[0] * (run.iterations or 0))
        run.set_clock(max(run.seconds, shares[0] * (run.time_limit or 0)))
    else:
        run.set_clock(seconds)
        if migrant is not None:
            run.offer(driver.engine.upload([migrant]))
            driver.search.adopt(migrant)
    driver.advance(shares[1])
    _residents[key] = driver, run.seconds
    assert run.best_row is not None
    cost, backend = run.history[-1].cost if run.history else None, driver.engine.backend
    row = run.best_row[run.best_row >= 0].astype(np.int16 if len(run.instance.vehicles) == 1 else np.int32)
    return Envoy(
        run.best_rank, row, cost, run.seconds, run.iteration, driver.status, (backend.name, backend.description)
    )


def interrupt(prefix: str) -> None:
    for key, (driver, _) in list(_residents.items()):
        if key.startswith(prefix):
            driver.run.stop.signal = signal.SIGINT


def forget(prefix: str) -> None:
    for key in [key for key in _residents if key.startswith(prefix)]:
        del _residents[key]


@dataclass
class _Island:
    key: str
    job: Job
    worker: str | None = None
    envoy: Envoy | None = None


class _Archipelago:
    cluster: Cluster

    def __init__(self, instance: Instance, job: Job, count: int, initial: np.ndarray | None) -> None:
        self.instance = instance
        self.initial = initial
        self.prefix = uuid.uuid4().hex
        seeds = np.random.default_rng(job.seed).integers(2**62, size=count)
        self.islands = [_Island(f"{self.prefix}-{k}", replace(job, seed=int(seed))) for k, seed in enumerate(seeds)]
        self.best: Envoy | None = None
        self.history: list[Improvement] = []
        self.seconds = 0.0  # the furthest that any island has come, and likewise the iterations
        self.iterations = 0
        self.restarts = 0
        self.stop, self.stopped_at = Stop(), math.inf

    @property
    def envoys(self) -> list[Envoy]:
        """The latest from each island that has sent one."""
        return [island.envoy for island in self.islands if island.envoy]

    def close(self) -> None:
        self.cluster.tell_workers(forget, self.prefix)

    def epoch(self, shares: tuple[float, float]) -> None:
        """Each island gets its neighbour's best plan, if that beats its own."""
        envoys = [island.envoy for island in self.islands]
        futures = [
            self._submit(island, shares, theirs.row if theirs and ours and theirs.rank < ours.rank else None)
            for island, ours, theirs in zip(self.islands, envoys, envoys[-1:] + envoys[:-1])
        ]
        try:
            self._collect(futures, shares)
        finally:
            best = self.best
            if best and best.cost is not None and (not self.history or best.cost < self.history[-1].cost):
                self.history.append(Improvement(self.seconds, best.iterations, best.cost))

    def _collect(self, futures: list[Any], shares: tuple[float, float]) -> None:
        for island, future in zip(self.islands, futures):
            while (envoy := self._outcome(island, future)) is None:
                if self.stop.signal:
                    break
                self.restarts += 1
                if self.restarts > 10 * len(self.islands):
                    raise BackendError("the islands keep losing their workers")
                island.worker = None
                future = self._submit(island, shares, None)
            if envoy is None:
                continue
            island.envoy = envoy
            self.seconds = max(self.seconds, envoy.seconds)
            self.iterations = max(self.iterations, envoy.iterations)
            if envoy.rank < (self.best.rank if self.best else (NEVER, NEVER)):
                self.best = envoy

    def _submit(self, island: _Island, shares: tuple[float, float], migrant: np.ndarray | None) -> Any:
        founding = None
        if island.worker is None:
            taken = [other.worker for other in self.islands]
            island.worker = min(sorted(self._workers()), key=taken.count)
            founding, migrant = (self.instance, island.job), self.best.row if self.best else self.initial
        return self.cluster.submit(run_epoch, island.key, shares, migrant, founding, worker=island.worker)

    def _workers(self) -> list[str]:
        deadline = time.monotonic() + _WAIT_FOR_WORKERS
        while not (workers := list(self.cluster.threads())):
            if self.stop.signal:
                raise KeyboardInterrupt
            if time.monotonic() > deadline:
                raise BackendError("the scheduler has no workers")
            time.sleep(0.2)
        return workers

    def _outcome(self, island: _Island, future: Any) -> Envoy | None:
        from distributed import KilledWorker

        while island.worker in self.cluster.threads() and time.monotonic() < self.stopped_at + _WAIT_FOR_LAST_PLANS:
            if self.stop.signal:
                self.stopped_at = min(self.stopped_at, time.monotonic())
                self.cluster.tell_workers(interrupt, self.prefix)
            if not self.cluster.finished([future]):
                continue
            try:
                return self.cluster.result(future)
            except ImportError as error:
                raise BackendError(f"worker {island.worker} cannot run an island: {error}") from None
            except KilledWorker:
                break
        future.release()
        return None


def solve_islands(
    instance: Instance,
    algorithm: str = "lns",
    *,
    islands: int,
    scheduler: Any = None,
    migrations: int = 20,
    initial: Solution | Result | None = None,
    progress: bool = False,
    callback: Callback | None = None,
    **settings: Any,
) -> Result:
    """Like `solve`, whose other keywords it takes, with the limits applying to each island.

    `scheduler` is a Dask address or `Client`. Without it, each island gets a local process. `callback` is called
    at each migration. An exception in mid-search has the best plan so far as its `result`.
    """
    check_scheduler(scheduler)
    if settings.pop("checkpoint", None) is not None:
        raise InputError("checkpoint is for a single population, not for islands")
    settings.pop("checkpoint_every", None)
    count, epochs = whole(islands, "islands", 1, 10_000), whole(migrations, "migrations") + 1
    instance = with_depot_counts(instance, settings.pop("min_depots", None), settings.pop("max_depots", None))
    job, today = make_job(algorithm, **settings), initial_solution(initial)
    if job.alternatives:
        raise InputError("alternatives are for a single population, not for islands")
    if not job.search_type.resumable:
        raise InputError(f"{job.algorithm} has no population to put on islands")
    if scheduler is None and job.threads is None:
        job = replace(job, threads=max(1, usable_cores() // count))
    searched = job.searched_instance(instance)
    require_solvable(searched)
    first_row = None if today is None else initial_row(searched, job, today)
    sea = _Archipelago(instance, job, count, first_row)
    watcher = Watcher(callback)

    def result(status: str) -> Result:
        assert sea.best is not None
        solution = plan_of(searched, job, sea.best.row)
        report = check(instance, solution)
        hardware = dict(zip(("backend", "hardware"), sea.best.hardware))
        return Result(
            solution=solution,
            report=report,
            history=with_checked_end(sea.history, report.cost),
            status=status,
            seconds=sea.seconds,
            iterations=sea.iterations,
            settings=job.recipe() | hardware | {"islands": count, "migrations": epochs - 1, "restarts": sea.restarts},
            baseline=baseline_of(instance, today, report),
            instance=instance,
        )

    called_off = False
    try:
        with (
            suppress(KeyboardInterrupt),
            catching_signals(patient=False),  # In a worker process, a fatal signal waits until the cluster is closed.
            open_cluster(scheduler, count) as sea.cluster,
            progress_bar(f"{algorithm} on {count} islands", progress) as show,
            catching_signals(patient=True) as sea.stop,
            closing(sea),
        ):
            for epoch in range(epochs + 1):
                sea.epoch((max(0, epoch - 1) / epochs, epoch / epochs if epoch < epochs else np.inf))
                show(epoch / epochs, sea.history[-1].cost if sea.history else None)
                if sea.best:
                    plan = partial(plan_of, searched, job, sea.best.row)
                    called_off = watcher.wants_to_stop(sea.seconds, sea.iterations, sea.history, plan)
                if sea.stop.signal or called_off or all(envoy.status for envoy in sea.envoys):
                    break
    except Exception as error:
        if sea.best is None:
            raise
        if not (sea.stop.signal and isinstance(error, BackendError)):  # The signal may have ended the scheduler too.
            vars(error)["result"] = result("failed")
            raise
    if sea.best is None:
        raise KeyboardInterrupt
    return result("interrupted" if sea.stop.signal else "stopped" if called_off else sea.envoys[0].status or "finished")
