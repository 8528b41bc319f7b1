"""What keeps a plan good where other programs take most of the processor."""

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.lns.depot_sets import DepotSets
from lrpspd_gpu.algorithms.lns.transportation import Transportation
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.solving.run import Run
from tests.support import engine_on


def numpys_threads():
    return min(library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas")


def test_the_estimate_has_one_blas_thread_in_any_thread_and_the_host_gets_its_own_back(monkeypatch):
    costs = Transportation.costs
    seen = set()
    monkeypatch.setattr(Transportation, "costs", lambda *arguments: seen.add(numpys_threads()) or costs(*arguments))
    before = threadpool_info()

    def solve(seed):
        return lrp.solve(lrp.generate(20, 5), iterations=1, seed=seed, backend="cpu").feasible

    assert solve(0)
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(solve, range(6)))
    assert seen == {1} and [library for library in before if library not in threadpool_info()] == []


def test_a_repeatable_run_that_is_stopped_while_it_proposes_resumes_to_the_same_plan(monkeypatch, tmp_path):
    instance = lrp.generate(80, 20)
    settings = {"iterations": 4, "backend": "cpu"}
    whole = lrp.solve(instance, **settings)
    estimate = DepotSets.estimate

    def interrupt_once(*arguments):
        monkeypatch.setattr(DepotSets, "estimate", estimate)
        signal.raise_signal(signal.SIGINT)
        return estimate(*arguments)

    monkeypatch.setattr(DepotSets, "estimate", interrupt_once)
    assert lrp.solve(instance, checkpoint=tmp_path / "state.npz", **settings).status == "interrupted"
    assert lrp.solve(instance, checkpoint=tmp_path / "state.npz", **settings).solution == whole.solution


@pytest.mark.parametrize(("iterations", "is_cut"), [(None, True), (10, False)])
def test_proposing_takes_a_tenth_of_a_time_limit_unless_the_run_must_be_repeatable(iterations, is_cut, monkeypatch):
    instance = lrp.generate(80, 20)
    run = Run(instance, engine_on(CpuBackend(1), instance), 0, 1000, iterations)
    rounds = itertools.count(1)
    estimate = DepotSets.estimate
    monkeypatch.setattr(DepotSets, "estimate", lambda *given: run.set_clock(30 * next(rounds)) or estimate(*given))
    assert len(DepotSets(run.engine.fixed).promising(16, 1, run)) == 16
    assert (run.seconds < 150) == is_cut


@pytest.mark.parametrize("algorithm", ["lns", "hga"])
def test_a_run_that_ends_before_it_searches_says_so(algorithm, caplog):
    instance = lrp.generate(20, 3)
    lrp.solve(instance, algorithm, iterations=1, backend="cpu")
    assert "before the search began" not in caplog.text
    assert lrp.solve(instance, algorithm, time_limit=1e-9, backend="cpu").iterations == 0
    assert "before the search began" in caplog.text
