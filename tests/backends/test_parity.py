"""Whole runs through the CUDA backend equal the CPU's, bit for bit."""

import inspect
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import engine
from lrpspd_gpu.backends.cuda import backend, blocks
from lrpspd_gpu.backends.cuda.source import kernel_files, kernel_parameters, scratch_parameters
from lrpspd_gpu.backends.structs.fields import is_scratch
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from lrpspd_gpu.solving.driver import Driver
from lrpspd_gpu.solving.solve import make_job
from tests.support import HEURISTICS, awkward


def wide():
    """Arcs and loads that both need 64 bits."""
    random = np.random.default_rng(0)
    matrix = np.where(random.random((14, 14)) < 0.1, 1e9, random.random((14, 14)))
    demands = {"delivery": random.random(12), "pickup": random.random(12)}
    return lrp.from_arrays(**demands, depot_costs=[1, 2], depot_capacities=5, distances=matrix, vehicle=lrp.Vehicle(2))


INSTANCES = {
    "wide": wide,
    "planar": lambda: lrp.generate(37, 4, seed=5),
    "awkward": lambda: awkward(4, 35, 5),
    "single": lambda: awkward(0, 1, 1),
    "many depots": lambda: awkward(2, 12, 34),
}


def final_state(instance, algorithm, **where):
    """All that the search knows at its end, which shows a difference that the best plan would hide."""
    driver = Driver(instance, make_job(algorithm, seed=3, **SHORT_RUNS[algorithm], **where))
    driver.start(None)
    driver.advance()
    return driver.search.state() | {"best": driver.run.best_row}


def assert_same_on_both(instance, algorithm):
    np.testing.assert_equal(
        final_state(instance, algorithm, backend="cuda"), final_state(instance, algorithm, backend="cpu")
    )


@pytest.mark.parametrize("name", INSTANCES)
@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_a_whole_run_is_the_same(cuda, algorithm, name):
    assert_same_on_both(INSTANCES[name](), algorithm)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_scratch_in_global_memory_gives_the_same(cuda, algorithm, monkeypatch):
    monkeypatch.setattr(blocks, "_MOST_SHARED_FOR_A_WARP", 0)
    assert_same_on_both(awkward(7, 14, 3), algorithm)
    assert not any(getattr(cuda, "shared_bytes", []))


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_how_launches_are_cut_does_not_matter(cuda, algorithm, monkeypatch):
    instance = awkward(3, 16, 3)
    whole = final_state(instance, algorithm, backend="cpu")
    monkeypatch.setattr(engine.Engine, "depth", 20_000 if algorithm == "msa" else 50)
    monkeypatch.setattr(backend, "_WORK_OF_A_LAUNCH", 1)
    for name in "cpu", "cuda":
        np.testing.assert_equal(final_state(instance, algorithm, backend=name), whole)


@pytest.mark.parametrize("capacity", [30, None])
def test_regions_trials_and_resampling_give_the_same(cuda, capacity, monkeypatch):
    """Without a capacity the routes are long, and their customers are merged."""
    instance = replace(awkward(5, 90, 4), vehicle=lrp.Vehicle(capacity, 20))
    parameters = {"steps": 12, "population": 9, "region_size": 12, "race_share": 0.1}
    monkeypatch.setitem(SHORT_RUNS, "lns", {"iterations": 12, "parameters": parameters})
    assert_same_on_both(instance, "lns")


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_the_thread_count_does_not_matter(algorithm):
    instance = awkward(1, 25, 4)
    np.testing.assert_equal(*(final_state(instance, algorithm, backend="cpu", threads=count) for count in (1, 3)))


def kernels():
    return [(file, name, listed) for file in kernel_files() for name, listed in kernel_parameters(file).items()]


def test_every_kernel_has_a_twin_with_the_same_arguments_besides_its_scratch():
    for file, name, parameters in kernels():
        twin = inspect.signature(getattr(import_module(f"lrpspd_gpu.backends.cpu.{file}"), name).py_func)
        scratch = dict(scratch_parameters(file, name))
        assert [word for word, found in twin.parameters.items() if not is_scratch(found.annotation)] == [
            word for place, (_, word) in enumerate(parameters, -1) if place not in scratch
        ]
