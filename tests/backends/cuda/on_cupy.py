"""The product on real CuPy and the stand-in driver. test_cupy.py runs this in a process of its own."""

from tests.emulator.driver import Gpu, cupy, gpu  # isort: skip

import json

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS, agrees_with_cpu
from tests.support import HEURISTICS, awkward, loose_rows, table

INSTANCE = awkward(3, 20, 3)
ROWS = loose_rows(np.random.default_rng(0), INSTANCE, 200)
EXPECTED = table(lrp.Evaluator(INSTANCE, "cpu").evaluate(ROWS))


@pytest.fixture(autouse=True)
def sound_gpu():
    vars(gpu).update(vars(Gpu()))
    cupy.get_default_memory_pool().set_limit(0)


def test_auto_finds_the_device_and_it_passes_the_self_test():
    assert open_backend("auto").description == "stand-in (device 0)"
    with pytest.raises(lrp.BackendError, match="no CUDA device 3"):
        open_backend("cuda", device=3)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_every_algorithm_equals_the_cpu(algorithm):
    assert agrees_with_cpu(algorithm)


def test_a_checkpoint_from_the_gpu_resumes_on_the_cpu(tmp_path):
    settings = SHORT_RUNS["lns"] | {"checkpoint": tmp_path / "state.npz"}
    results = [lrp.solve(INSTANCE, backend=name, **settings) for name in ("cuda", "cpu", "cuda")]
    assert results[0].solution == results[1].solution == results[2].solution


def test_bench_times_the_device(lrpspd, tmp_path):
    assert lrpspd("bench", "--kernels", "evaluate", "--customers", 20, "--batches", 3, "--backend", "cuda")[0] == 0
    (entry,) = json.loads((tmp_path / "bench.json").read_text())["measurements"]
    assert 0 < entry["per_second_with_transfers"] < np.inf


@pytest.mark.parametrize("dtype", ["i1", "i4", "i8"])
def test_cupy_arrays_and_their_views_stay_on_the_device(dtype):
    evaluator, rows = lrp.Evaluator(INSTANCE, "cuda"), cupy.asarray(ROWS.astype(dtype))
    for chosen in slice(None), slice(None, None, 2), slice(7, 9):
        cost = evaluator.evaluate(rows[chosen]).cost
        assert isinstance(cost, cupy.ndarray) and np.array_equal(cost.get(), EXPECTED[chosen, 0])
    moves = np.tile(np.array([lrp.Move.OPT, 0, 3, 0], dtype), (len(ROWS), 1))
    moved = evaluator.apply_moves(rows, cupy.asarray(moves))
    assert np.array_equal(moved.get(), lrp.Evaluator(INSTANCE, "cpu").apply_moves(ROWS, moves))
    scores = evaluator.score_moves(rows, cupy.asarray(moves[:, None]))
    assert np.array_equal(scores.cost.get()[:, 0], evaluator.evaluate(moved).cost.get())


def test_a_malformed_cupy_row_is_named():
    rows = ROWS.copy()
    rows[77, 2] = 99
    with pytest.raises(lrp.InputError, match="row 77"):
        lrp.Evaluator(INSTANCE, "cuda").evaluate(cupy.asarray(rows))


def test_launches_go_to_the_callers_stream():
    evaluator = lrp.Evaluator(INSTANCE, "cuda")
    gpu.streams.clear()
    with cupy.cuda.Stream(non_blocking=True) as stream:
        assert np.array_equal(table(evaluator.evaluate(ROWS)), EXPECTED)
    assert gpu.streams == {stream.ptr}


def test_transfers_pin_no_host_memory():
    evaluator = lrp.Evaluator(INSTANCE, "cuda")
    cupy.get_default_pinned_memory_pool().free_all_blocks()
    gpu.pinned_bytes = 0
    evaluator.evaluate(ROWS)
    assert gpu.pinned_bytes == 0


def test_the_pools_limit_and_a_fragmented_memory_only_make_the_parts_smaller():
    evaluator, pool = lrp.Evaluator(INSTANCE, "cuda"), cupy.get_default_memory_pool()
    pool.free_all_blocks()
    pool.set_limit(pool.total_bytes() + ROWS.nbytes // 2)
    assert evaluator._engine.backend.free_memory() < ROWS.nbytes + pool.free_bytes()
    assert np.array_equal(table(evaluator.evaluate(ROWS)), EXPECTED)
    pool.set_limit(0)
    gpu.largest_allocation = ROWS.nbytes // 7
    assert np.array_equal(table(evaluator.evaluate(ROWS)), EXPECTED)
    gpu.largest_allocation = 8
    with pytest.raises(lrp.BackendError, match="out of memory"):
        evaluator.evaluate(ROWS)


@pytest.mark.parametrize(
    ("fault", "lost", "cause"), [(2, False, "out of memory"), (719, False, "failed"), (46, True, "failed")]
)
def test_a_fault_in_mid_search_is_one_error_and_keeps_the_plan(fault, lost, cause, lrpspd, tmp_path):
    lrp.write_instance(INSTANCE, tmp_path / "a.json")
    open_backend("cuda")
    gpu.launches_left, gpu.fault, gpu.lost = 40, fault, lost
    arguments = "--backend", "cuda", "--iterations", 9999, "--set", "steps=5", "--quiet", "-o", "plan.json"
    status, _, errors = lrpspd("solve", "a.json", *arguments)
    assert (status, errors.count("\n")) == (2, 1) and cause in errors
    assert lrpspd("check", "a.json", "plan.json")[0] == 0
