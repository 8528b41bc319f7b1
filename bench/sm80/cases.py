"""Runs the batches of `lrpspd bench` through the product's engine, on the machine code and on the CPU backend."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lrpspd_gpu.algorithms.lns.chains import Chains
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.cuda.backend import CudaBackend
from lrpspd_gpu.backends.engine import Engine, every
from lrpspd_gpu.backends.engine.lns import ChainArrays
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.backends.structs.core import ONE
from lrpspd_gpu.backends.structs.lns import Cooling
from lrpspd_gpu.benchmarking.ruled import with_all_rules, with_windows
from lrpspd_gpu.benchmarking.workloads import WORKLOADS, settled_chain
from lrpspd_gpu.model.encodings import Encoding
from lrpspd_gpu.model.generators import generate
from lrpspd_gpu.model.instance import Instance
from lrpspd_gpu.solving.run import Run

from .device import Device
from .interpreter import Trace
from .model import Work

RULES: dict[str, Callable[[Instance], Instance]] = {
    "plain": lambda instance: instance,
    "windows": with_windows,
    "all": with_all_rules,
}


class Mismatch(Exception):
    """The machine code and the CPU backend gave different results."""


class Case(NamedTuple):
    kernel: str
    customers: int = 100
    rules: str = "plain"
    row_type: str = "int32"  # Only `evaluate` reads others.
    rows: int | None = None  # Without a number, the multiprocessor gets as many as it works on at once.
    steps: int = 6  # Each chain of `ruin_recreate` makes this many.


class Outcome(NamedTuple):
    expected: np.ndarray
    found: np.ndarray
    rows: int
    work: Work


class Execution(NamedTuple):
    rows: int
    trace: Trace
    work: Work


def run_case(case: Case, device: Device) -> Execution:
    """Raises `Mismatch` unless the results are equal, bit for bit."""
    depots = min(max(case.customers // 10, 5), 30)
    fixed = to_fixed_point(RULES[case.rules](generate(case.customers, depots, seed=1)))
    outcome = KERNELS[case.kernel](case, Engine(fixed, CpuBackend(1)), Engine(fixed, CudaBackend(device)))
    if not np.array_equal(outcome.found, outcome.expected):
        wrong = np.count_nonzero(outcome.found != outcome.expected)
        raise Mismatch(f"the machine code differs from the CPU in {wrong} of {outcome.found.size} numbers, for {case}")
    *earlier, trace = device.traces  # Other kernels may have prepared the input.
    if any(other.kernel.name == trace.kernel.name for other in earlier):
        raise ValueError(f"the model is that of one launch, and {case} takes several")
    return Execution(outcome.rows, trace, outcome.work)


def _evaluate(case: Case, cpu: Engine, gpu: Engine) -> Outcome:
    if cpu.nodes - 1 > np.iinfo(case.row_type).max:
        raise ValueError(f"{case.row_type} cannot hold the numbers of {cpu.nodes} sites")
    shape = gpu.shape._replace(width=_row_width(case, cpu), row_type=case.row_type)
    count = case.rows or gpu.backend.width("scoring.evaluate.evaluate", shape)
    (rows,) = _inputs(case.kernel, cpu, count)
    narrow = rows.astype(case.row_type)
    found = gpu.evaluate(gpu.backend.upload(narrow))
    return Outcome(cpu.evaluate(rows), found, count, _streaming(cpu, count, narrow, found))


def _split(case: Case, cpu: Engine, gpu: Engine) -> Outcome:
    count = case.rows or gpu.backend.width("scoring.split.split_chromosomes", gpu.shape)
    (chromosomes,) = _inputs(case.kernel, cpu, count)
    expected = cpu.recode(chromosomes, Encoding.CHROMOSOME, Encoding.ROUTES)
    found = gpu.recode(gpu.upload(chromosomes), Encoding.CHROMOSOME, Encoding.ROUTES)
    return Outcome(expected, found, count, _streaming(cpu, count, chromosomes, found))


def _score_moves(case: Case, cpu: Engine, gpu: Engine) -> Outcome:
    shape = gpu.shape._replace(width=_row_width(case, cpu))
    count = case.rows or gpu.backend.width("scoring.candidates.score_moves", shape)
    rows, moves = _inputs(case.kernel, cpu, count)
    found = gpu.score_moves(gpu.upload(rows), gpu.upload(moves))
    return Outcome(cpu.score_moves(rows, moves), found, count, _streaming(cpu, found.shape[1], rows, moves, found))


def _ruin_recreate(case: Case, cpu: Engine, gpu: Engine) -> Outcome:
    """A chain lives in its scratch, and its region's tables stay in L1, so nothing counts as traffic."""
    _, settled = settled_chain(cpu)
    sizes = settled.tables
    count = case.rows or gpu.resident_chains(sizes.depots, sizes.nodes - sizes.depots)
    cooling = Cooling(case.steps, ONE // 10, ONE // 10, 0)

    def advanced(engine: Engine) -> np.ndarray:
        run = Run(engine.fixed.costs.instance, engine, 0, None, 1)
        chains = Chains(run, settled.tuning, settled.regions, 1)  # Each backend has its own form of tables.
        arrays = ChainArrays(*(engine.backend.upload(array.repeat(count, axis=0)) for array in settled.arrays))
        tables = chains.tables, chains.rule_tables
        engine.ruin_recreate(every(arrays.rows), settled.tuning.ruin, cooling, *tables, arrays, False)
        return np.hstack(arrays)

    return Outcome(advanced(cpu), advanced(gpu), count, Work(count * case.steps, streamed_bytes=0, table_bytes=0))


def _inputs(workload: str, cpu: Engine, count: int) -> tuple[np.ndarray, ...]:
    make_workload, _ = WORKLOADS[workload]
    return make_workload(cpu, count).inputs


def _row_width(case: Case, cpu: Engine) -> int:
    return _inputs(case.kernel, cpu, 1)[0].shape[1]


def _streaming(engine: Engine, units: int, *streamed: np.ndarray) -> Work:
    return Work(units, sum(array.nbytes for array in streamed), table_bytes=engine.host.arcs.nbytes)


KERNELS: dict[str, Callable[[Case, Engine, Engine], Outcome]] = {
    "evaluate": _evaluate,
    "split": _split,
    "score-moves": _score_moves,
    "ruin-recreate": _ruin_recreate,
}
