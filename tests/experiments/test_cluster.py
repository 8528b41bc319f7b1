"""A real scheduler, and worker processes on loopback."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lrpspd_gpu as lrp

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
