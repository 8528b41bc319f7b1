"""`lns` goes on from a checkpoint in any stage as if it had never stopped."""

import shutil

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.structs.lns import COST, Cooling
from lrpspd_gpu.solving import checkpoints
from lrpspd_gpu.solving.driver import Driver
from lrpspd_gpu.solving.job import Job
from tests.fleets import ruled
from tests.support import ROOT

# All its checkpoints are of one run. Release 0.1.0 wrote those of version 2, and the plan that the run ended with.
FROZEN = ROOT / "tests/frozen/lns-stages"
FROZEN_RUN = {"backend": "cpu", "iterations": 100, "parameters": {"steps": 1500, "region_size": 15}}
STAGES = ["race", "anneal", "trial"]


def restored(instance, job, path):
    driver = Driver(instance, job)
    checkpoints.restore(driver, path)
    return driver


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("version", [2, 3])
def test_a_stored_checkpoint_resumes_to_the_plan_of_the_whole_run(version, stage, tmp_path):
    path = shutil.copy(FROZEN / f"checkpoint-{version}-{stage}.npz", tmp_path)
    result = lrp.solve(lrp.read(FROZEN / "instance.json"), checkpoint=path, **FROZEN_RUN)
    assert result.solution == lrp.read_solution(FROZEN / "solution.json")


@pytest.mark.parametrize("stage", STAGES)
def test_a_migrated_state_is_the_one_that_version_3_stores(stage):
    instance = lrp.read(FROZEN / "instance.json")
    job = Job("lns", **FROZEN_RUN)
    old = restored(instance, job, FROZEN / f"checkpoint-2-{stage}.npz").search.state()
    new = restored(instance, job, FROZEN / f"checkpoint-3-{stage}.npz").search.state()
    assert old["stage"] == stage
    np.testing.assert_equal(old, new)


def test_a_version_2_checkpoint_with_further_rules_keeps_its_chains(one_variant, tmp_path):
    """Release 0.1.0 wrote it in the middle of an anneal."""
    instance = lrp.read(FROZEN / "ruled-instance.json")
    path = FROZEN / "ruled-checkpoint-2.npz"
    driver = restored(instance, Job("lns", **FROZEN_RUN), path)
    chains = driver.search.search_state.annealing.chains
    with np.load(path) as stored:
        assert np.array_equal(chains.arrays.rows, stored["search.chains.0"])
        costs = stored["search.chains.3"][:, COST]
    chains.engine.ruin_recreate(driver.run.batch(len(chains)), *chains._arguments(Cooling(1, 0, 0, 0), build=True))
    assert np.array_equal(chains.arrays.states[:, COST], costs)  # as the kernel prices those rows now

    cost_so_far = driver.run.history[-1].cost
    result = lrp.solve(instance, checkpoint=shutil.copy(path, tmp_path), **FROZEN_RUN)
    assert result.feasible and result.iterations == 100 and result.cost <= cost_so_far


@pytest.mark.parametrize("instance", [lrp.generate(30, 5), ruled(0, customers=12, depots=4)], ids=["plain", "ruled"])
def test_a_run_that_is_restored_before_every_step_passes_through_the_same_states(instance, tmp_path):
    job = Job("lns", backend="cpu", iterations=60, parameters={"steps": 200})
    path = tmp_path / "state.npz"
    whole = Driver(instance, job)
    whole.start(None)
    stages = set()
    while whole.status is None:
        checkpoints.save(whole, path)
        resumed = restored(instance, job, path)
        for driver in whole, resumed:
            driver.search.step()
            driver.run.iteration += 1
        np.testing.assert_equal(resumed.search.state(), whole.search.state())
        stages.add(whole.search.state()["stage"])
    assert stages == set(STAGES)
