"""The product on real CuPy and the stand-in driver. test_cupy.py runs this in a process of its own."""

from tests.emulator.driver import Gpu, cupy, finish_all_streams, gpu, on_host  # isort: skip

import json
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import user_batch
from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.backends.cuda import streaming
from lrpspd_gpu.backends.cuda.device import Device
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS, agrees_with_cpu
from tests.support import HEURISTICS, awkward, loose_rows, table

INSTANCE = awkward(3, 20, 3)
ROWS = loose_rows(np.random.default_rng(0), INSTANCE, 200)
EXPECTED = table(lrp.Evaluator(INSTANCE, "cpu").evaluate(ROWS))


@pytest.fixture(autouse=True)
def sound_gpu():
    finish_all_streams()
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


def test_a_small_batch_pins_no_host_memory():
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


@pytest.fixture
def streamed(monkeypatch):
    """Returns an evaluator for which ROWS are a large batch, of several parts that each fill several buffers."""
    monkeypatch.setattr(user_batch, "_LEAST_STREAMED_BYTES", 0)
    monkeypatch.setattr(user_batch, "BYTES_IN_A_STREAMED_PART", ROWS.nbytes // 4)
    monkeypatch.setattr(streaming, "BUFFER_BYTES", 2000)
    monkeypatch.setattr(streaming, "_pipelines", {})
    evaluator = lrp.Evaluator(INSTANCE, "cuda")
    evaluator.evaluate(ROWS[0])
    gpu.log.clear()
    gpu.streams.clear()
    return evaluator


def make_late(work, callers):
    gpu.is_late = lambda stream: (stream == callers.ptr) == (work == "kernels")


@pytest.mark.parametrize("late", ["kernels", "copies"])
def test_a_streamed_batch_is_right_whichever_stream_is_late(streamed, late):
    on_cpu = lrp.Evaluator(INSTANCE, "cpu")
    moves = lrp.Operators(on_cpu).random_moves(ROWS, 3).astype(np.int64)
    with cupy.cuda.Stream(non_blocking=True) as callers:
        make_late(late, callers)
        for rows in ROWS, np.asfortranarray(ROWS, ">i8"):
            assert np.array_equal(table(streamed.evaluate(rows)), EXPECTED)
        assert np.array_equal(streamed.decode(ROWS, "routes"), ROWS)
        assert np.array_equal(table(streamed.score_moves(ROWS, moves)), table(on_cpu.score_moves(ROWS, moves)))
        moved = streamed.apply_moves(cupy.asarray(ROWS), moves[:, 0])
        assert np.array_equal(moved.get(), on_cpu.apply_moves(ROWS, moves[:, 0]))
    assert gpu.streams == {callers.ptr}


@pytest.mark.parametrize(("late", "waiter"), [("copies", "kernels"), ("kernels", "copies"), ("copies", "host")])
def test_a_planted_missing_wait_changes_the_result(streamed, late, waiter):
    with cupy.cuda.Stream(non_blocking=True) as callers:
        make_late(late, callers)
        names = {callers.ptr: "kernels", "host": "host"}
        gpu.skips_waits = lambda one: names.get(one, "copies") == waiter
        try:
            assert not np.array_equal(table(streamed.evaluate(ROWS)), EXPECTED)
        except lrp.InputError as error:
            assert "malformed" in str(error)  # A kernel has read memory that no row had reached.


def test_the_next_part_goes_up_while_the_kernels_run(streamed):
    """A late kernel runs only once something waits for it, so what the log has before it did not."""
    make_late("kernels", cupy.cuda.Stream.null)
    streamed.evaluate(ROWS)
    steps = [step for step, before in zip(gpu.log, [None, *gpu.log]) if step != before]
    parts = steps.count("evaluate")
    part = ["evaluate", "to_units", "down"]
    flag_up = ["wait for a stream", "up", "wait for a stream"]
    flag_down = ["wait for a stream", "down", "wait for a stream"]
    assert parts > 4
    assert steps == [*flag_up, *["up", *part] * (parts - 1), *part, *flag_down]


def test_no_part_lands_on_memory_that_the_callers_stream_still_reads(streamed):
    device = Device()
    cupy.get_default_memory_pool().free_all_blocks()
    kept, dropped = device.allocate(ROWS.shape, ROWS.dtype), device.upload(ROWS[::-1])
    freed = dropped.data.ptr
    make_late("kernels", cupy.cuda.Stream.null)
    device.copy(kept.data.ptr, freed, ROWS.nbytes, device.stream())
    del dropped
    landed = []
    streaming.Pipeline(device).run([ROWS], [slice(0, len(ROWS))], lambda _, rows: landed.append(rows.data.ptr) or [])
    assert landed == [freed] and np.array_equal(kept.get(), ROWS[::-1])


def test_all_evaluators_and_threads_share_two_pinned_buffers(streamed):
    batches = [np.roll(ROWS, shift, axis=0) for shift in range(6)]
    with ThreadPoolExecutor(3) as pool:
        for shift, scores in enumerate(pool.map(streamed.evaluate, batches)):
            assert np.array_equal(table(scores), np.roll(EXPECTED, shift, axis=0))
    lrp.Evaluator(INSTANCE, "cuda").evaluate(ROWS)
    with streaming.free_pipeline(Device()) as taken, streaming.free_pipeline(Device()) as another:
        assert taken is not None and another is None
        assert np.array_equal(table(streamed.evaluate(ROWS)), EXPECTED)
    assert gpu.pinned_bytes == 2 * streaming.BUFFER_BYTES


def test_a_batch_does_without_pinned_memory_that_it_cannot_get(streamed, monkeypatch):
    def refuse(_size):
        raise cupy.cuda.runtime.CUDARuntimeError(2)

    streaming._pipelines.clear()
    monkeypatch.setattr(cupy.cuda, "PinnedMemory", refuse)
    assert np.array_equal(table(streamed.evaluate(ROWS)), EXPECTED) and not streaming._pipelines


@pytest.mark.parametrize("late", ["kernels", "copies"])
def test_streaming_recovers_from_a_lack_of_memory_and_from_errors(streamed, late):
    make_late(late, cupy.cuda.Stream.null)
    malformed = ROWS.copy()
    malformed[[133, 190], 2] = 99
    for call in streamed.evaluate, streamed.decode:
        with pytest.raises(lrp.InputError, match="row 133 is malformed: 99 in column 2"):
            call(malformed, "routes")
    gpu.launches_left, gpu.fault = 5, 719
    with pytest.raises(lrp.BackendError, match="failed"):
        streamed.evaluate(ROWS)
    gpu.launches_left = np.inf
    pool = cupy.get_default_memory_pool()
    pool.free_all_blocks()
    pool.set_limit(pool.total_bytes() + ROWS.nbytes // 2)
    assert np.array_equal(table(streamed.evaluate(ROWS)), EXPECTED)
    pool.set_limit(0)
    gpu.largest_allocation = ROWS.nbytes // 20
    assert np.array_equal(table(streamed.evaluate(ROWS)), EXPECTED)


class Tensor:
    """Stands for a PyTorch tensor on the GPU, whose interface names no stream."""

    def __init__(self, array, stream):
        self.array, self.stream = array, stream
        self.__cuda_array_interface__ = array.__cuda_array_interface__ | {"stream": None}
        self.__dlpack_device__ = array.__dlpack_device__

    def __dlpack__(self, **request):
        with self.stream:
            return self.array.__dlpack__(**request)


def with_interface(array, stream, **changes):
    interface = array.__cuda_array_interface__ | {"stream": stream.ptr} | changes
    return SimpleNamespace(__cuda_array_interface__=interface, owner=array)


def being_produced(wrap, rows):
    """Returns an array that is still all zeros, and whose producer's stream has yet to write the rows."""
    device, producers = Device(), cupy.cuda.Stream(non_blocking=True)
    source, array = device.upload(rows), device.upload(0 * rows)
    gpu.is_late = lambda stream: stream == producers.ptr
    device.copy(array.data.ptr, source.data.ptr, rows.nbytes, producers)
    lent = wrap(array, producers)
    lent.kept = source, producers
    assert not on_host(array).any()
    return lent, array.data.ptr


@pytest.mark.parametrize("wrap", [Tensor, with_interface])
def test_another_librarys_array_is_read_in_place_after_its_producer(wrap):
    evaluator = lrp.Evaluator(INSTANCE, "cuda")
    for dtype in np.int8, np.int32, np.uint64:
        rows = np.resize([0, *range(3, 23)], (5, 21)).astype(dtype)
        lent, address = being_produced(wrap, rows)
        gpu.arguments.clear()
        with cupy.cuda.Stream(non_blocking=True):
            cost = evaluator.evaluate(lent).cost
        assert np.array_equal(cost.get(), lrp.Evaluator(INSTANCE, "cpu").evaluate(rows).cost)
        assert np.uint64(address).tobytes() in gpu.arguments[0]


@pytest.mark.parametrize("wrap", [Tensor, with_interface])
def test_the_cpu_takes_an_array_from_a_gpu(wrap):
    lent, _ = being_produced(wrap, ROWS)
    assert np.array_equal(table(lrp.Evaluator(INSTANCE, "cpu").evaluate(lent)), EXPECTED)


def test_an_array_on_another_gpu_goes_through_the_host():
    evaluator = lrp.Evaluator(INSTANCE, "cuda")
    lent, _ = being_produced(with_interface, ROWS)
    gpu.device_of_lent_memory = 1
    scores = evaluator.evaluate(lent)
    assert isinstance(scores.cost, np.ndarray) and np.array_equal(table(scores), EXPECTED)
    assert gpu.current_device == 0


def test_no_kernel_reads_a_lent_array_after_the_call():
    rows = ROWS[:4]
    expected = lrp.Operators(lrp.Evaluator(INSTANCE, "cpu")).distance(rows, rows[::-1])
    operators = lrp.Operators(lrp.Evaluator(INSTANCE, "cuda"))
    own, lent = cupy.asarray(rows), Tensor(cupy.asarray(rows[::-1].copy()), cupy.cuda.Stream.null)
    make_late("kernels", cupy.cuda.Stream.null)
    distances = operators.distance(own, lent)
    assert gpu.log[-1] == "row_distances"
    assert np.array_equal(distances.get(), expected)


def test_an_unaligned_cupy_array_is_refused_before_a_kernel_reads_it():
    evaluator, memory = lrp.Evaluator(INSTANCE, "cuda"), cupy.empty(1 + ROWS.nbytes, np.uint8)
    gpu.log.clear()
    with pytest.raises(lrp.InputError, match="not aligned"):
        evaluator.evaluate(cupy.ndarray(ROWS.shape, ROWS.dtype, memory.data + 1))
    assert not gpu.log


def test_an_interface_that_no_kernel_could_read_is_refused():
    evaluator, array = lrp.Evaluator(INSTANCE, "cuda"), cupy.asarray(ROWS)
    for cause, change in [
        ("not aligned", {"data": (array.data.ptr + 1, False)}),
        ("masked", {"mask": array}),
        ("byte-order", {"typestr": ">i4"}),
        ("not of float32", {"typestr": "<f4"}),
    ]:
        with pytest.raises(lrp.InputError, match=cause):
            evaluator.evaluate(with_interface(array, cupy.cuda.Stream(), **change))
