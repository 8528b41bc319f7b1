"""Runs trials on local processes or on a Dask cluster, and yields each outcome once."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from ..backends.base import log
from ..benchmarking.environment import environment
from ..io.solution_json import solution_document
from ..model.errors import BackendError, InputError
from ..model.instance import Instance
from ..solving.custom import users_traceback
from ..solving.job import Job
from ..solving.signals import SIGNALS
from ..solving.solve import run_job
from .cluster import Cluster
from .design import Trial
from .parcels import Parcel

Task = tuple[Trial, Instance]
Outcome = tuple[Trial, dict[str, Any]]
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_MOST_PIPES_IN_A_WAIT = 60  # Windows takes hardly more before Python 3.13
_SECONDS_BETWEEN_LOOKS = 0.01


def execute(instance: Instance, job: Job) -> dict[str, Any]:
    """A run's solution file, or its error."""
    try:
        result = run_job(instance, job)
    except (Exception, SystemExit) as error:  # one run must stop neither the others nor its worker
        failure = _failure(error)
        if job.code:
            failure["traceback"] = users_traceback(error)
        if (kept := getattr(error, "result", None)) is not None:
            failure["best_plan"] = solution_document(instance, kept.solution, kept.report, kept)
        return failure
    return solution_document(instance, result.solution, result.report, result) | {"environment": environment()}


def _failure(error: BaseException) -> dict[str, Any]:
    return {"error": f"{type(error).__name__}: {error}"}


def _parcel(instance: Instance, job: Job) -> Parcel:
    return Parcel.of((instance, job), job.code.function if job.code else None)


def _execute_parcel(parcel: Parcel) -> dict[str, Any]:
    try:
        instance, job = parcel.open()
    except Exception as error:
        return {"error": f"the worker cannot load the search or its parameters ({type(error).__name__}: {error})"}
    return execute(instance, job)


def on_processes(tasks: Iterable[Task], count: int) -> Iterator[Outcome]:
    """A process that dies fails its own run and is replaced."""
    waiting, busy, processes = iter(tasks), dict[Any, Trial](), []

    def hand_out(pipe: Any = None) -> Iterator[Outcome]:
        """Sends the next task that can be sent, and yields the failures of those before it."""
        for trial, instance in waiting:
            try:
                parcel = _parcel(instance, trial.job)
            except InputError as error:
                yield trial, _failure(error)
                continue
            if pipe is None:
                pipe, process = _spawn()
                processes.append(process)
            busy[pipe] = trial
            with suppress(OSError):  # its death shows when the pipe is read
                pipe.send(parcel)
            return

    try:
        for _ in range(count):
            yield from hand_out()
        while busy:
            pipe: Any
            for pipe in _readable(list(busy)):
                trial = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    outcome, pipe = {"error": "the worker process died"}, None
                yield trial, outcome
                yield from hand_out(pipe)
    finally:
        for process in processes:
            process.kill()
            process.join()


def _readable(pipes: list[Any]) -> list[Any]:
    """Waits until some have something to read."""
    if len(pipes) <= _MOST_PIPES_IN_A_WAIT:
        return wait(pipes)
    parts = [pipes[first : first + _MOST_PIPES_IN_A_WAIT] for first in range(0, len(pipes), _MOST_PIPES_IN_A_WAIT)]
    while not (ready := [pipe for part in parts for pipe in wait(part, 0)]):
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return ready


def _spawn() -> tuple[Any, Any]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    # NumPy's own threads would oversubscribe the cores.
    unset = [name for name in _THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        process.start()
    finally:
        for name in unset:
            del os.environ[name]
    theirs.close()
    return ours, process


def _serve(pipe: Any) -> None:
    for number in SIGNALS:  # a scheduler signals every process, and the parent decides
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    while True:
        try:
            pipe.send(_execute_parcel(pipe.recv()))
        except (EOFError, OSError):
            return


def _exit_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)


def on_cluster(tasks: Iterable[Task], cluster: Cluster) -> Iterator[Outcome]:
    """Instances travel with their tasks, so workers need no files, and Dask reruns what a lost worker held."""
    waiting = iter(tasks)
    trials: dict[Any, Trial] = {}
    had_workers = True
    try:
        while True:
            threads = sum(cluster.threads().values())
            while len(trials) < 2 * threads + 2 and (task := next(waiting, None)):
                trial, instance = task
                try:
                    parcel = _parcel(instance, trial.job)
                except InputError as error:
                    yield trial, _failure(error)
                else:
                    trials[cluster.submit(_execute_parcel, parcel)] = trial
            if not trials:
                return
            if had_workers and not threads:
                log.info("The scheduler has no workers. Waiting for one.")
            had_workers = threads > 0
            for future in cluster.finished(trials):
                if (outcome := _outcome(cluster, future)) is not None:
                    yield trials.pop(future), outcome
    finally:
        for future in trials:
            future.release()


def _outcome(cluster: Cluster, future: Any) -> dict[str, Any] | None:
    try:
        return cluster.result(future)
    except BackendError:
        raise
    except Exception as error:  # such as a run that kills every worker, or a worker without this package
        return _failure(error)
