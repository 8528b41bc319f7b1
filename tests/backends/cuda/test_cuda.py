"""What can be known about the CUDA kernels without a GPU, and that these tests can fail."""

import importlib.util
import os
import subprocess
import sys

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import choice, selftest
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.cuda import device as device_module
from lrpspd_gpu.backends.cuda.backend import CudaBackend
from lrpspd_gpu.backends.cuda.source import kernel_files, kernel_source
from lrpspd_gpu.backends.engine import every
from lrpspd_gpu.backends.structs.fields import Shape
from lrpspd_gpu.benchmarking.machine_code import compiled
from lrpspd_gpu.benchmarking.resources import ARCHITECTURES, TYPICAL, WITH_ALL_PARTS, resource_report
from lrpspd_gpu.solving.solve import make_job
from tests.backends.test_parity import kernels
from tests.emulator import COMPILER, WATCH
from tests.emulator.sanitized import run_every_kernel
from tests.support import ROOT, awkward, engine_on, loose_rows, table

needs_nvrtc = pytest.mark.skipif(not importlib.util.find_spec("cuda"), reason="needs the nvrtc extra")
BARRIER = "row, rows.width);\n            __syncwarp();"  # between the marks of a row and their count


def replacing(old, new):
    assert any(old in kernel_source(file) for file in kernel_files())

    def edit(source):
        return source.replace(old, new)

    return edit


