"""Estimates a kernel's work from its machine code. docs/gpu.md gives the method. Nothing here is measured."""

import math
import re
from typing import NamedTuple

import numpy as np

from ..backends.cuda.source import kernel_source
from .machine_code import compiled, disassembled
from .resources import TYPICAL

ARCHITECTURE = 80
_TURNS_OF_A_LOOP_OVER_LANES = 4  # about 110 entries, 32 at a time


class Subject(NamedTuple):
    kernel: str
    unit: str
    units: float  # that a warp does in one turn of its outer loop


SUBJECTS = (
    Subject("scoring.evaluate.evaluate", "entry of a row", 32 * 120),
    Subject("scoring.split.split_chromosomes", "entry of a row", 110),
    Subject("lns.ruin_recreate.ruin_recreate", "step", 1),
)


class Instruction(NamedTuple):
    text: str
    stall: int  # cycles before the warp's next instruction may issue
    lines: tuple[int, ...]  # of the source, innermost first


class Estimate(NamedTuple):
    kernel: str
    unit: str
    instructions: float
    stalls: float
    serial_share: float  # of the instructions that run on one lane


def estimate(subject: Subject) -> Estimate:
    file, function = subject.kernel.rsplit(".", 1)
    source = kernel_source(file)
    code, loops = parse(disassembled(compiled(source, ARCHITECTURE, TYPICAL).cubin), function)
    lines = ["", *source.splitlines()]
    times = executions(code, loops, lines)
    serial = [any("alone(" in lines[line] for line in instruction.lines[1:]) for instruction in code]
    stalls = times @ [max(1, instruction.stall) for instruction in code]
    total = times.sum()
    return Estimate(function, subject.unit, total / subject.units, stalls / subject.units, times @ serial / total)


def parse(listing: str, function: str) -> tuple[list[Instruction], dict[int, int]]:
    """The instructions up to the last exit, and the first and last of each loop."""
    rows = listing.partition(f"\n.text.{function}:")[2].partition("\n.text.")[0].splitlines()
    code: list[Instruction] = []
    labels: dict[str, int] = {}
    lines: tuple[int, ...] = ()
    for before, row, after in zip(rows, rows[1:], rows[2:]):
        if label := re.match(r"(\.L_\w+):", row):
            labels[label[1]] = len(code)
        elif found := re.match(r'\s*//## File ".*?kernel.cu", line (\d+)', row):
            lines = (*(lines if "//## File" in before else ()), int(found[1]))
        elif "//## File" in row and "//## File" not in before:
            lines = ()
        elif found := re.match(r"\s+/\*[0-9a-f]{4,}\*/\s+(.*?)\s*;", row):
            control = int(re.findall(r"0x[0-9a-f]{16}", after)[0], 16)
            code.append(Instruction(found[1], control >> 41 & 15, lines))
    code = code[: 1 + max(index for index, instruction in enumerate(code) if "EXIT" in instruction.text)]
    jumps = ((re.search(r"BRA.*?(\.L_\w+)", instruction.text), index) for index, instruction in enumerate(code))
    return code, {labels[jump[1]]: index for jump, index in jumps if jump and labels[jump[1]] <= index}


def executions(code: list[Instruction], loops: dict[int, int], source: list[str]) -> np.ndarray:
    """How often each instruction runs. Both sides of a branch count, unless the source gives a side's `share`."""
    times = np.ones(len(code))
    for first, last in loops.items():
        # A loop's last jump can belong to a `break` in its body, so the nearest loop that encloses it is meant.
        times[first : last + 1] *= _turns(source, code[last].lines[0]) if code[last].lines else 1
    for index, instruction in enumerate(code):
        shares = (re.search(r"// share: ([\d.]+)", source[line]) for line in set(instruction.lines))
        times[index] *= math.prod(float(share[1]) for share in shares if share)
    return times


def _turns(source: list[str], line: int) -> float:
    depth = math.inf
    for text, after in zip(source[line:0:-1], [*source, ""][line + 1 : 1 : -1]):
        indent = len(text) - len(text.lstrip())
        if not text.strip() or text.startswith("#") or indent >= depth:
            continue
        if turns := re.search(r"// turns: ([\d.]+)", text + after * text.endswith(")")):
            return float(turns[1])
        if re.match(r"\s*(FOR_LANES|FOR_TILES)", text):
            return _TURNS_OF_A_LOOP_OVER_LANES
        if re.match(r"\s*(for|while|FOR_ROWS|EACH)\b", text) or not indent:
            break
        depth = indent
    return 1
