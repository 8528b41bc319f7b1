"""`solve`: one run of one algorithm."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from ..io.checkpoint import read_checkpoint
from ..io.files import StrPath, check_writable, located, path_of
from ..model.errors import BackendError, InputError, shown
from ..model.instance import Instance, with_depot_counts
from ..model.numbers import number
from ..model.parts import is_mapping_or_nothing, listed, site_id
from ..model.result import Result
from ..model.solution import Solution, solution_of
from . import checkpoints
from .callback import Callback, Watcher
from .driver import Driver, initial_row, plan_of
from .job import Job
from .progress import progress_bar
from .signals import catching_signals


def solve(
    instance: Instance,
    algorithm: str | Callable[..., Any] = "lns",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    population: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    initial: Solution | Result | None = None,
    open_depots: Iterable[str] = (),
    closed_depots: Iterable[str] = (),
    min_depots: int | None = None,
    max_depots: int | None = None,
    alternatives: int | None = None,
    checkpoint: StrPath | None = None,
    checkpoint_every: float = 30,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Searches for the cheapest plan, and returns the best one found after checking it.

    A seed with an iteration limit gives the same result on every backend and thread count. Ctrl-C, SIGTERM
    and SIGHUP return the best plan so far, with the status "interrupted"; but the last two still end a worker
    process. If `checkpoint` exists, the run resumes from it.
    With `alternatives`, half of a time limit goes to that many plans with different depots.

    `algorithm` is a method's name, or your own generator of rows, which gets `Operators` and the `parameters`.
    `callback` gets a `Progress` after each iteration, and a true result stops the run. Times are in seconds. An
    exception in mid-search goes on to the caller, with the best plan so far as its `result`.
    """
    job = make_job(
        algorithm,
        population,
        parameters,
        open_depots,
        closed_depots,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        backend=backend,
        threads=threads,
        device=device,
        alternatives=alternatives,
    )
    path = None if checkpoint is None else path_of(checkpoint, "checkpoint")
    instance = with_depot_counts(instance, min_depots, max_depots)
    return run_job(
        instance, job, initial, path, number(checkpoint_every, "the checkpoint interval"), progress, callback
    )


def make_job(
    algorithm: Any = "lns",
    population: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    open_depots: Iterable[str] = (),
    closed_depots: Iterable[str] = (),
    **settings: Any,
) -> Job:
    if not is_mapping_or_nothing(parameters):
        raise InputError(f"parameters must be a dict of names and values, not {shown(parameters)}")
    values = {**(parameters or {}), **({} if population is None else {"population": population})}
    job = Job(
        algorithm,
        parameters=values,
        open_depots=_depot_ids(open_depots, "open_depots"),
        closed_depots=_depot_ids(closed_depots, "closed_depots"),
        **settings,
    )
    job.warn_of_retired_parameters()
    return job


def _depot_ids(given: Any, name: str) -> tuple[str, ...]:
    """One id stands for a list of it."""
    if given is None:
        return ()
    ids = [given] if isinstance(given, str | Integral) else listed(given, name)
    return tuple(dict.fromkeys(site_id(one, name) for one in ids))


def initial_solution(initial: Any) -> Solution | None:
    with located("initial"):
        return None if initial is None else solution_of(initial)


def run_job(
    instance: Instance,
    job: Job,
    initial: Any = None,
    checkpoint: Path | None = None,
    checkpoint_every: float = 30,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    watcher = Watcher(callback)
    if checkpoint:
        check_writable(checkpoint)
        if not job.search_type.resumable:
            raise InputError(f"{job.algorithm} cannot keep a checkpoint; restart it from its plan with --initial")
        if checkpoint.exists():
            job = job.as_stored(read_checkpoint(checkpoint)[0].get("parameters"))
    initial = initial_solution(initial)
    job.recipe()  # The result needs it, so it must not be the last step that fails.
    driver = Driver(instance, job)
    run, saved_at = driver.run, -float("inf")
    row = None if initial is None else initial_row(run.instance, job, initial)

    def keep_checkpoint(every: float = checkpoint_every) -> None:
        nonlocal saved_at
        if checkpoint and run.seconds - saved_at >= every:
            try:
                checkpoints.save(driver, checkpoint)
            except (InputError, MemoryError) as error:  # a full disk should not cost the plan as well
                logging.getLogger("lrpspd_gpu").warning(f"The checkpoint was not written: {error}")
            saved_at = run.seconds

    def call_back() -> None:
        if not run.called_off:
            plan = partial(plan_of, run.instance, job, run.best_row)
            run.called_off = watcher.wants_to_stop(run.seconds, run.iteration, run.history, plan)

    def heartbeat() -> None:
        show(run.progress, run.history[-1].cost if run.history else None)
        if watcher.is_due(run.seconds):
            call_back()

    def between() -> None:
        call_back()
        keep_checkpoint()

    with (
        catching_signals(patient=True, needs_to_tidy=checkpoint is not None) as run.stop,
        progress_bar(job.algorithm, progress) as show,
    ):
        run.heartbeat = heartbeat
        try:
            with driver.engine.backend.current():  # A user's search makes arrays of its own.
                if checkpoint and checkpoint.exists():
                    checkpoints.restore(driver, checkpoint)
                else:
                    driver.start(row)
                keep_checkpoint()
                driver.advance(between=between)
                keep_checkpoint(0)
                driver.compare()
        except Exception as error:
            if run.best_row is not None or isinstance(error, BackendError) or job.code or callback:
                vars(error)["result"] = (
                    None if run.best_row is None else replace(driver.result(initial), status="failed")
                )
            raise
    if driver.ran_out_before_searching:
        logging.getLogger("lrpspd_gpu").warning(
            "warning: the time limit ran out before the search began, so this is only a first plan. "
            "Give it more time, or a machine that is less busy."
        )
    return driver.result(initial)
