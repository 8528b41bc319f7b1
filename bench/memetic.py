"""The example GA: its gaps on the LRPSPD benchmarks of 100 customers, and its time outside kernels at 100,000 rows."""

import runpy
import time
from pathlib import Path

import numpy as np
from _tiny import few, parser_with_tiny, sized, solve
from quality import LRPSPD, load

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend

memetic = runpy.run_path(str(Path(__file__).parent.parent / "examples/genetic.py"))["memetic"]


def gaps(every: int) -> None:
    found = []
    for name in few([name for name in LRPSPD if name.startswith("prodhon/100-")][::every]):
        instance, reference = load(name)
        result = solve(instance, memetic, time_limit=10, seed=1)
        found.append(100 * (result.cost / reference - 1) if result.feasible else np.inf)
        print(f"{name:28} {found[-1]:+z7.3f} %", flush=True)
    print(f"== {len(found)} files, mean gap {np.mean(found):.3f} %, worst {max(found):.3f} %")


def share_outside_kernels(rows: int, steps: int = 5) -> None:
    """One generation. Few steps make the kernels' part small, so this overstates the share of a real run."""
    launch, in_kernels = CpuBackend.launch, [0.0]

    def timed(*args: object, **options: int) -> None:
        began = time.perf_counter()
        launch(*args, **options)
        in_kernels[0] += time.perf_counter() - began

    ops = lrp.Operators(lrp.Evaluator(load("prodhon/100-10-1a/W")[0], "cpu"), seed=1)
    first = ops.mutate(np.resize(ops.construct(200), (rows, 200)), 0.02)
    ops.improve(ops.repair(ops.crossover(first[:9], first[9:18])), 1)  # compiles
    ops.construct = lambda count: first
    search = memetic(ops, rows, steps)
    next(search)
    CpuBackend.launch, began = timed, time.perf_counter()
    ops.evaluator.evaluate(next(search))
    seconds, CpuBackend.launch = time.perf_counter() - began, launch
    print(f"a generation of {rows:,} rows at {steps} steps: {seconds:.1f} s, {1 - in_kernels[0] / seconds:.1%} outside")


if __name__ == "__main__":
    parser = parser_with_tiny(__doc__)
    parser.add_argument("part", nargs="?", choices=["gaps", "share"], help="(default: both)")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th file")
    options = parser.parse_args()
    if options.part != "share":
        gaps(options.every)
    if options.part != "gaps":
        share_outside_kernels(sized(100_000, 200))
