"""Runs trials on local processes or on a Dask cluster, and yields each outcome once."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from multiprocessing.connection import wait
from typing import Any

import cloudpickle

from ..benchmarking.environment import environment
from ..io.solution_json import solution_document
from ..model.errors import BackendError
from ..model.instance import Instance
from ..solving.custom import users_traceback
from ..solving.job import Job
from ..solving.signals import SIGNALS
from ..solving.solve import run_job
from .design import Trial

Task = tuple[Trial, Instance]
Outcome = tuple[Trial, dict[str, Any]]
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def execute(instance: Instance, job: Job) -> dict[str, Any]:
    """A run's solution file, or its error."""
    try:
        result = run_job(instance, job)
    except Exception as error:  # one run must not stop the others
        failure: dict[str, Any] = {"error": f"{type(error).__name__}: {error}"}
        if job.code:
            failure["traceback"] = users_traceback(error)
        if (kept := getattr(error, "result", None)) is not None:
            failure["best_plan"] = solution_document(instance, kept.solution, kept.report, kept)
        return failure
    return solution_document(instance, result.solution, result.report, result) | {"environment": environment()}


def on_processes(tasks: Iterable[Task], count: int) -> Iterator[Outcome]:
    """A process that dies fails its own run and is replaced."""
    waiting, busy, processes = iter(tasks), dict[Any, Trial](), []

    def hand_out(pipe: Any = None) -> None:
        for trial, instance in islice(waiting, 1):
            if pipe is None:
                pipe, process = _spawn()
                processes.append(process)
            busy[pipe] = trial
            try:
                pipe.send_bytes(cloudpickle.dumps((instance, trial.job)))  # a user's function may be in no module
            except OSError:
                return  # its death shows when the pipe is read

    try:
        for _ in range(count):
            hand_out()
        while busy:
            pipe: Any
            for pipe in wait(list(busy)):
                trial = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    outcome, pipe = {"error": "the worker process died"}, None
                yield trial, outcome
                hand_out(pipe)
    finally:
        for process in processes:
            process.kill()
            process.join()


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
            pipe.send(execute(*pipe.recv()))
        except (EOFError, OSError):
            return


def _exit_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)


def on_cluster(tasks: Iterable[Task], client: Any) -> Iterator[Outcome]:
    """Instances travel with their tasks, so workers need no files, and Dask reruns what a lost worker held."""
    from distributed import as_completed

    waiting, trials, running = iter(tasks), dict[Any, Trial](), as_completed(loop=client.loop)

    def top_up() -> None:
        for trial, instance in islice(waiting, max(0, 2 * sum(client.nthreads().values()) + 2 - len(trials))):
            future = client.submit(execute, instance, trial.job, pure=False)
            trials[future] = trial
            running.add(future)

    try:
        top_up()
        for future in running:
            try:
                outcome = future.result()
            except Exception as error:
                if client.status != "running":
                    raise BackendError("the connection to the scheduler was lost; the same command resumes") from None
                outcome = {"error": f"{type(error).__name__}: {error}"}
            yield trials.pop(future), outcome
            top_up()
    finally:
        for future in trials:
            future.release()


@contextmanager
def dask_client(scheduler: Any, local_workers: int = 0) -> Iterator[Any]:
    """A user's `Client`, a client for an address, or for None a cluster of local processes on loopback."""
    if scheduler is not None and not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise BackendError("Dask is not installed; install this package's cluster extra") from None
    local = {"n_workers": local_workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    try:
        client = (
            Client(scheduler, timeout=15, set_as_default=False)
            if scheduler
            else Client(**local, memory_limit=0, silence_logs=50)
        )
    except (OSError, ValueError) as error:
        raise BackendError(f"no Dask scheduler answers at {scheduler} ({error})") from None
    with client:
        yield client
