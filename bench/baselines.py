"""Evaluator.evaluate beside plain Python, NumPy, PyVRP and a C++ loop, in one process.

Every contestant's answers are compared before it is timed, and the rounds are interleaved.
"""

import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from _tiny import parser_with_tiny, sized
from peer import pyvrp_data

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.engine import Engine
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.backends.samples import moves_between_routes, random_rows
from lrpspd_gpu.backends.structs.core import Problem
from lrpspd_gpu.benchmarking.ruled import with_all_rules, with_windows
from lrpspd_gpu.model.encodings import Encoding

ROWS = sized(300_000, 12_000)
ROUNDS = sized(9, 1)
Contestants = dict[str, tuple[Callable[[], object], int]]


def compile_loop() -> Callable[[Problem, np.ndarray], np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-march=native", "-shared", "-fPIC", "-o", f"{folder}/loop.so"]
        subprocess.run([os.environ.get("CXX", "g++"), Path(__file__).with_name("loop.cpp"), *flags], check=True)
        function = ctypes.CDLL(f"{folder}/loop.so").evaluate

    def run(p: Problem, rows: np.ndarray) -> np.ndarray:
        scores = np.empty((len(rows), 3), np.int64)
        arrays = (
            rows,
            p.arcs,
            p.delivery.astype(np.int32),
            p.pickup.astype(np.int32),
            p.depot_capacity.astype(np.int64),
            p.opening,
            scores,
        )
        numbers = *rows.shape, p.depots, p.nodes, p.capacity, p.vehicle_cost
        function(*map(ctypes.c_int64, numbers), *(ctypes.c_void_p(array.ctypes.data) for array in arrays))
        return scores

    return run


def with_python(p: Problem, rows: np.ndarray) -> list[tuple[int, int, int]]:
    arcs, delivery, pickup, room, opening = (
        a.tolist() for a in (p.arcs, p.delivery, p.pickup, p.depot_capacity, p.opening)
    )
    scores = []
    for row in rows.tolist():
        cost = overload = peak = brought = taken = 0
        depot = last = row[0]
        totals: dict[int, tuple[int, int]] = {}
        for node in [*row[1:], 0]:
            if node >= p.depots:
                cost, brought, taken = cost + arcs[last][node], brought + delivery[node], taken + pickup[node]
                peak = max(peak + delivery[node], taken)
            else:
                cost, overload = (cost + arcs[last][depot] + p.vehicle_cost, overload + max(peak - p.capacity, 0))
                before = totals.get(depot, (0, 0))
                totals[depot] = before[0] + brought, before[1] + taken
                depot, peak, brought, taken = node, 0, 0, 0
            last = node
        excess = sum(max(total - room[k], 0) for k, pair in totals.items() for total in pair)
        scores.append((cost + sum(opening[k] for k in totals), overload, excess))
    return scores


def with_numpy(p: Problem, rows: np.ndarray) -> np.ndarray:
    nodes = rows.ravel()
    starts = np.flatnonzero(nodes < p.depots)
    following = np.roll(nodes, -1)
    following[np.append(starts[1:], len(nodes)) - 1] = nodes[starts]
    delivery, pickup = (np.add.reduceat(amount[nodes], starts) for amount in (p.delivery, p.pickup))
    level = (p.pickup - p.delivery)[nodes].cumsum()
    overload = np.maximum(delivery + np.maximum.reduceat(level, starts) - level[starts] - p.capacity, 0)
    owner = starts // rows.shape[1]
    routes, *totals = (
        np.bincount(owner * p.depots + nodes[starts], weights, len(rows) * p.depots).reshape(len(rows), -1)
        for weights in (None, delivery, pickup)
    )
    cost = (
        p.arcs[nodes, following].reshape(rows.shape).sum(axis=1)
        + (routes > 0) @ p.opening
        + routes.sum(axis=1) * p.vehicle_cost
    )
    excess = sum(np.maximum(total - p.depot_capacity, 0).sum(axis=1) for total in totals)
    return np.column_stack([cost, np.bincount(owner, overload), excess])


def pyvrp_contestant(instance: lrp.Instance, rows: np.ndarray, expected: lrp.Scores) -> Callable[[], object]:
    """PyVRP has no depot costs or capacities, and gets its rows already cut into lists."""
    import pyvrp

    m, data = instance.num_depots, pyvrp_data(instance)[0]
    plans = [
        [(int(part[0]), (part[1:] - m).tolist()) for part in np.split(row, np.flatnonzero(row < m)[1:])] for row in rows
    ]

    def run() -> list[int]:
        return [
            pyvrp.Solution(data, [pyvrp.Route(data, visits, depot) for depot, visits in plan]).excess_load()[0]
            for plan in plans
        ]

    assert run() == expected.load_excess[: len(rows)].tolist()
    return run


def sample(instance: lrp.Instance, count: int) -> np.ndarray:
    shape = instance.num_depots, len(instance.sites), instance.num_customers // 5
    rows = random_rows(np.random.default_rng(0), Encoding.ROUTES, min(count, 36_000_000 // shape[1]), *shape)
    return np.resize(rows, (count, rows.shape[1]))


def race(title: str, unit: str, contestants: Contestants) -> None:
    """Prints each median, and the median ratio to the first contestant in the same round."""
    speeds = np.empty((ROUNDS + 1, len(contestants)))
    for turn in speeds:
        for place, (run, count) in enumerate(contestants.values()):
            began = time.perf_counter()
            run()
            turn[place] = count / (time.perf_counter() - began)
    print(f"\n{title}")
    for name, own in zip(contestants, speeds[1:].T):
        low, ratio, high = np.percentile(own / speeds[1:, 0], (25, 50, 75))
        print(
            f"  {name:44} {np.median(own) / 1e6:8.3f} M {unit}/s {ratio:8.3f} x  (quartiles {low:.3f} to {high:.3f})",
            flush=True,
        )


def main() -> None:
    parser_with_tiny(__doc__).parse_args()
    print(f"Code path: {CpuBackend(1).code_path}")
    instance, loop = lrp.generate(100, 10), compile_loop()
    fixed, rows = to_fixed_point(instance), sample(instance, ROWS)
    p, wide_rows = fixed.problem, rows.astype(np.int64)
    one, two = (lrp.Evaluator(instance, "cpu", threads) for threads in (1, 2))
    scores = two.evaluate(rows)
    expected = np.rint(np.column_stack([scores.cost * fixed.cost_scale, scores.load_excess, scores.depot_excess]))
    for found in loop(p, rows), with_python(p, rows[:2000]), with_numpy(p, rows[:10_000]):
        assert np.array_equal(found, expected[: len(found)])
    contestants: Contestants = {
        "C++ loop": (lambda: loop(p, rows), ROWS),
        "Evaluator, one thread": (lambda: one.evaluate(rows), ROWS),
        "Evaluator, two threads": (lambda: two.evaluate(rows), ROWS),
        "Evaluator, one thread, int64 rows": (lambda: one.evaluate(wide_rows), ROWS),
        "NumPy": (lambda: with_numpy(p, rows[:10_000]), 10_000),
        "plain Python": (lambda: with_python(p, rows[:2000]), 2000),
        "PyVRP Solution": (pyvrp_contestant(instance, rows[:500], scores), 500),
        "only reading the rows": (rows.max, ROWS),
    }
    race("100 customers, 10 depots, 20 routes", "rows", contestants)

    timed, limited = (lrp.Evaluator(add(instance), "cpu", 1) for add in (with_windows, with_all_rules))
    contestants = {
        "Evaluator, capacities only": (lambda: one.evaluate(rows), ROWS),
        "with windows": (lambda: timed.evaluate(rows), ROWS),
        "with windows, limits and two types": (lambda: limited.evaluate(rows[: ROWS // 5]), ROWS // 5),
    }
    race("Further rules, one thread", "rows", contestants)

    chromosomes = random_rows(np.random.default_rng(0), Encoding.CHROMOSOME, ROWS // 10, 10, 110, 0)
    some = rows[: ROWS // 5]
    one_each = moves_between_routes(np.random.default_rng(0), some, 1, 10)[:, 0]
    contestants = {
        "C++ loop, on route rows": (lambda: loop(p, rows), ROWS),
        "Evaluator.evaluate, chromosomes": (lambda: one.evaluate(chromosomes, "chromosome"), len(chromosomes)),
        "Split alone": (
            lambda: one._engine.recode(chromosomes, Encoding.CHROMOSOME, Encoding.ROUTES),
            len(chromosomes),
        ),
        "Evaluator.apply_moves": (lambda: one.apply_moves(some, one_each), len(some)),
    }
    race("Other work on rows, one thread", "rows", contestants)

    many, contestants = (
        sample(instance, 10 * ROWS),
        {"300,000 rows, 100 customers": (lambda: one.evaluate(rows), rows.size)},
    )
    contestants["3,000,000 rows"] = lambda: one.evaluate(many), many.size
    larger = lrp.generate(1000, 10)
    evaluator, long_rows = lrp.Evaluator(larger, "cpu", 1), sample(larger, ROWS // 10)
    # The same few arcs in every row stay in the cache, which isolates the cost of the 4 MB table of arcs.
    repeated = np.resize(long_rows[:8], long_rows.shape)
    contestants["1,000 customers"] = lambda: evaluator.evaluate(long_rows), long_rows.size
    contestants["1,000 customers, 8 distinct rows"] = lambda: evaluator.evaluate(repeated), repeated.size
    race("Scaling, one thread", "entries", contestants)

    engine, plans = Engine(fixed, CpuBackend(1)), rows[: ROWS // 4000]
    moves = moves_between_routes(np.random.default_rng(0), plans, 4000, 10)
    changed = one.apply_moves(plans.repeat(4000, axis=0), moves.reshape(-1, 4))
    assert np.array_equal(one.score_moves(plans, moves).cost.ravel(), one.evaluate(changed).cost)
    contestants = {"Evaluator.evaluate of the changed rows": (lambda: one.evaluate(changed), len(changed))}
    contestants["Evaluator.score_moves, all four kinds"] = (lambda: one.score_moves(plans, moves), moves.size // 4)
    contestants["the kernel alone, all four kinds"] = (
        lambda: engine.score_moves(plans, moves.reshape(len(plans), -1)),
        moves.size // 4,
    )
    for kind in lrp.Move:
        same = moves.copy()
        same[..., 0] = kind
        contestants[f"Evaluator.score_moves, {kind.name.title()}"] = (
            lambda same=same: one.score_moves(plans, same),
            same.size // 4,
        )
    race("Moves between routes, one thread", "moves", contestants)


if __name__ == "__main__":
    main()
