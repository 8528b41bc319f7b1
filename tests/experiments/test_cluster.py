"""A real scheduler, and worker processes on loopback."""

import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.experiments import cluster as cluster_module
from lrpspd_gpu.experiments.store import Store

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    lrp.solve(lrp.read("example"), iterations=1, backend="cpu")  # compiles here, not in each worker
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def while_killing_a_worker(client, action, is_under_way):
    client.wait_for_workers(2)
    victim = next(iter(client.run(os.getpid).values()))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(action)
        while not is_under_way() and not running.done():
            time.sleep(0.02)
        assert not running.done(), running.result()
        os.kill(victim, signal.SIGKILL)
        return running.result()


def test_a_campaign_survives_a_killed_worker_and_needs_no_shared_files(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the workers cannot resolve the relative path
    lrp.write_instance(lrp.read("example"), "here.json")
    campaign = lrp.Campaign(["here.json"], seeds=10, iterations=40, backend="cpu")
    rows = while_killing_a_worker(
        client,
        lambda: lrp.run_campaign(campaign, "out", scheduler=client),
        lambda: list(tmp_path.glob("out/runs/[!.]*")),
    )
    assert [(row["seed"], row["feasible"]) for row in rows] == [(seed, True) for seed in range(1, 11)]
    assert rows[4]["cost"] == lrp.solve(lrp.read("example"), seed=5, iterations=40, backend="cpu").cost


def test_islands_survive_a_killed_worker(client):
    def settled():
        from lrpspd_gpu.experiments.islands import _residents

        return any(driver.run.iteration > 20 for driver, _ in _residents.values())

    def solve():
        return lrp.solve_islands(
            lrp.read("example"), islands=2, scheduler=client, iterations=300, backend="cpu", threads=1
        )

    result = while_killing_a_worker(client, solve, lambda: all(client.run(settled).values()))
    assert result.feasible and result.settings["restarts"] >= 1 and result.iterations == 300


@pytest.mark.parametrize("algorithm", ["lns", "hga", "msa", "gails", "gcm"])
def test_islands_are_repeatable(client, algorithm):
    from lrpspd_gpu.benchmarking.parity import SHORT_RUNS

    settings = SHORT_RUNS[algorithm] | {"islands": 3, "migrations": 2, "scheduler": client, "backend": "cpu"}
    first, second = (lrp.solve_islands(lrp.generate(25, 3), algorithm, **settings) for _ in range(2))
    assert first.feasible and first.solution == second.solution


def test_a_migrant_reaches_an_island():
    from lrpspd_gpu.experiments.islands import forget, run_epoch
    from lrpspd_gpu.solving.solve import make_job

    instance = lrp.generate(30, 3)
    good = lrp.solve(instance, iterations=30, backend="cpu")
    assert run_epoch("isle", (0, 0), None, (instance, make_job("hga", iterations=2, backend="cpu"))).cost > good.cost
    assert run_epoch("isle", (0, 1), good.solution.to_row(instance), None).cost <= good.cost
    forget("isle")
    assert run_epoch("isle", (0, 1), None, None) is None


def test_the_islands_callback_follows_the_clock_and_not_the_last_improvement(client):
    seen = []
    settings = {"islands": 2, "migrations": np.int64(3), "scheduler": client, "backend": "cpu"}
    result = lrp.solve_islands(lrp.generate(4, 2), iterations=40, callback=seen.append, **settings)
    assert [now.iteration for now in seen] == [0, 10, 20, 30, 40]
    assert seen[-2].seconds < seen[-1].seconds == result.seconds
    assert json.loads(json.dumps(result.settings))["migrations"] == 3


def test_an_error_in_the_callback_keeps_the_islands_plan(client):
    with pytest.raises(ZeroDivisionError) as caught:
        lrp.solve_islands(lrp.read("example"), islands=2, scheduler=client, iterations=9, callback=lambda _: 1 / 0)
    assert caught.value.result.feasible and caught.value.result.status == "failed"


SEARCHES = """
import sys, threading, only_here_too

def size():
    return 2

def whole(ops):
    yield ops.random_rows(size())

def needy(ops):
    yield ops.random_rows(only_here_too.SIZE)

def leaving(ops):
    yield sys.exit(3)

def locked(ops, lock):
    yield ops.random_rows(1)
"""


def test_a_search_from_a_module_that_workers_lack_runs_or_fails_with_the_cause(client, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text(SEARCHES)
    (tmp_path / "only_here_too.py").write_text("SIZE = 2")
    client.wait_for_workers(2)
    workers = client.run(os.getpid)
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module("only_here")
    searches, parameters = [mine.whole, mine.needy, mine.leaving, mine.locked], {"locked": {"lock": threading.Lock()}}
    campaign = lrp.Campaign(["example"], searches, iterations=1, parameters=parameters, backend="cpu")
    errors = {row["algorithm"]: row["error"] for row in lrp.run_campaign(campaign, tmp_path / "out", scheduler=client)}
    assert errors["whole"] == "" and "No module named 'only_here_too'" in errors["needy"]
    assert errors["leaving"] == "SystemExit: 3" and "cannot be sent to a worker" in errors["locked"]
    assert client.run(os.getpid) == workers


@pytest.fixture
def separate_scheduler(tmp_path, monkeypatch):
    """Yields the address and the process of a scheduler that has one worker."""
    file = tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *words.split(), *local], stderr=subprocess.DEVNULL)
        for words in ("scheduler --port 0", "worker --nthreads 1 --no-nanny")
    ]
    try:
        with distributed.Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
            client.wait_for_workers(1)
            address = client.scheduler.address
        yield address, processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def lose(scheduler, number, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_ANSWER", 0.5)
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_CLOSE", 0.5)
    scheduler.send_signal(number)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP], ids=["lost", "silent"])
def test_a_campaign_without_its_scheduler_ends_and_keeps_its_runs(number, separate_scheduler, lrpspd, monkeypatch):
    address, scheduler = separate_scheduler
    add = Store.add
    monkeypatch.setattr(Store, "add", lambda *arguments: add(*arguments) or lose(scheduler, number, monkeypatch))
    command = "experiment", "--instances", "example", "--seeds", 9, "--iterations", 1, "--backend", "cpu", "-o", "out"
    status, _, errors = lrpspd(*command, "--scheduler", address)
    assert status == 2 and "error: the connection to the scheduler was lost; the same command resumes" in errors
    rows = Path("out/results.csv").read_text().splitlines()[1:]
    assert rows and all("iteration limit" in row for row in rows)


def test_islands_without_their_scheduler_keep_their_plan(separate_scheduler, monkeypatch):
    address, scheduler = separate_scheduler
    settings = {"islands": 1, "scheduler": address, "iterations": 99, "backend": "cpu"}
    with pytest.raises(lrp.BackendError, match="scheduler was lost") as caught:
        lrp.solve_islands(
            lrp.read("example"), callback=lambda _: lose(scheduler, signal.SIGSTOP, monkeypatch), **settings
        )
    assert caught.value.result.feasible


def test_a_local_cluster_takes_neither_a_fixed_port_nor_the_default_client():
    with cluster_module.open_cluster(None) as cluster:
        assert cluster._client.cluster.scheduler.http_server.port != 8787
        with pytest.raises(ValueError, match="No clients found"):
            distributed.default_client()