def sanitized(*edit):
    libraries = [
        subprocess.check_output([COMPILER, f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    if not os.path.isabs(libraries[0]):
        pytest.skip("needs the compiler's address sanitizer")
    env = os.environ | {
        "LD_PRELOAD": ":".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
    }
    return subprocess.run(
        [sys.executable, "-m", "tests.emulator.sanitized", *edit], cwd=ROOT, env=env, capture_output=True, text=True
    )


def test_every_kernel_is_clean_under_the_sanitizers(emulate):
    done = sanitized()
    assert done.stdout.strip() == f"{len(list(kernels()))} kernels ran", done.stderr[:4000]


def test_the_sanitizer_catches_a_planted_write_out_of_bounds(emulate):
    done = sanitized("(scores, index, score)", "(scores, index + 1, score)")
    assert done.returncode and "heap-buffer-overflow" in done.stderr and "WRITE" in done.stderr


def test_the_public_calls_run_every_kernel_and_none_has_a_race(emulate):
    device = emulate(sanitize=WATCH)
    run_every_kernel()
    assert len(set(device.launched)) == len(kernels())


def test_a_planted_race_is_caught_although_no_order_of_the_lanes_shows_it(emulate):
    edit, instance = replacing(BARRIER, BARRIER.replace("__syncwarp()", "vote(true)")), awkward(1, 20, 4)
    rows = loose_rows(np.random.default_rng(0), instance, 20)
    emulate(edit=edit)
    assert np.array_equal(*(table(lrp.Evaluator(instance, name).evaluate(rows)) for name in ("cuda", "cpu")))
    emulate(edit=edit, sanitize=WATCH)
    with pytest.raises(AssertionError, match="lanes race"):
        lrp.Evaluator(instance, "cuda").evaluate(rows)


def test_a_planted_missing_barrier_changes_the_result(emulate):
    instance = awkward(1, 20, 4)
    rows = loose_rows(np.random.default_rng(0), instance, 20)
    engine = engine_on(CudaBackend(emulate(edit=replacing(BARRIER, BARRIER.replace("__syncwarp();", "")))), instance)
    assert not np.array_equal(engine.scores(engine.upload(rows)), engine_on(CpuBackend(1), instance).scores(rows))


def test_a_barrier_that_only_some_lanes_reach_is_caught(emulate):
    emulate(
        edit=replacing("if (!HAS_FEW_ROWS || lane() == 0) store_score", "if (lane()) __syncwarp(); else store_score")
    )
    with pytest.raises(AssertionError, match="not all threads reached"):
        lrp.Evaluator(awkward(0, 1, 1), "cuda").evaluate([[0, 1]])


def test_the_emulator_has_block_barriers_and_shared_memory(emulate):
    mirror = """
KERNEL mirror(Batch batch, Matrix<int> rows) {
    shared_scratch[threadIdx.x] = rows[0][threadIdx.x];
    __syncthreads();
    rows[0][threadIdx.x] = shared_scratch[blockDim.x - 1 - threadIdx.x];
}"""
    device = emulate(edit=lambda source: source + mirror)
    launch, rows = device.launch, device.upload(np.arange(128, dtype=np.int32)[None])
    device.launch = lambda kernel, blocks, threads, _, args: launch(kernel, blocks, threads, 8 * threads, args)
    CudaBackend(device).launch("scoring.evaluate.mirror", every(rows), TYPICAL, rows)
    assert rows[0].tolist() == list(range(128))[::-1]


def test_wrong_argument_types_and_strides_are_caught(emulate):
    device = emulate()
    engine = engine_on(CudaBackend(device), awkward(0, 1, 1))
    with pytest.raises(AssertionError, match="was given"):
        engine.compacted(device.upload(np.array([[0, 1]], np.int64)))
    with pytest.raises(ValueError, match="not contiguous"):
        engine.evaluate(engine.upload([[0, 0, 1, 1]])[:, ::2])


@needs_nvrtc
def test_every_kernel_compiles_for_the_oldest_and_newest_architecture_without_spills():
    oldest, *_, newest = ARCHITECTURES
    uses = list(resource_report([(file, sm) for file in kernel_files() for sm in (oldest, newest)]))
    assert len(uses) == 2 * len(kernels())
    assert [use for use in uses if use.spills] == []


@needs_nvrtc
def test_no_kernel_spills_with_all_parts_where_registers_are_tightest():
    files = [file for file in kernel_files() if "struct Further " in kernel_source(file)]
    uses = list(resource_report([(file, max(ARCHITECTURES)) for file in files], WITH_ALL_PARTS))
    assert len(uses) > 8 and [use for use in uses if use.spills] == []


@needs_nvrtc
@pytest.mark.parametrize("variant", [{"has_few_rows": True}, {"row_type": "int8"}, {"load_type": "int64"}], ids=str)
def test_the_variants_of_evaluate_do_not_spill(variant):
    for shape in TYPICAL, WITH_ALL_PARTS:
        (use,) = resource_report([("scoring.evaluate", max(ARCHITECTURES))], shape._replace(**variant))
        assert not use.spills


@needs_nvrtc
def test_the_kernels_also_compile_with_wide_numbers_and_global_scratch():
    plain = Shape(100, 20_100, 40_100, "int64", "int64")
    with_parts = plain._replace(parts=WITH_ALL_PARTS.parts)
    for file, wide in *((file, plain) for file in kernel_files()), ("scoring.candidates", with_parts):
        assert compiled(kernel_source(file), 80, wide, shared=False).cubin.startswith(b"\x7fELF")


def test_auto_leaves_narrow_work_to_the_cpu_and_names_the_option(emulate, monkeypatch, caplog):
    monkeypatch.setattr(choice, "_has_cupy", lambda: True)
    emulate()
    with caplog.at_level("INFO", "lrpspd_gpu"):
        assert make_job("msa", threads=2).open_backend().name == "cpu"
    assert "3 plans at a time" in caplog.text and "--population 32 or --backend cuda" in caplog.text
    assert "--set offspring=32" in make_job("gails", threads=2).why_not_the_gpu()
    wide = make_job("msa", 32, threads=2), make_job("lns", threads=2), make_job("msa", backend="cuda")
    assert [job.open_backend().name for job in wide] == ["cuda"] * 3


def test_auto_takes_a_sound_device_and_warns_about_a_broken_one(emulate, monkeypatch):
    monkeypatch.setattr(choice, "_has_cupy", lambda: True)
    emulate()
    selftest._passed.clear()
    assert choice.open_backend("auto").name == "cuda"
    emulate(edit=replacing("b.peak + a.pickup", "b.peak"))
    selftest._passed.clear()
    with pytest.warns(RuntimeWarning, match="self-test"):
        assert choice.open_backend("auto").name == "cpu"
    with pytest.raises(lrp.BackendError, match="self-test"):
        choice.open_backend("cuda")


def test_cuda_says_what_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(lrp.BackendError, match="CuPy is not installed.*cuda12"):
        device_module.Device()


def traffic(device, customers, algorithm, parameters):
    """Launches and bytes for an iteration that finds no new best plan, which is then not fetched."""
    from lrpspd_gpu.solving.driver import Driver

    driver = Driver(
        lrp.generate(customers, 3), make_job(algorithm, parameters=parameters, iterations=10**6, backend="cuda")
    )
    driver.start(None)
    driver.run.best_rank = 0, 0
    launches, moved = len(device.launched), device.transferred
    driver.search.step()
    return len(device.launched) - launches, device.transferred - moved


@pytest.mark.parametrize(
    ("algorithm", "parameters", "launches", "moved"),
    [
        ("hga", {"population": 20, "offspring": 10, "cooling_rate": 0.1}, 10, 480),
        ("lns", {"steps": 5, "race_share": 0}, 1, 0),
        ("gcm", {"population": 10, "rounds": 1}, 7, 640),
    ],
)
def test_transfers_do_not_grow_with_the_row_width(emulate, algorithm, parameters, launches, moved):
    assert [traffic(emulate(), customers, algorithm, parameters) for customers in (10, 60)] == [(launches, moved)] * 2
