"""Times every kernel of `lrpspd bench` here and in another checkout, in turns on one thread.

python bench/beside.py ../release
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from _tiny import few, parser_with_tiny, sized

HERE = Path(__file__).resolve().parent.parent
SECONDS_OF_A_TURN = 0.03


def serve(customers: int) -> None:
    """Runs in each checkout. For each line, which names a kernel and a batch, it prints the seconds of one call."""
    import lrpspd_gpu as lrp
    from lrpspd_gpu.benchmarking.workloads import WORKLOADS

    engine = lrp.Evaluator(lrp.generate(customers, max(2, customers // 10)), "cpu", threads=1)._engine
    print(*WORKLOADS, flush=True)
    workloads = {}
    for line in sys.stdin:
        if line not in workloads:
            name, rows = line.split()
            workloads = {line: WORKLOADS[name][0](engine, int(rows))}
        inputs = [array.copy() for array in workloads[line].inputs]
        began = time.process_time()
        workloads[line].run(*inputs)
        print(time.process_time() - began, flush=True)


def start(checkout: Path, customers: int) -> subprocess.Popen[str]:
    command = [sys.executable, __file__, str(checkout), "--serve", "--customers", str(customers)]
    env = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def seconds(server: subprocess.Popen[str], name: str, rows: int) -> float:
    print(name, rows, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def compare(options: argparse.Namespace) -> None:
    with start(HERE, options.customers) as ours, start(options.checkout.resolve(), options.customers) as theirs:
        names = ours.stdout.readline().split()
        shared = theirs.stdout.readline().split()
        print(f"{'kernel':22} speed here, as times the other's (quartiles)")
        for name in options.kernels or few(name for name in names if name in shared):
            rows = 2
            while min(seconds(ours, name, rows) for _ in range(2)) < SECONDS_OF_A_TURN:
                rows *= 2
            seconds(theirs, name, rows)
            ratios = [seconds(theirs, name, rows) / seconds(ours, name, rows) for _ in range(options.rounds)]
            low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
            print(f"{name:22} {median:.2f} ({low:.2f} to {high:.2f})", flush=True)


if __name__ == "__main__":
    parser = parser_with_tiny(__doc__)
    parser.add_argument("checkout", type=Path, nargs="?", default=HERE, help="(default: this one, to see the noise)")
    parser.add_argument("--kernels", nargs="+")
    parser.add_argument("--customers", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=sized(21, 1))
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(options.customers)
    else:
        compare(options)
