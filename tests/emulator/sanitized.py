"""Runs every kernel on the emulator, compiled with sanitizers. The arguments replace a piece of their source."""

import sys

import numpy as np

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import selftest
from lrpspd_gpu.backends.cuda import device
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from tests.algorithms.test_operators import use_all
from tests.emulator import SANITIZE, EmulatedDevice
from tests.fleets import fleet_rows, ruled
from tests.support import awkward, loose_rows
from tests.test_evaluator import all_moves, refuses_malformed_rows


def run_every_kernel():
    for instance in awkward(4, 33, 3), awkward(0, 1, 1):
        evaluator, rows = lrp.Evaluator(instance, "cuda"), loose_rows(np.random.default_rng(0), instance, 70)
        evaluator.evaluate(rows.astype(np.int64))
        moves = list(all_moves(rows[0], instance.num_depots))
        evaluator.score_moves(rows[0], moves)
        evaluator.apply_moves(rows[0], moves[-1])
        for algorithm, settings in SHORT_RUNS.items():
            lrp.solve(instance, algorithm, backend="cuda", **settings)
        use_all(lrp.Operators(evaluator), "string", count=2)
    evaluator = lrp.Evaluator(instance := ruled(4, customers=9), "cuda")
    (row,) = fleet_rows(np.random.default_rng(0), instance, 1)
    evaluator.score_moves(row, lrp.Operators(evaluator).random_moves(row, 70))
    evaluator.evaluate(lrp.Operators(evaluator).random_rows(3, "chromosome"), "chromosome")
    lrp.solve(instance, backend="cuda", iterations=3, parameters={"steps": 40})
    lrp.solve(instance, "msa", backend="cuda", iterations=1, parameters={"steps": 60})
    for algorithm in "hga", "gails":
        lrp.solve(instance, algorithm, backend="cuda", **SHORT_RUNS[algorithm] | {"iterations": 1})


if __name__ == "__main__":
    emulated = EmulatedDevice(sanitize=SANITIZE, edit=lambda source: source.replace(*sys.argv[1:] or ("", "")))
    device.Device = lambda index: emulated
    selftest._passed.add(emulated.name)
    run_every_kernel()
    refuses_malformed_rows("cuda")
    print(len(set(emulated.launched)), "kernels ran")
