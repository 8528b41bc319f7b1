"""Runs what is missing of a campaign."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import lru_cache
from typing import Any

from ..backends.base import usable_cores
from ..io.files import FileInUseError, StrPath, path_of
from ..io.json_records import record
from ..io.reader import read
from ..model.digest import instance_digest
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.numbers import whole
from ..solving.job import Job
from ..solving.progress import new_bar
from ..solving.signals import catching_signals
from .cluster import check_scheduler, open_cluster
from .design import Campaign, Trial
from .report import write_report
from .store import Row, Store
from .workers import Task, on_cluster, on_processes

_REWRITE_SHARE_OF_TIME = 0.05  # a long results.csv is rewritten less often


def run_campaign(
    campaign: Campaign, folder: StrPath, *, workers: int | None = None, scheduler: Any = None, progress: bool = False
) -> list[Row]:
    """Runs the missing and the failed runs, writes the report, and returns the rows of results.csv.

    `scheduler` is a Dask address or `Client`. Without it the runs go to local processes, so a script
    must call this under `if __name__ == "__main__":`.
    """
    if not isinstance(campaign, Campaign):
        raise InputError(f"campaign must be a Campaign, such as Campaign.from_toml returns, not {shown(campaign)}")
    check_scheduler(scheduler)
    trials, store = campaign.trials(), Store(path_of(folder, "folder"))
    for job in _job_of_each_variant(trials).values():
        job.warn_of_retired_parameters()
    if (store.folder / "campaign.json").exists():
        stored = record(store.read_manifest()["variants"], f"{store.folder}: variants", (), None)
        trials = [trial._replace(job=trial.job.as_stored(stored.get(trial.variant))) for trial in trials]
    local_workers = 0 if scheduler is not None else _worker_count(campaign, trials, workers)

    @lru_cache(64)
    def load(name: str) -> Instance | InputError:
        try:
            return read(name, demands=campaign.demands)
        except InputError as error:
            return error

    names = dict.fromkeys(trial.instance for trial in trials)
    store.claim(
        # A job holds these as plain numbers, whatever types the campaign was given.
        {key: getattr(trials[0].job, key) for key in ("time_limit", "iterations", "backend", "threads")}
        | {"demands": campaign.demands},
        {name: instance_digest(found) for name in names if isinstance(found := load(name), Instance)},
        {variant: job.loaded_parameters().stored() for variant, job in _job_of_each_variant(trials).items()},
    )
    store.load()
    missing = [trial for trial in trials if not store.is_done(trial)]
    with ExitStack() as stack:
        stack.enter_context(catching_signals(patient=False))
        stack.callback(store.write_results)
        bar = stack.enter_context(new_bar(progress, total=len(trials), initial=len(trials) - len(missing), unit="run"))
        rewrite_at = 0.0

        def keep(trial: Trial, outcome: dict[str, Any]) -> None:
            nonlocal rewrite_at
            store.add(trial, outcome)
            if (began := time.monotonic()) >= rewrite_at or len(store.rows) < 1000:
                store.write_results()
                rewrite_at = began + (time.monotonic() - began) / _REWRITE_SHARE_OF_TIME
            bar.update()

        def tasks() -> Iterator[Task]:
            for trial in missing:
                if isinstance(found := load(trial.instance), Instance):
                    yield trial, found
                else:
                    keep(trial, {"error": str(found)})

        outcomes: Any
        if local_workers:
            outcomes = on_processes(tasks(), local_workers)
        else:
            cluster = stack.enter_context(open_cluster(scheduler, advice="; the same command resumes"))
            outcomes = on_cluster(tasks(), cluster)
        for trial, outcome in stack.enter_context(closing(outcomes)):
            keep(trial, outcome)
    write_report(folder)
    if store.results_fault and not isinstance(store.results_fault, FileInUseError):
        raise store.results_fault
    return store.sorted_rows()


def _job_of_each_variant(trials: list[Trial]) -> dict[str, Job]:
    return {trial.variant: trial.job for trial in trials}


def _worker_count(campaign: Campaign, trials: list[Trial], workers: int | None) -> int:
    """One run fills a GPU."""
    jobs = _job_of_each_variant(trials).values()
    on_gpu = any(job.open_backend().name == "cuda" for job in jobs)
    if workers is not None:
        return whole(workers, "workers", 1, 4096)
    return 1 if on_gpu else max(1, usable_cores() // campaign.threads)
