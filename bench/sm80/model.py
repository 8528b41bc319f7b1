"""Estimates a launch's cycles on one multiprocessor of an A100. docs/gpu.md gives the method and its limits."""

from typing import NamedTuple

import numpy as np

from .decoding import INSTRUCTION_BYTES, mnemonic
from .device import LIMITS, SCHEDULERS
from .interpreter import Trace

MULTIPROCESSORS = 108
_HERTZ = 1.41e9
_DRAM_BYTES_A_CYCLE = 1555e9 / _HERTZ / MULTIPROCESSORS  # This is one multiprocessor's share.
_L2_BYTES_A_CYCLE = 32  # That is one sector.
_INTEGER_INSTRUCTIONS_A_CYCLE = 2
_L1_AND_SHARED_KB = 192
_CHOICES_OF_SHARED_KB = 0, 8, 16, 32, 64, 100, 132, 164

# These five were chosen, and not measured. The first three are the cycles that a warp waits for an access.
_SHARED_WAIT = 20
_L1_WAIT = 30
_L2_WAIT = 200
_ACCESSES_FOR_AN_L2_WAIT = 4  # Several are under way at once.
_SECTORS_FOR_AN_L2_WAIT = 8

_LEAST_SHARE_OF_A_BUSY_WARP = 0.25  # It executes at least this share of what the mean warp does.
_HOT_SHARE = 0.99

# An instruction goes to the integer pipe, unless it is listed here or is a uniform one, whose name starts with U.
_PIPES = {
    "global": "LDG STG LD ST LDL STL ATOM ATOMG RED",
    "shared": "LDS STS ATOMS",
    "shuffle": "SHFL MATCH",
    "multiply": "IMAD FFMA FMUL FADD HFMA2",
    "special": "POPC FLO BREV MUFU I2F F2I",
    "uniform": "R2UR S2UR VOTEU REDUX",
    "control": "BRA BRX CALL RET EXIT BSSY BSYNC BREAK BMOV WARPSYNC BAR YIELD NOP",
}
_PIPE_OF = {name: pipe for pipe, names in _PIPES.items() for name in names.split()}


class Work(NamedTuple):
    """What a launch was asked to do. The model simulates no cache, so it has to be told how memory is used."""

    units: int
    streamed_bytes: int  # These are read or written once, so they pass through DRAM.
    table_bytes: int  # These are read at random, and what the L1 cache cannot hold of them comes from L2.


class Bounds(NamedTuple):
    """Each is the cycles for a unit of work if nothing else held it up."""

    issue: float
    integer: float
    load_store: float
    l2: float
    dram: float
    latency: float


class Estimate(NamedTuple):
    bounds: Bounds
    instructions: float  # for a unit
    lanes: float  # So many are active in the mean instruction.
    warps: float  # So many are busy.
    code_bytes: int  # This much of the code ran.
    hot_bytes: int  # This is the least code that makes 99 % of the executed instructions.

    @property
    def cycles(self) -> float:
        """The cubic norm is near the largest bound, and above it where several are close."""
        return sum(bound**3 for bound in self.bounds) ** (1 / 3)

    @property
    def units_a_second(self) -> float:
        return MULTIPROCESSORS * _HERTZ / self.cycles


def estimate(trace: Trace, work: Work) -> Estimate:
    executions = trace.counters["executions"]
    return Estimate(
        bounds=Bounds(*(cycles / work.units for cycles in _bounds_of_the_launch(trace, work))),
        instructions=executions.sum() / work.units,
        lanes=trace.counters["lanes"].sum() / executions.sum(),
        warps=busy_warps(trace.warp_instructions),
        code_bytes=INSTRUCTION_BYTES * int(np.count_nonzero(executions)),
        hot_bytes=INSTRUCTION_BYTES * count_hot(executions),
    )


def busy_warps(warp_instructions: np.ndarray) -> float:
    """A warp without rows hides no latency, so it counts only as the fraction of a busy one that it executes."""
    is_busy = warp_instructions >= _LEAST_SHARE_OF_A_BUSY_WARP * warp_instructions.mean()
    return warp_instructions.sum() / warp_instructions[is_busy].mean()


def count_hot(executions: np.ndarray) -> int:
    running_totals = np.sort(executions)[::-1].cumsum()
    return 1 + int(np.searchsorted(running_totals, _HOT_SHARE * running_totals[-1]))


def _bounds_of_the_launch(trace: Trace, work: Work) -> Bounds:
    executions = trace.counters["executions"]
    pipes = np.array([_pipe(instruction.text) for instruction in trace.kernel.instructions])
    stalls = np.array([max(1, instruction.stall) for instruction in trace.kernel.instructions])

    def executed(pipe: str) -> int:
        return executions[pipes == pipe].sum()

    sectors = _sectors_from_l2(trace, work)
    l2_waits = min(executed("global") / _ACCESSES_FOR_AN_L2_WAIT, sectors / _SECTORS_FOR_AN_L2_WAIT)
    memory_cycles = _SHARED_WAIT * executed("shared") + _L1_WAIT * executed("global") + _L2_WAIT * l2_waits
    return Bounds(
        issue=executions.sum() / SCHEDULERS,
        integer=executed("integer") / _INTEGER_INSTRUCTIONS_A_CYCLE,
        load_store=trace.counters["passes"].sum() + executed("shuffle"),
        l2=sectors,
        dram=work.streamed_bytes / _DRAM_BYTES_A_CYCLE,
        latency=(executions @ stalls + memory_cycles) / busy_warps(trace.warp_instructions),
    )


def _pipe(text: str) -> str:
    name = mnemonic(text)
    return "uniform" if name.startswith("U") else _PIPE_OF.get(name, "integer")


def _sectors_from_l2(trace: Trace, work: Work) -> float:
    """All that is streamed comes from there. Each other line that a warp asks for may miss L1, and costs a sector."""
    streamed = work.streamed_bytes / _L2_BYTES_A_CYCLE
    other_lines = max(0, trace.counters["lines"].sum() - streamed)
    miss_rate = max(0, 1 - _l1_bytes(trace) / max(work.table_bytes, 1))
    return streamed + miss_rate * other_lines


def _l1_bytes(trace: Trace) -> int:
    """The L1 cache gets what the resident blocks' shared memory leaves."""
    needed = trace.blocks * (trace.shared_bytes + LIMITS.reserved_bytes)
    shared_kb = min(size for size in _CHOICES_OF_SHARED_KB if 1024 * size >= needed)
    return 1024 * (_L1_AND_SHARED_KB - shared_kb)
