"""The kernels' machine code for sm_80 equals the CPU, and the interpreter that shows it can be trusted."""

import shutil
from importlib import metadata

import numpy as np
import pytest

from bench.sm80 import interpreter
from bench.sm80.cases import KERNELS, Case, Mismatch, run_case
from bench.sm80.device import Device
from bench.sm80.interpreter import Fault
from bench.sm80.model import Work, estimate
from bench.sm80.profile import by_function, by_line
from lrpspd_gpu import BackendError
from tests.emulator import COMPILER
from tests.support import ROOT

PINS = [line for line in (ROOT / "bench/sm80/compiler.txt").read_text().splitlines() if not line.startswith("#")]
THREADS = 64
LANE = np.arange(THREADS) % 32


def is_installed(pin):
    name, version = pin.split("==")
    return any(found.version == version for found in metadata.distributions(name=name))


pytestmark = pytest.mark.skipif(
    not all(map(is_installed, PINS)) or not shutil.which(COMPILER), reason=f"needs {COMPILER}, {' and '.join(PINS)}"
)


def launched(body, numbers):
    """Runs statements in one block with 64 KB of `shared`. Returns what they leave in `numbers`, and the trace."""
    source = f"""
extern __shared__ int shared[];
extern "C" __global__ void small(int* numbers) {{
    int& mine = numbers[threadIdx.x];
    {body}
}}"""
    device = Device()
    numbers = device.upload(np.array(numbers, np.int32))
    device.launch(device.compile(source, "small", ()), 1, THREADS, 2**16, [np.uint64(device.address(numbers))])
    return device.download(numbers), device.traces[0]


@pytest.mark.parametrize(
    "case",
    [
        *(Case(kernel, rules=rules) for kernel in KERNELS for rules in ("plain", "all")),
        Case("evaluate", customers=97, row_type="int8", rows=333),
        Case("evaluate", customers=300, rules="windows", row_type="int16", rows=100),
        Case("evaluate", rows=10),
    ],
    ids=lambda case: "-".join(map(str, case)),
)
def test_the_main_kernels_equal_the_cpu(case):
    execution = run_case(case, Device())
    assert estimate(execution.trace, execution.work).instructions > 1


def test_a_planted_fault_is_caught():
    class Faulty(Device):
        def compile(self, source, function, options):
            assert "b.peak + a.pickup" in source
            return super().compile(source.replace("b.peak + a.pickup", "b.peak"), function, options)

    with pytest.raises(Mismatch, match="differs from the CPU"):
        run_case(Case("evaluate"), Faulty())


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("mine = __sinf(mine);", "does not know this instruction, at `(FMUL.RZ|MUFU.SIN)"),
        ("numbers[threadIdx.x + 1000] = 1;", "outside the device's memory, at `STG"),
        ("shared[threadIdx.x + 16384] = 1;", "outside the block's shared memory"),
        ("((int4*)(numbers + 1))[0] = {};", "not aligned"),
    ],
)
def test_a_fault_names_its_cause(body, complaint):
    with pytest.raises(Fault, match=complaint):
        launched(body, LANE)


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    interpreter._library.cache_clear()
    with pytest.raises(BackendError, match="no-such-compiler is not installed"):
        launched("mine = 0;", LANE)


def in_warps(reduce, numbers):
    return reduce(numbers.reshape(-1, 32), axis=1).repeat(32)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("mine = mine / (int)(threadIdx.x + 1);", lambda x: np.trunc(x / np.arange(1, THREADS + 1))),
        ("mine = ((long long)mine << 20) % (threadIdx.x + 7LL);", lambda x: np.fmod(x << 20, np.arange(THREADS) + 7)),
        ("mine = __byte_perm(mine, 0, 0x0123);", lambda x: x.astype(np.int32).byteswap()),
        ("mine = __reduce_min_sync(~0u, mine);", lambda x: in_warps(np.min, x)),
        ("mine = __reduce_max_sync(0xff << (threadIdx.x & 24), mine);", lambda x: x.reshape(-1, 8).max(1).repeat(8)),
        ("mine = __shfl_up_sync(~0u, mine, 3, 8);", lambda x: np.where(LANE % 8 < 3, x, np.roll(x, 3))),
        (
            "mine = __popc(__match_any_sync(~0u, mine & 1));",
            lambda x: np.where(x & 1, in_warps(np.sum, x & 1), in_warps(np.sum, ~x & 1)),
        ),
        (
            "int4 four = ((int4*)numbers)[threadIdx.x / 4]; __syncthreads(); mine = four.x ^ four.y ^ four.z ^ four.w;",
            lambda x: np.bitwise_xor.reduce(x.reshape(-1, 4), axis=1).repeat(4),
        ),
        (
            "shared[16000] = 0; __syncthreads(); atomicXor(shared + 16000 + (mine == 0), mine); __syncthreads();"
            "mine = shared[16000];",
            lambda x: np.full(THREADS, np.bitwise_xor.reduce(x)),
        ),
        (
            "auto sum = (unsigned long long*)shared; *sum = 1ULL << 40; __syncthreads();"
            "atomicAdd(sum, (unsigned long long)(mine & 7) << 33); __syncthreads(); mine = *sum >> 33;",
            lambda x: np.full(THREADS, 128 + np.sum(x & 7)),
        ),
    ],
    ids=[
        "divide",
        "remainder",
        "permute",
        "reduce",
        "reduce in groups",
        "shuffle",
        "match",
        "wide load",
        "atomic",
        "sum",
    ],
)
def test_instructions_do_what_cuda_defines(body, expected):
    numbers = np.random.default_rng(0).integers(-(2**31), 2**31, THREADS)
    assert np.array_equal(launched(body, numbers)[0], expected(numbers))


@pytest.mark.parametrize(("stride", "passes"), [(0, 1), (1, 1), (2, 2), (32, 32), (33, 1)])
def test_bank_conflicts_set_the_bound_on_loads_and_stores(stride, passes):
    _, trace = launched("mine = shared[mine];", stride * LANE)
    warps = THREADS // 32
    assert estimate(trace, Work(warps, 0, 0)).bounds.load_store == passes + 2  # `mine` is read and written in one each


def test_a_warp_without_work_hides_no_latency_and_a_loop_is_hot():
    body = """
    #pragma unroll 1
    for (int turn = mine; turn > 0; --turn) shared[threadIdx.x] = __shfl_xor_sync(~0u, turn, 1);"""
    _, both_busy = launched(body, [5000] * THREADS)
    _, one_busy = launched(body, [5000] * 32 + [0] * 32)
    both, one = (estimate(trace, Work(1, 0, 0)) for trace in (both_busy, one_busy))
    assert (both.warps, round(one.warps)) == (2, 1)
    assert one.bounds.latency == pytest.approx(both.bounds.latency, rel=0.01)
    assert one.bounds.issue == pytest.approx(both.bounds.issue / 2, rel=0.01)
    assert both.hot_bytes == 16 * np.count_nonzero(both_busy.counters["executions"] >= 5000) < both.code_bytes


def test_a_profile_accounts_for_the_instructions():
    trace = run_case(Case("evaluate"), Device()).trace
    assert by_function(trace)[0].name == "evaluate"
    assert sum(place.share for place in by_line(trace)) == pytest.approx(1)
