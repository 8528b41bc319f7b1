import json

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.benchmarking.ruled import with_all_rules
from lrpspd_gpu.benchmarking.workloads import WORKLOADS, verify
from tests.support import engine_on


@pytest.mark.parametrize("cuda", ["forward", pytest.param("gpu", marks=pytest.mark.gpu)], indirect=True)
def test_bench_measures_every_kernel_on_both_backends(cuda, lrpspd, tmp_path):
    assert lrpspd("bench", "--customers", 6, "--batches", 1, 2, "--repeats", 1, "--most-seconds", 99)[0] == 0
    entries = json.loads((tmp_path / "bench.json").read_text())["measurements"]
    assert {(e["kernel"], e["backend"], e["batch"]) for e in entries} == {
        (k, b, n) for k in WORKLOADS for b in ("cpu", "cuda") for n in (1, 2)
    }
    assert all(("per_second_with_transfers" in entry) == (entry["backend"] == "cuda") for entry in entries)
    assert (tmp_path / "bench.png").exists()


@pytest.mark.parametrize("kernel", WORKLOADS)
def test_a_wrong_answer_gets_no_speed(kernel):
    instance = lrp.generate(20, 5)
    engine = engine_on(CpuBackend(1), instance)
    engine.problem.arcs[:] //= 2
    with pytest.raises(lrp.BackendError, match="disagrees with the checker"):
        verify(WORKLOADS[kernel][0](engine, 2), engine, instance)


def test_the_chains_of_the_benchmark_take_an_instance_with_a_fleet():
    engine = engine_on(CpuBackend(1), with_all_rules(lrp.generate(21, 3, seed=5)))
    make_workload, _ = WORKLOADS["ruin-recreate"]
    workload = make_workload(engine, 2)
    plans, claimed = workload.claim(*workload.inputs, workload.run(*workload.inputs))
    assert np.array_equal(claimed, engine.scores(plans))
