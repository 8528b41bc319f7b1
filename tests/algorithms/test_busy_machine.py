"""What keeps a plan good where other programs take most of the processor."""

import itertools

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.lns.blas import one_blas_thread
from lrpspd_gpu.algorithms.lns.depot_sets import DepotSets
from lrpspd_gpu.algorithms.lns.transportation import Transportation
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.solving.run import Run
from tests.support import engine_on


def numpys_threads():
    return min(library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas")


def test_the_estimate_has_one_blas_thread_and_the_host_gets_its_own_back(monkeypatch):
    costs = Transportation.costs
    seen = set()
    monkeypatch.setattr(Transportation, "costs", lambda *arguments: seen.add(numpys_threads()) or costs(*arguments))
    with threadpool_limits(3, "blas"):
        lrp.solve(lrp.generate(20, 5), iterations=1, backend="cpu")
        assert seen == {1} and numpys_threads() == 3


def test_of_two_searches_side_by_side_the_last_restores_the_threads():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(3, "blas"):
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert numpys_threads() == 1
        second.__exit__(None, None, None)
        assert numpys_threads() == 3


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
